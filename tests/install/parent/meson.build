# Another project, which has gst-ecall in its subprojects folder, and the C example as its source.
project('parent', 'c')

ecall_dep = dependency('gstreamer-ecall-1.0', fallback: 'gst-ecall')
executable('measure', 'measure.c', dependencies: ecall_dep)
