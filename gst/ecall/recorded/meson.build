ecall_headers += ['recorded/recordedcall.h']
ecall_sources += files('directions.c', 'listen.c', 'recordedcall.c', 'sipcall.c', 'siplog.c')
