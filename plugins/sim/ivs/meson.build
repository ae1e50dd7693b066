plugin_sources += files('ivssim.c', 'properties.c', 'setup.c')
plugin_deps += car_dep
plugin_elements += 'ivssim'
