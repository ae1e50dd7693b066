/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "fir.h"

#include "dispatch.h"

#include <math.h>
#include <string.h>

/* The kernel keeps this many outputs in registers while it runs through the taps. */
enum {
  LANES = 8,
  VECTORS = 8,
  STRIDE = LANES * VECTORS,
  CHUNK = 4096
};

typedef float Vector __attribute__ ((vector_size (LANES * sizeof (float)), aligned (4), may_alias));

struct DspFir {
  DspTap *taps;
  gsize n_taps;
  gsize span; /* the longest delay */
  float *history;
  gsize capacity;
  gsize position; /* where the next input goes, with at least span samples before it */
  gsize zeros; /* how many of the latest inputs were zero, up to span */
};

DspFir *
dsp_fir_new (const DspTap *taps, gsize n_taps)
{
  DspFir *fir = g_new0 (DspFir, 1);

  fir->taps = g_memdup2 (taps, n_taps * sizeof *taps);
  fir->n_taps = n_taps;
  for (gsize i = 0; i < n_taps; i++)
    fir->span = MAX (fir->span, taps[i].delay);
  fir->capacity = 2 * fir->span + CHUNK;
  fir->history = g_new0 (float, fir->capacity + STRIDE);
  fir->position = fir->zeros = fir->span;
  return fir;
}

DspFir *
dsp_fir_new_linear_phase (DspFirGainFunc gain, gconstpointer data, gsize half_length)
{
  const gsize n_points = 4 * half_length;
  g_autofree double *gains = g_new (double, n_points);
  g_autofree DspTap *taps = g_new (DspTap, 2 * half_length + 1);

  for (gsize k = 0; k < n_points; k++)
    gains[k] = gain ((k + 0.5) / (2.0 * n_points), data);
  for (gsize lag = 0; lag <= half_length; lag++) {
    const double hann = 0.5 + 0.5 * cos (G_PI * lag / (half_length + 1));
    double sum = 0;

    for (gsize k = 0; k < n_points; k++)
      sum += gains[k] * cos (G_PI * lag * (k + 0.5) / n_points);
    taps[half_length - lag] = (DspTap){ half_length - lag, hann * sum / n_points };
    taps[half_length + lag] = (DspTap){ half_length + lag, hann * sum / n_points };
  }
  return dsp_fir_new (taps, 2 * half_length + 1);
}

void
dsp_fir_free (DspFir *fir)
{
  if (!fir)
    return;
  g_free (fir->taps);
  g_free (fir->history);
  g_free (fir);
}

void
dsp_fir_scale (DspFir *fir, double factor)
{
  for (gsize i = 0; i < fir->n_taps; i++)
    fir->taps[i].gain *= (float) factor;
}

double complex
dsp_fir_response (const DspFir *fir, double frequency)
{
  const double complex step = cexp (-2 * G_PI * I * frequency);
  double complex sum = 0, turn = 1;

  for (gsize i = 0; i < fir->n_taps; i++) {
    if (i > 0 && fir->taps[i].delay == fir->taps[i - 1].delay + 1)
      turn *= step;
    else
      turn = cexp (-2 * G_PI * I * frequency * fir->taps[i].delay);
    sum += fir->taps[i].gain * turn;
  }
  return sum;
}

/* Reads up to STRIDE samples past @count, so that a block's last outputs are computed like the
 * others. */
DSP_DISPATCHED static void
convolve (const DspTap *taps, gsize n_taps, const float *in, float *out, gsize count)
{
  for (gsize first = 0; first < count; first += STRIDE) {
    Vector sums[VECTORS] = { 0 };
    float stored[STRIDE];

    for (gsize k = 0; k < n_taps; k++) {
      const Vector *delayed = (const Vector *) (in + first - taps[k].delay);

#pragma GCC unroll 8
      for (int v = 0; v < VECTORS; v++)
        sums[v] += taps[k].gain * delayed[v];
    }
#pragma GCC unroll 8
    for (int v = 0; v < VECTORS; v++)
      ((Vector *) stored)[v] = sums[v];

    const gsize valid = MIN (STRIDE, count - first);
#pragma omp simd
    for (gsize i = 0; i < valid; i++)
      out[first + i] += stored[i];
  }
}

static gsize
count_final_zeros (const float *samples, gsize count)
{
  static const float silence[CHUNK];
  gsize zeros = 0;

  if (memcmp (samples, silence, count * sizeof *samples) == 0)
    return count;
  while (zeros < count && samples[count - 1 - zeros] == 0)
    zeros++;
  return zeros;
}

/* Appends up to CHUNK samples to the history and returns them there, or NULL if the filter is at
 * rest and they leave it so. */
static const float *
remember (DspFir *fir, const float *in, gsize count)
{
  const gsize zeros = count_final_zeros (in, count);

  if (zeros == count && fir->zeros >= fir->span)
    return NULL;
  fir->zeros = zeros == count ? fir->zeros + zeros : zeros;
  if (fir->position + count > fir->capacity) {
    memmove (fir->history, fir->history + fir->position - fir->span, fir->span * sizeof (float));
    fir->position = fir->span;
  }
  fir->position += count;
  return memcpy (fir->history + fir->position - count, in, count * sizeof (float));
}

void
dsp_fir_add (DspFir *fir, const float *in, float *out, gsize count)
{
  for (gsize first = 0; first < count; first += CHUNK) {
    const gsize length = MIN (CHUNK, count - first);
    const float *kept = remember (fir, in + first, length);

    if (kept)
      convolve (fir->taps, fir->n_taps, kept, out + first, length);
  }
}

void
dsp_fir_process (DspFir *fir, float *samples, gsize count)
{
  for (gsize first = 0; first < count; first += CHUNK) {
    const gsize length = MIN (CHUNK, count - first);
    const float *kept = remember (fir, samples + first, length);

    memset (samples + first, 0, length * sizeof (float));
    if (kept)
      convolve (fir->taps, fir->n_taps, kept, samples + first, length);
  }
}
