tool_sources += files('listening.c')
tool_commands += ['listening']
