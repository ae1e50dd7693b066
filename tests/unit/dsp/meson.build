unit_tests += {'dsp-levels': [files('levels.c'), ecall_private_dep]}
unit_tests += {'dsp-sii': [files('sii.c'), dsp_dep]}

kernels_test = executable('test-dsp-kernels', 'kernels.c', dependencies: [dsp_dep, dsp_shared_dep])
test('dsp-kernels', kernels_test, protocol: 'tap')
test('dsp-kernels-portable', kernels_test, protocol: 'tap', env: {'ORC_CODE': 'backup'})
