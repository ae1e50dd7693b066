ecall_private_sources += files('bench.c', 'continuity.c', 'fragment.c', 'pipeline.c', 'wavfile.c')
