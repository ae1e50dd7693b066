ecall_headers += ['plan/runner.h', 'plan/test.h', 'plan/batch.h', 'plan/sounds.h']
ecall_sources += files('acquire.c', 'archive.c', 'archive-options.c', 'batch.c', 'compose.c',
  'departures.c', 'field.c', 'informative.c', 'judging.c', 'launchline.c', 'manifest/audio.c',
  'manifest/draft.c', 'manifest/manifest.c', 'manifest/match.c', 'manifest/measure.c', 'measure.c',
  'operator.c', 'options.c', 'plan.c', 'progress.c', 'recording.c', 'resume.c', 'runner.c',
  'schedule.c', 'selection.c', 'session.c', 'sounds.c', 'statement.c', 'stimuli.c', 'summary.c',
  'test.c', 'vetting.c')
ecall_private_sources += files('manifest/table.c')
