plugin_sources += files('ending.c', 'gstecallreport.c')
plugin_elements += ['ecallreport']
