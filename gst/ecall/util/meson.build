ecall_headers += ['util/job.h']
ecall_sources += files('job.c', 'json-read.c')
ecall_private_sources += files('address.c', 'child.c', 'csv.c', 'file.c', 'graph.c', 'jsonfile.c', 'keyfile.c',
  'number.c', 'parallel.c', 'property.c', 'settings.c', 'text.c', 'work.c')
