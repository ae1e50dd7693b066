ecall_private_sources += files('crashcall.c', 'form.c', 'headset.c', 'judge.c', 'live.c')
