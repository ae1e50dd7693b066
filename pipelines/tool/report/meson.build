tool_sources += files('finish.c', 'report.c', 'summary.c')
tool_commands += ['report', 'summary']
