ecall_headers += ['plan/runner.h', 'plan/test.h']
ecall_sources += files(
  'archive.c', 'compose.c', 'field.c', 'launchline.c', 'measure.c', 'options.c', 'plan.c', 'progress.c',
  'recording.c', 'runner.c', 'schedule.c', 'session.c', 'stimuli.c', 'summary.c',
  'test.c')
ecall_sources += files('acquire.c', 'archive-options.c', 'departures.c', 'operator.c', 'resume.c', 'selection.c',
  'vetting.c')
ecall_headers += ['plan/batch.h']
ecall_sources += files('batch.c', 'manifest/audio.c', 'manifest/draft.c', 'manifest/manifest.c',
  'manifest/match.c', 'manifest/measure.c')
ecall_private_sources += files('manifest/table.c')
