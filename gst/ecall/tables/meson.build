ecall_private_sources += files('carray.c', 'tables.c')
