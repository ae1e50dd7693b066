ecall_sources += files(
  'result.c',
  'result-build.c',
  'result-parts.c',
)
ecall_private_sources += files('fields.c')
ecall_headers += ['report/result.h']
