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
  'wavparse.c',
  'window.c',
)
ecall_private_sources += files(
  'sound/bytes.c',
  'sound/chunks.c',
  'sound/decoder.c',
  'sound/doubt.c',
  'sound/excerpt.c',
  'sound/header.c',
  'sound/track.c',
  'sound/unpack.c',
  'sound/words.c',
  'soundfile.c',
  'subclass.c',
)
