/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels.h"

#include "float-mode.h"
#include "lanes.h"
#include "stream/dispatch.h"

#include <gst/dsp/kernels-orc.h>
#include <math.h>
#include <string.h>

/* Sums in float stay accurate over this many terms; longer ones go on in double. */
#define FLOAT_RUN 1024

G_STATIC_ASSERT (DSP_TAP_GROUP % N_LANES == 0);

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
  gsize i = 0;

  while (i + 4 * N_LANES <= count) {
    const gsize end = MIN (count, i + FLOAT_RUN);
    Lanes sum = { 0 };
    for (const float *v = values + i; i + 4 * N_LANES <= end; i += 4 * N_LANES, v = values + i)
      sum += (LANES_AT (v) + LANES_AT (v + N_LANES)) +
          (LANES_AT (v + 2 * N_LANES) + LANES_AT (v + 3 * N_LANES));
    total += LANES_SUM (sum);
  }
  for (; i < count; i++)
    total += values[i];
  return total;
}

DSP_DISPATCHED double
dsp_dot (const float *a, const float *b, gsize count)
{
  double total = 0;

  for (gsize first = 0; first < count; first += FLOAT_RUN) {
    const gsize end = MIN (count, first + FLOAT_RUN);
    float sum = 0;
#pragma omp simd reduction(+ : sum)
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

#pragma omp simd reduction(+ : sum)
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
  gsize i = 0;

  /* Four at once, since each addition waits for the one before. */
  for (; i + 4 <= count; i += 4) {
    const float *first = samples + i * step;
    Lanes a = { 0 }, b = { 0 }, c = { 0 }, d = { 0 };
    for (gsize k = 0; k < n_taps; k += N_LANES) {
      const Lanes weights = LANES_AT (taps + k);
      a += LANES_AT (first + k) * weights;
      b += LANES_AT (first + step + k) * weights;
      c += LANES_AT (first + 2 * step + k) * weights;
      d += LANES_AT (first + 3 * step + k) * weights;
    }
    const Lanes ab = EVENS (a, b) + ODDS (a, b), cd = EVENS (c, d) + ODDS (c, d);
    const Lanes halves = EVENS (ab, cd) + ODDS (ab, cd);
    const Lanes sums = halves + SHUFFLE (halves, halves, 4, 5, 6, 7, 0, 1, 2, 3);
    memcpy (out + i, &sums, 4 * sizeof *out);
  }
  for (; i < count; i++)
    out[i] = (float) dsp_dot (samples + i * step, taps, n_taps);
}

DSP_DISPATCHED void
dsp_pick (float *out, const float *samples, gsize step, gsize count)
{
  gsize i = 0;

  /* Two channels are the usual case. Nothing is read beyond the last sample that is picked. */
  for (; step == 2 && i + N_LANES < count; i += N_LANES) {
    const Lanes evens = EVENS (LANES_AT (samples + 2 * i), LANES_AT (samples + 2 * i + N_LANES));
    LANES_AT (out + i) = IN_ORDER (evens);
  }
  for (; i < count; i++)
    out[i] = samples[i * step];
}

DSP_DISPATCHED gboolean
dsp_is_picked (const float *picked, const float *samples, gsize step, gsize count)
{
  int __attribute__ ((vector_size (sizeof (Lanes)))) differ = { 0 };
  gsize i = 0;

  for (; step == 2 && i + N_LANES < count; i += N_LANES) {
    const Lanes evens = EVENS (LANES_AT (samples + 2 * i), LANES_AT (samples + 2 * i + N_LANES));
    differ |= LANES_AT (picked + i) != IN_ORDER (evens);
  }
  while (i < count && picked[i] == samples[i * step])
    i++;
  return i == count && LANES_SUM (differ) == 0;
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
  gsize i = 0;

  for (; i + N_LANES <= count; i += N_LANES) {
    const Lanes a = LANES_AT (parts + 2 * i), b = LANES_AT (parts + 2 * i + N_LANES);
    const Lanes re = EVENS (a, b), im = ODDS (a, b), powers = re * re + im * im;
    LANES_AT (sum + i) += IN_ORDER (powers);
  }
  for (; i < count; i++)
    sum[i] += parts[2 * i] * parts[2 * i] + parts[2 * i + 1] * parts[2 * i + 1];
}

DSP_DISPATCHED void
dsp_add_cross (float complex *sum, const float complex *x, const float complex *y, gsize count)
{
  gsize i = 0;

  for (; i + N_LANES / 2 <= count; i += N_LANES / 2) {
    const Lanes a = LANES_AT (x + i), b = LANES_AT (y + i);
    LANES_AT (sum + i) += SHUFFLE (a, a, 0, 0, 2, 2, 4, 4, 6, 6) * b +
        SHUFFLE (a, a, 1, 1, 3, 3, 5, 5, 7, 7) * SWAP_PARTS (b) * CONJUGATE;
  }
  for (; i < count; i++)
    sum[i] += conjf (x[i]) * y[i];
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
