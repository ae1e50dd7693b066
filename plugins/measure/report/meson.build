plugin_sources += files('graph.c', 'gstecallreport.c')
plugin_elements += ['ecallreport']
