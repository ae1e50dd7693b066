unit_tests += {
  'rig': [files('rig.c'), ecall_private_dep],
  'curve': [files('curve.c'), ecall_private_dep],
}
