plugin_sources += files('ecallsip.c', 'properties.c')
plugin_deps += ecall_sip_dep
plugin_elements += 'ecallsip'
