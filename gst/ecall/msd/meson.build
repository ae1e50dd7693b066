ecall_sources += files('describe.c', 'fields-in.c', 'fields-out.c', 'msd.c', 'truth.c')
ecall_headers += ['msd/msd.h', 'msd/truth.h']
ecall_private_sources += files('hex.c', 'names.c')
