unit_tests += {
  'continuity': [files('continuity.c'), ecall_private_dep],
  'timebase': [files('timebase.c'), ecall_private_dep],
  'lag': [files('lag.c'), ecall_private_dep],
}
