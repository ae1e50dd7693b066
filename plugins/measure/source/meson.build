plugin_sources += files('p1140src.c', 'properties.c')
plugin_elements += 'p1140src'
