# Each target, with the sources that it needs from outside the libraries. See run.sh.
fuzz_targets = {
  'amr-payload': [],
  'campaign-table': [],
  'curve': [],
  'error-pattern': [],
  'listening-answers': [],
  'manifest': [],
  'modem': [],
  'msd': [],
  'plan': files('../../gst/ecall/plan/plan.c', '../../gst/ecall/plan/vetting.c'),
  'post-crash': [],
  'report': [],
  'rig': [],
  'sip-control': [],
  'sip-message': [],
  'sound-file': [],
  'sequence': [],
  'tables': [],
}
fuzz_deps = [campaign_private_dep]
if pcap_dep.found()
  fuzz_targets += {'capture': files('../../gst/ecall/recorded/siplog.c')}
  fuzz_deps += ecall_capture_dep
endif

fuzz_dep = declare_dependency(dependencies: fuzz_deps,
  compile_args: '-DPLUGIN_BUILD_DIR="@0@"'.format(meson.project_build_root() / 'plugins'))
fuzz_lib = static_library('fuzz', 'fuzz.c', dependencies: ecall_private_dep)
fuzzers = []
foreach name, sources : fuzz_targets
  if get_option('fuzzers')
    fuzzers += executable('fuzz-' + name, name + '.c', sources, link_whole: fuzz_lib,
      dependencies: fuzz_dep, link_args: '-fsanitize=fuzzer')
  else
    # Compiled all the same, so that no target falls behind its parser.
    static_library('fuzz-' + name, name + '.c', dependencies: fuzz_dep)
  endif
endforeach
if get_option('fuzzers')
  alias_target('fuzzers', fuzzers, plugins)
endif
