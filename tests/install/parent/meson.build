# Another project, which has gst-ecall in its subprojects folder.
project('parent', 'c')

ecall_dep = dependency('gstreamer-ecall-1.0', fallback: 'gst-ecall')
test('vin', executable('vin', 'vin.c', dependencies: ecall_dep))
