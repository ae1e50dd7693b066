/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "noise.h"

#include "dispatch.h"

#include <gst/dsp/fft.h>

#include <math.h>

/* Of the sum of four random bytes. */
#define BYTE_SUM_MEAN 510
#define BYTE_SUM_RMS 147.8005F

/* A sample depends on its position alone, so the loop has no recursion and vectorises. */
static inline guint32
scramble (guint32 x, guint32 key)
{
  x *= 0x9e3779b1U;
  x = (x ^ (x >> 16) ^ key) * 0x85ebca6bU;
  x = (x ^ (x >> 13)) * 0xc2b2ae35U;
  return x ^ (x >> 16);
}

DspNoise
dsp_noise_init (guint32 seed)
{
  return (DspNoise){ scramble (seed, 1), scramble (seed, 2) };
}

DSP_DISPATCHED static void
add (DspNoise noise, float step, float *samples, gsize count)
{
#pragma omp simd
  for (gsize i = 0; i < count; i++) {
    const guint32 bytes = scramble (noise.position + (guint32) i, noise.key);
    const guint32 pairs = (bytes & 0x00ff00ffU) + ((bytes >> 8) & 0x00ff00ffU);

    samples[i] += step * (float) ((gint32) ((pairs & 0xffffU) + (pairs >> 16)) - BYTE_SUM_MEAN);
  }
}

void
dsp_noise_add (DspNoise *noise, float rms, float *samples, gsize count)
{
  add (*noise, rms / BYTE_SUM_RMS, samples, count);
  noise->position += (guint32) count;
}

float *
dsp_noise_new_periodic (guint32 seed, double rms, gsize length)
{
  const DspNoise noise = dsp_noise_init (seed);
  const double magnitude = rms / sqrt ((double) length - 2);
  dsp_fft_auto float complex *lines = dsp_fft_alloc_complex (length / 2 + 1);
  dsp_fft_auto float *samples = dsp_fft_alloc_real (length);

  for (guint32 k = 1; k < length / 2; k++)
    lines[k] = magnitude * cexp (2 * G_PI * I * scramble (noise.position + k, noise.key) / 0x1p32);
  dsp_fft_inverse (lines, samples, length);
  return g_memdup2 (samples, length * sizeof *samples);
}
