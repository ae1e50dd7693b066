ecall_headers += ['bench/calibration.h', 'bench/wiringcheck.h']
ecall_sources += files('calibration.c', 'wiringcheck.c')
ecall_private_sources += files('arrival.c', 'bench.c', 'cabin.c', 'continuity.c', 'device.c',
  'fieldtrial.c', 'fragment.c', 'line.c', 'pipeline.c', 'probe.c', 'procedure.c', 'step-electrical.c',
  'step-loudspeakers.c', 'step-noise.c', 'step-tone.c', 'steps.c', 'survey.c', 'timebase.c',
  'wavfile.c', 'wiring.c')
