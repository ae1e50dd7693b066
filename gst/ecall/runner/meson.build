ecall_headers += ['runner/rig.h']
ecall_sources += files('rig.c', 'rigfile.c')
ecall_private_sources += files('bench.c', 'curve.c', 'fragment.c', 'pipeline.c', 'roles.c')

ecall_sources += gnome.compile_resources('builtin-resources', 'builtin.gresource.xml',
  source_dir: '../../../pipelines', c_name: 'ecall_builtin', extra_args: '--internal')
