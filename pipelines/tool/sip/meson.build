tool_sources += files('sip.c')
tool_commands += 'sip'
