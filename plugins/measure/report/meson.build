plugin_sources += files('graph.c', 'gstecallreport.c', 'journal.c', 'spool.c')
plugin_elements += ['ecallreport']
