plugin_sources += files('ecallpcapsrc.c')
plugin_deps += ecall_capture_dep
plugin_elements += 'ecallpcapsrc'
