ecall_sources += files('describe.c', 'fields-in.c', 'fields-out.c', 'msd.c')
ecall_headers += ['msd/msd.h']
ecall_private_sources += files('hex.c', 'names.c', 'textforms.c')
