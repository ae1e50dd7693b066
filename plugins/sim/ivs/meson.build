plugin_sources += files('bench.c', 'cabin.c', 'control.c', 'frames.c', 'gate.c', 'ivssim.c',
                        'jitter.c', 'properties.c', 'rumble.c', 'steps.c', 'unit.c', 'voicing.c')
plugin_deps += [codec_dep, speexdsp_dep]
plugin_elements += 'ivssim'
