/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where a known signal lies in another, from one correlation at the full rate. Unlike coarse.h, it
 * keeps to a range of lags, tells the polarity, and takes a periodic signal's first match. */
#pragma once

#include "bands.h"
#include "samples.h"

#define DSP_NOT_WHITENED ((DspRange){ 0, 0 })

/* @size times the circular correlation, by lag. Release it with dsp_fft_free(). */
float *dsp_correlate (DspSignal x, DspSignal y, gsize size, DspRange whitened);

typedef struct {
  double lag; /* in samples, interpolated */
  gboolean is_inverted;
  double likeness; /* the correlation coefficient, from 0 to 1; NAN if whitened */
  double prominence; /* the peak over the correlation's RMS; unrelated noise reaches about 5 */
} DspMatch;

/* The best match of @x in @y, from 0 to @max_lag samples later. Unless @whitened is empty, only its
 * frequencies count, all alike, so that a path's response does not move the peak. Silence gives a
 * prominence of 0. */
DspMatch dsp_lag_find (DspSignal x, DspSignal y, gssize max_lag, DspRange whitened);
