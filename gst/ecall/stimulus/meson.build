ecall_private_sources += files('debianspeech.c', 'itufiles.c', 'material.c', 'noisefield.c',
                               'prepared.c', 'settings.c')
