plugin_sources += files('bench.c', 'cabin.c', 'control.c', 'frames.c', 'ivssim.c', 'properties.c',
                        'unit.c', 'voicing.c')
plugin_deps += speexdsp_dep
plugin_elements += 'ivssim'
