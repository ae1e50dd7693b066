ecall_headers += ['meter/meter.h']
ecall_sources += files(
  'collector.c',
  'convert.c',
  'measure.c',
  'meter.c',
  'progress.c',
  'properties.c',
  'setup.c',
  'stream.c',
  'tape.c',
  'window.c',
)
ecall_private_sources += files('soundfile.c', 'subclass.c')
