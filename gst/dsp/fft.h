/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Real transforms of any size, through FFTW. Safe to use from several threads. */
#pragma once

#include <complex.h>
#include <glib.h>

/* Zeroed memory, aligned as the transforms need it. Release it with dsp_fft_free(). */
float *dsp_fft_alloc_real (gsize count);
float complex *dsp_fft_alloc_complex (gsize count);
void dsp_fft_free (gpointer memory);

static inline void
dsp_fft_clear (gpointer pointer_to_memory)
{
  dsp_fft_free (*(gpointer *) pointer_to_memory);
}
#define dsp_fft_auto __attribute__ ((cleanup (dsp_fft_clear)))

/* The smallest power of two that is at least @count. */
gsize dsp_fft_size (gsize count);

/* @size samples to size / 2 + 1 bins. */
void dsp_fft_forward (const float *samples, float complex *bins, gsize size);

/* The way back, which spoils @bins. There and back multiplies by @size. */
void dsp_fft_inverse (float complex *bins, float *samples, gsize size);
