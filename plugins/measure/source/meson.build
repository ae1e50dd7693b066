plugin_sources += files('ecallfilesrc.c', 'p1140src.c', 'properties.c')
plugin_elements += ['ecallfilesrc', 'p1140src']
