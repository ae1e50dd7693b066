ecall_headers += ['listening/listeningtest.h']
ecall_sources += files('example.c', 'judge.c', 'key.c', 'listeningtest.c', 'page.c')
ecall_private_sources += files('answers.c')

ecall_sources += gnome.compile_resources('listening-resources', 'pages/pages.gresource.xml',
  source_dir: 'pages', c_name: 'ecall_listening', extra_args: '--internal')[0]
