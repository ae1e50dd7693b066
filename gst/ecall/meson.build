# Each part adds to these: the public library's sources, its headers (as paths from here), and the
# sources of the private library that the plugins and the tool link too.
ecall_sources = files('prelude.c')
ecall_headers = ['prelude.h']
ecall_private_sources = []
foreach part : ['util', 'rig', 'report', 'msd', 'tables', 'call', 'meter', 'stimulus', 'bench',
                'plan', 'sip', 'recorded', 'postcrash', 'listening']
  subdir(part)
endforeach

includes = []
foreach header : ecall_headers
  includes += '#include <gst/ecall/@0@>'.format(header)
endforeach
ecall_umbrella = configure_file(input: 'ecall.h.in', output: 'ecall.h',
  configuration: {'INCLUDES': '\n'.join(includes)})
ecall_header_files = files(ecall_headers)
install_headers(ecall_headers, subdir: 'gstreamer-1.0/gst/ecall', preserve_path: true)
# Headers that keep earlier include paths working.
install_headers('msd/truth.h', subdir: 'gstreamer-1.0/gst/ecall/msd')
install_headers('runner/rig.h', 'runner/runner.h', 'runner/test.h',
  subdir: 'gstreamer-1.0/gst/ecall/runner')
install_headers(ecall_umbrella, subdir: 'gstreamer-1.0/gst/ecall')

ecall_public_deps = [gst_dep, gst_base_dep, gst_audio_dep, gio_dep]
ecall_inner_deps = [ecall_public_deps, gst_app_dep, json_dep, sndfile_dep, p1140_dep, inband_dep]
ecall_private_lib = static_library('ecallprivate', ecall_private_sources,
  dependencies: ecall_inner_deps, pic: true)
ecall_lib = shared_library('gstecall-' + api_version, ecall_sources,
  objects: dsp_shared_lib.extract_all_objects(recursive: false),
  link_with: ecall_private_lib,
  link_args: cc.get_supported_link_arguments('-Wl,--exclude-libs,ALL'),
  dependencies: [ecall_inner_deps, fftw_dep],
  version: '0.1.0', soversion: 0, install: true)

ecall_dep = declare_dependency(link_with: ecall_lib, include_directories: root_inc,
  dependencies: ecall_public_deps)
ecall_private_dep = declare_dependency(link_with: ecall_private_lib,
  dependencies: [ecall_dep, ecall_inner_deps])
meson.override_dependency('gstreamer-ecall-' + api_version, ecall_dep)

import('pkgconfig').generate(ecall_lib,
  name: 'GStreamer eCall library', filebase: 'gstreamer-ecall-' + api_version,
  description: 'Measures emergency-call systems: P.1140 and the in-band modem',
  subdirs: 'gstreamer-1.0', requires: ecall_public_deps)

subdir('introspection')
subdir('rtp')
if sofia_dep.found()
  ecall_sip_deps = [ecall_private_dep, ecall_rtp_dep, sofia_dep]
  ecall_sip_dep = declare_dependency(dependencies: ecall_sip_deps,
    link_with: static_library('ecallsip', ecall_sip_sources, dependencies: ecall_sip_deps, pic: true))
endif
subdir('capture')
subdir('campaign')
