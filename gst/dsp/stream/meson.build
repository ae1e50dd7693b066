dsp_sources += files('biquad.c', 'fir.c', 'noise.c', 'ratechange.c')
