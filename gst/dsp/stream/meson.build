dsp_sources += files('biquad.c', 'compressor.c', 'delayline.c', 'fir.c', 'noise.c', 'ratechange.c')
