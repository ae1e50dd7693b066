/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels.h"

#include "float-mode.h"
#include "stream/dispatch.h"

#include <gst/dsp/kernels-orc.h>
#include <math.h>
#include <string.h>

/* Sums in float stay accurate over this many terms; longer ones go on in double. */
#define FLOAT_RUN 1024
/* Several vectors at once, since each addition waits for the one before. */
#define SUM_LANES 32

typedef float Lanes __attribute__ ((vector_size (DSP_TAP_GROUP * sizeof (float))));

DSP_DISPATCHED DspMoments
dsp_moments (const float *samples, gsize count)
{
  /* Summing about the first sample keeps a faint signal on a large offset. */
  const float pivot = samples[0];
  float sum = 0, squares = 0, lowest = pivot, highest = pivot;

#pragma omp simd reduction(+ : sum, squares) reduction(min : lowest) reduction(max : highest)
  for (gsize i = 0; i < count; i++) {
    const float sample = samples[i];
    sum += sample - pivot;
    squares += (sample - pivot) * (sample - pivot);
    lowest = lowest < sample ? lowest : sample;
    highest = highest > sample ? highest : sample;
  }
  const float mean = sum / (float) count;
  return (
      DspMoments){ pivot + mean, fabsf (squares / (float) count - mean * mean), lowest, highest };
}

DSP_DISPATCHED double
dsp_sum (const float *values, gsize count)
{
  double total = 0;

  for (gsize first = 0; first < count; first += FLOAT_RUN) {
    const gsize end = MIN (count, first + FLOAT_RUN);
    float sum = 0;
#pragma omp simd simdlen(SUM_LANES) reduction(+ : sum)
    for (gsize i = first; i < end; i++)
      sum += values[i];
    total += sum;
  }
  return total;
}

DSP_DISPATCHED double
dsp_dot (const float *a, const float *b, gsize count)
{
  double total = 0;

  for (gsize first = 0; first < count; first += FLOAT_RUN) {
    const gsize end = MIN (count, first + FLOAT_RUN);
    float sum = 0;
#pragma omp simd simdlen(SUM_LANES) reduction(+ : sum)
    for (gsize i = first; i < end; i++)
      sum += a[i] * b[i];
    total += sum;
  }
  return total;
}

DSP_DISPATCHED float
dsp_weighted_energy (const float *samples, float offset, const float *weights, gsize count)
{
  float sum = 0;

#pragma omp simd simdlen(SUM_LANES) reduction(+ : sum)
  for (gsize i = 0; i < count; i++)
    sum += weights[i] * (samples[i] - offset) * (samples[i] - offset);
  return sum;
}

DSP_DISPATCHED float
dsp_largest_magnitude (const float *values, gsize count)
{
  float largest = 0;

#pragma omp simd reduction(max : largest)
  for (gsize i = 0; i < count; i++) {
    const float magnitude = fabsf (values[i]);
    largest = largest > magnitude ? largest : magnitude;
  }
  return largest;
}

DSP_DISPATCHED void
dsp_strided_dots (
    float *out, gsize count, const float *samples, gsize step, const float *taps, gsize n_taps)
{
  for (gsize i = 0; i < count; i++) {
    Lanes sum = { 0 }, a, b;
    for (gsize k = 0; k < n_taps; k += DSP_TAP_GROUP) {
      memcpy (&a, samples + i * step + k, sizeof a);
      memcpy (&b, taps + k, sizeof b);
      sum += a * b;
    }
    out[i] = ((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]));
  }
}

DSP_DISPATCHED void
dsp_pick (float *out, const float *samples, gsize step, gsize count)
{
  /* A constant step lets the compiler shuffle whole vectors; two channels are the usual case. */
  if (step == 2) {
#pragma omp simd
    for (gsize i = 0; i < count; i++)
      out[i] = samples[2 * i];
    return;
  }
  for (gsize i = 0; i < count; i++)
    out[i] = samples[i * step];
}

DSP_DISPATCHED void
dsp_to_bytes (gint8 *out, const float *values, float gain, gsize count)
{
#pragma omp simd
  for (gsize i = 0; i < count; i++) {
    const int value = (int) (gain * values[i]);
    out[i] = (gint8) CLAMP (value, -G_MAXINT8, G_MAXINT8);
  }
}

DSP_DISPATCHED void
dsp_add_power (float *sum, const float complex *bins, gsize count)
{
  const float *parts = (const float *) bins;

#pragma omp simd
  for (gsize i = 0; i < count; i++)
    sum[i] += parts[2 * i] * parts[2 * i] + parts[2 * i + 1] * parts[2 * i + 1];
}

DSP_DISPATCHED void
dsp_add_cross (float complex *sum, const float complex *x, const float complex *y, gsize count)
{
  const float *a = (const float *) x, *b = (const float *) y;
  float *out = (float *) sum;

#pragma omp simd
  for (gsize i = 0; i < count; i++) {
    out[2 * i] += a[2 * i] * b[2 * i] + a[2 * i + 1] * b[2 * i + 1];
    out[2 * i + 1] += a[2 * i] * b[2 * i + 1] - a[2 * i + 1] * b[2 * i];
  }
}

DSP_DISPATCHED void
dsp_whiten (float complex *bins, gsize count)
{
  for (gsize first = 0; first < count; first += DSP_WHITENING_GROUP) {
    float *parts = (float *) (bins + first);
    const gsize n_bins = MIN (DSP_WHITENING_GROUP, count - first);
    float energy = 0;

#pragma omp simd reduction(+ : energy)
    for (gsize i = 0; i < 2 * n_bins; i++)
      energy += parts[i] * parts[i];
    const float gain = energy > 1e-36F ? sqrtf ((float) n_bins / energy) : 0;
#pragma omp simd
    for (gsize i = 0; i < 2 * n_bins; i++)
      parts[i] *= gain;
  }
}

void
dsp_subtract (float *out, const float *a, const float *b, gsize count)
{
  DSP_KEEP_FLOAT_MODE;
  dsp_orc_subtract (out, a, b, (int) count);
}

void
dsp_apply_window (float *out, const float *samples, const float *window, float offset, gsize count)
{
  DSP_KEEP_FLOAT_MODE;
  dsp_orc_window (out, samples, window, offset, (int) count);
}

void
dsp_from_s32 (float *out, const gint32 *samples, gsize count)
{
  DSP_KEEP_FLOAT_MODE;
  dsp_orc_from_s32 (out, samples, (int) count);
}

void
dsp_from_f64 (float *out, const double *samples, gsize count)
{
  DSP_KEEP_FLOAT_MODE;
  dsp_orc_from_f64 (out, samples, (int) count);
}
