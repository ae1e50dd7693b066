plugin_sources += files('gstecallchannel.c')
plugin_deps += ecall_channel_dep
plugin_elements += 'ecallchannel'
if osmocoding_dep.found()
  plugin_licence = 'GPL'
endif
