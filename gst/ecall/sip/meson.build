ecall_headers += ['sip/siptest.h']
ecall_sources += files('siptest.c')

# The messages and the checklist need no SIP stack, so captured calls are judged with them too.
ecall_private_sources += files('checklist.c', 'control.c', 'headers.c', 'inspect.c', 'judge.c',
  'judge-invite.c', 'judge-ivs.c', 'judge-psap.c', 'log.c', 'message.c', 'multipart.c')

# The live end is apart from the rest, so that only its users load sofia-sip and the codecs.
ecall_sip_sources = files('compose.c', 'dialog.c', 'endpoint.c', 'inband.c', 'info.c', 'media.c',
  'parser.c', 'sdp.c', 'stack.c')
