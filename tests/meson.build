# Each part adds {name: [sources, dependencies]} for its GLib test programs.
unit_tests = {}
foreach part : ['unit/dsp', 'unit/p1140', 'unit/report', 'unit/rig', 'unit/bench',
                'unit/campaign', 'fuzz']
  subdir(part)
endforeach

test_env = {
  'G_DEBUG': 'fatal-warnings',
  'GST_PLUGIN_PATH': meson.project_build_root() / 'plugins',
  'GST_REGISTRY': meson.project_build_root() / 'registry.bin',
  'ECALL_SHARED': meson.project_source_root() / '../shared',
}
foreach name, entry : unit_tests
  test(name, executable('test-' + name, entry[0], dependencies: entry[1]),
    protocol: 'tap', env: test_env, depends: plugins, timeout: 300)
endforeach

# For tests/train/refiner.py.
executable('train-examples', 'train/examples.c', c_args: cc.get_supported_arguments('-fopenmp-simd'),
  dependencies: [channel_dep, inband_dep])
