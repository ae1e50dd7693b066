plugin_sources += files('gstecallchannel.c')
plugin_deps += ecall_channel_dep
plugin_elements += 'ecallchannel'
