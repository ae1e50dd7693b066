car_deps = [codec_dep, p1140_dep, speexdsp_dep]
car_lib = static_library('car',
  files('bench.c', 'cabin.c', 'control.c', 'frames.c', 'gate.c', 'jitter.c', 'rumble.c', 'unit.c',
        'voicing.c'),
  dependencies: car_deps, pic: true)
car_dep = declare_dependency(link_with: car_lib, dependencies: car_deps)
