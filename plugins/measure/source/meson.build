plugin_sources += files('debianspeech.c', 'itufiles.c', 'material.c', 'p1140src.c', 'prepared.c',
                        'properties.c')
plugin_elements += 'p1140src'
