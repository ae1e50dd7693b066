plugin_sources += files('call.c', 'ecallloopsink.c', 'ecallloopsrc.c', 'ecallmodem.c', 'loop.c',
  'remodulation.c', 'settings.c', 'transfer.c', 'verdict.c')
plugin_elements += ['ecallmodem', 'ecallloopsrc', 'ecallloopsink']
