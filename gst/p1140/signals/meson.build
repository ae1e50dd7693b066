p1140_sources += files('amfm.c', 'css.c', 'ramp.c', 'sound.c', 'speech.c', 'standin.c',
  'stimulus.c', 'traffic.c')
