plugin_sources += files('graph.c', 'gstecallreport.c', 'journal.c')
plugin_elements += ['ecallreport']
