ecall_headers += ['bench/calibration.h', 'bench/wiringcheck.h']
ecall_sources += files('calibration.c', 'wiringcheck.c')
ecall_private_sources += files(
  'arrival.c', 'bench.c', 'continuity.c', 'device.c',
  'fragment.c', 'pipeline.c', 'probe.c', 'procedure.c',
  'step-electrical.c', 'step-loudspeakers.c', 'step-tone.c', 'steps.c', 'survey.c', 'wavfile.c',
  'wiring.c')
ecall_private_sources += files('cabin.c', 'fieldtrial.c', 'step-noise.c')
