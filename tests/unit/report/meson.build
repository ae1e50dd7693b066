unit_tests += {
  'result': [files('result.c'), ecall_private_dep],
  'text': [files('text.c'), ecall_private_dep],
  'file': [files('file.c'), ecall_private_dep],
}
