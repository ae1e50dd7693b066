tool_sources += files('tables.c')
tool_commands += ['tables']
