postcrash_form_sources = files('form.c')
tool_sources += postcrash_form_sources
tool_sources += files('call.c', 'headset.c', 'judge.c', 'live.c', 'postcrash.c')
tool_commands += ['postcrash']
