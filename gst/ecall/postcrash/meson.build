ecall_headers += ['postcrash/postcrash.h']
ecall_sources += files('crashcall.c', 'criterion.c', 'headset.c', 'interview.c', 'judge.c',
  'judge-answers.c', 'judge-msd.c', 'judge-sip.c', 'live.c', 'postcrash.c')
ecall_private_sources += files('form.c')
