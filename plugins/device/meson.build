plugin_sources += files('layout.c', 'peer.c', 'sockets.c')
plugin_elements += ['ecallinputs', 'ecalloutputs']
plugin_licence = 'LGPL'
if jack_dep.found()
  plugin_sources += files('jackports.c')
  plugin_deps += jack_dep
endif
if pulse_dep.found()
  plugin_sources += files('ecallpulsesink.c', 'ecallpulsesrc.c', 'pulse.c')
  plugin_deps += pulse_dep
  plugin_elements += ['ecallpulsesrc', 'ecallpulsesink']
endif
