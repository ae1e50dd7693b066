/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The inner loops. Sums are vectorised, and the processor picks the version at run time;
 * element-wise work is in kernels.orc. */
#pragma once

#include <complex.h>
#include <glib.h>

typedef struct {
  float mean;
  float power; /* about the mean */
  float lowest;
  float highest;
} DspMoments;

/* @count is at least 1. The power is not finite if a sample is not. */
DspMoments dsp_moments (const float *samples, gsize count);

double dsp_sum (const float *values, gsize count);
double dsp_dot (const float *a, const float *b, gsize count);

/* The sum of weights[i] * (samples[i] - offset)^2. */
float dsp_weighted_energy (const float *samples, float offset, const float *weights, gsize count);

float dsp_largest_magnitude (const float *values, gsize count);

/* out[i] is the dot product of @taps with the samples from i * step on. @n_taps is a multiple of
 * DSP_TAP_GROUP. */
#define DSP_TAP_GROUP 8
void dsp_strided_dots (
    float *out, gsize count, const float *samples, gsize step, const float *taps, gsize n_taps);

/* out[i] = a[i] - b[i] */
void dsp_subtract (float *out, const float *a, const float *b, gsize count);

/* out[i] = (samples[i] - offset) * window[i] */
void dsp_apply_window (
    float *out, const float *samples, const float *window, float offset, gsize count);

/* To floats with a full scale of 1. */
void dsp_from_s32 (float *out, const gint32 *samples, gsize count);
void dsp_from_f64 (float *out, const double *samples, gsize count);

/* out[i] = samples[i * step] */
void dsp_pick (float *out, const float *samples, gsize step, gsize count);

/* Whether dsp_pick() would give @picked. Never, if one of them is NaN. */
gboolean dsp_is_picked (const float *picked, const float *samples, gsize step, gsize count);

/* out[i] = gain * values[i], cut to what a byte holds */
void dsp_to_bytes (gint8 *out, const float *values, float gain, gsize count);

/* sum[i] += |bins[i]|^2 */
void dsp_add_power (float *sum, const float complex *bins, gsize count);

/* sum[i] += conj (x[i]) * y[i] */
void dsp_add_cross (
    float complex *sum, const float complex *x, const float complex *y, gsize count);

/* Scales each group of bins to a mean square of 1; an empty one stays empty. */
#define DSP_WHITENING_GROUP 24
void dsp_whiten (float complex *bins, gsize count);
