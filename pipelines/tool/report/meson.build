tool_sources += files('report.c')
tool_commands += ['report']
