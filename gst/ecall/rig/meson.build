ecall_headers += ['rig/rig.h']
ecall_sources += files('hooks.c', 'rig.c', 'rigcopy.c', 'rigfile.c')
ecall_private_sources += files('accuracy.c', 'curve.c', 'curverows.c', 'roles.c', 'sidefile.c')

ecall_sources += gnome.compile_resources('builtin-resources', 'builtin.gresource.xml',
  source_dir: '../../../pipelines', c_name: 'ecall_builtin', extra_args: '--internal')[0]
