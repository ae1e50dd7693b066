plugin_sources += files('ending.c', 'graph.c', 'gstecallreport.c')
plugin_elements += ['ecallreport']
