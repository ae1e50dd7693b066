ecall_headers += ['meter/meter.h']
ecall_sources += files(
  'analysis-log.c',
  'collector.c',
  'convert.c',
  'measure.c',
  'meter.c',
  'microphones.c',
  'progress.c',
  'properties.c',
  'setup.c',
  'store.c',
  'stream.c',
  'window.c',
)
ecall_private_sources += files('soundfile.c', 'subclass.c')
