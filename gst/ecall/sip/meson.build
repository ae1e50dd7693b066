# The messages and the checklist need no SIP stack, so captured calls are judged with them too.
ecall_private_sources += files('checklist.c', 'control.c', 'headers.c', 'inspect.c', 'judge.c',
  'judge-invite.c', 'judge-ivs.c', 'judge-psap.c', 'log.c', 'message.c', 'multipart.c')
