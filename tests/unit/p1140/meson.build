unit_tests += {'p1140-ratings': [files('ratings.c'), [p1140_dep, dsp_shared_dep]]}
