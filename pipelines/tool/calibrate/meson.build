tool_sources += files('calibrate.c', 'checkrig.c')
tool_commands += ['calibrate', 'check_rig']
