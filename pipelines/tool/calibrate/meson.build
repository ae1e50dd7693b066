tool_sources += files('arrival.c', 'calibrate.c', 'checkrig.c', 'electrical.c', 'loudspeakers.c',
                      'probe.c', 'survey.c', 'tone.c', 'wiring.c')
tool_commands += ['calibrate', 'check_rig']
