plugin_sources += files('ecallloopsink.c', 'ecallloopsrc.c', 'ecallmodem.c', 'loop.c', 'settings.c')
plugin_elements += ['ecallmodem', 'ecallloopsrc', 'ecallloopsink']
