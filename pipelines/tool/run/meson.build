tool_sources += files('commands.c', 'console.c')
tool_commands += ['run', 'stimuli', 'analyse']
