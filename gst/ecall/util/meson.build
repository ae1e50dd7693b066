ecall_private_sources += files('file.c', 'jsonfile.c', 'keyfile.c', 'number.c', 'text.c')
ecall_private_sources += files('settings.c')
ecall_private_sources += files('parallel.c', 'property.c')
ecall_private_sources += files('work.c')
ecall_headers += ['util/job.h']
ecall_sources += files('job.c')
