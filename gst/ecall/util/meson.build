ecall_private_sources += files('file.c', 'jsonfile.c', 'number.c', 'text.c')
