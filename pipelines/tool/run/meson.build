tool_sources += files('analyse.c', 'commands.c', 'flags.c')
tool_commands += ['run', 'stimuli', 'analyse', 'manifest']
