/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* White noise that is the same on every machine and for any block sizes. */
#pragma once

#include <glib.h>

typedef struct {
  guint32 key;
  guint32 position;
} DspNoise;

/* Different seeds give unrelated noises. */
DspNoise dsp_noise_init (guint32 seed);

/* Adds noise of this RMS. Each sample is the sum of four uniform numbers, so it is close to
 * Gaussian and stays within 3.5 times the RMS. */
void dsp_noise_add (DspNoise *noise, float rms, float *samples, gsize count);

/* One period of a noise whose lines all have the same magnitude, so that its level in any band is
 * the same whenever it is measured. @length is even. Release it with g_free(). */
float *dsp_noise_new_periodic (guint32 seed, double rms, gsize length);
