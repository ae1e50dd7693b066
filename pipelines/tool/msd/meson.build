tool_sources += files('msd.c')
tool_commands += ['msd']
