ecall_private_sources += files('soundfile.c')
