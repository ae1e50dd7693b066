/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <glib.h>

/* Fills @values with white Gaussian noise of standard deviation 1. Bit errors come from the
 * tails of the distribution, which dsp_noise_add() cuts off. */
void gaussian_fill (GRand *random, float *values, gsize count);
