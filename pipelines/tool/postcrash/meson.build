tool_sources += files('postcrash.c')
tool_commands += ['postcrash']
