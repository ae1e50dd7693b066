tool_sources += files('finish.c', 'report.c')
tool_commands += ['report']
