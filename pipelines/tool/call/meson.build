tool_sources += files('call.c')
tool_commands += ['call']
