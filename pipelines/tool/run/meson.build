tool_sources += files('commands.c')
tool_commands += ['run', 'stimuli', 'analyse']
