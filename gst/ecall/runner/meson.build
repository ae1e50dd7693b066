ecall_headers += ['runner/rig.h', 'runner/runner.h', 'runner/test.h']
ecall_sources += files(
  'archive.c', 'compose.c', 'launchline.c', 'measure.c', 'options.c', 'plan.c', 'progress.c',
  'recording.c', 'relay.c', 'rig.c', 'rigcopy.c', 'rigfile.c', 'runner.c', 'schedule.c',
  'session.c', 'stimuli.c', 'summary.c', 'test.c')
ecall_private_sources += files(
  'bench.c', 'continuity.c', 'curve.c', 'fragment.c', 'parallel.c', 'pipeline.c', 'roles.c',
  'wavfile.c')

ecall_sources += gnome.compile_resources('builtin-resources', 'builtin.gresource.xml',
  source_dir: '../../../pipelines', c_name: 'ecall_builtin', extra_args: '--internal')[0]
