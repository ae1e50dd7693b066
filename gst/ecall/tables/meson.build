ecall_private_sources += files('carray.c', 'reading.c', 'tables.c')
ecall_headers += ['tables/store.h']
ecall_sources += files('store.c')
