ecall_private_sources += files('debianspeech.c', 'itufiles.c', 'material.c', 'prepared.c',
                               'settings.c')
