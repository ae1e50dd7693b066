unit_tests += {
  'result': [files('result.c'), ecall_private_dep],
  'text': [files('text.c'), ecall_private_dep],
  'clip': [files('clip.c'), ecall_private_dep],
  'file': [files('file.c'), ecall_private_dep],
  'threads': [files('threads.c', 'glib-locks.c'),
              [ecall_dep, dependency('dl'), declare_dependency(link_args: '-rdynamic')]],
}
