/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Real transforms of any size, through FFTW. Safe to use from several threads. */
#pragma once

#include "shared.h"

#include <complex.h>
#include <glib.h>

/* Zeroed memory, aligned as the transforms need it. Release it with dsp_fft_free(). */
DSP_SHARED float *dsp_fft_alloc_real (gsize count) DSP_SHARED_AS (fft_alloc_real);
DSP_SHARED float complex *dsp_fft_alloc_complex (gsize count) DSP_SHARED_AS (fft_alloc_complex);
DSP_SHARED void dsp_fft_free (gpointer memory) DSP_SHARED_AS (fft_free);

static inline void
dsp_fft_clear (gpointer pointer_to_memory)
{
  dsp_fft_free (*(gpointer *) pointer_to_memory);
}
#define dsp_fft_auto __attribute__ ((cleanup (dsp_fft_clear)))

/* The smallest power of two that is at least @count. */
DSP_SHARED gsize dsp_fft_size (gsize count) DSP_SHARED_AS (fft_size);

/* The same, or 125/128 of it if that is enough and large. At a power of two, a long transform's
 * strides collide in the cache, and it takes twice the time. */
DSP_SHARED gsize dsp_fft_quick_size (gsize count) DSP_SHARED_AS (fft_quick_size);

/* @size samples to size / 2 + 1 bins. */
DSP_SHARED void dsp_fft_forward (const float *samples, float complex *bins, gsize size)
    DSP_SHARED_AS (fft_forward);

/* The way back, which spoils @bins. There and back multiplies by @size. */
DSP_SHARED void dsp_fft_inverse (float complex *bins, float *samples, gsize size)
    DSP_SHARED_AS (fft_inverse);
