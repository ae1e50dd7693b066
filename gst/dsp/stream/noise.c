/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "noise.h"

#include "dispatch.h"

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
