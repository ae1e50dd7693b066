ecall_headers += ['postcrash/postcrash.h']
ecall_sources += files('crashcall.c', 'headset.c', 'interview.c', 'judge.c', 'live.c', 'postcrash.c')
ecall_private_sources += files('form.c')
