/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The last second of a signal. Each sample is stored twice, so that any span is contiguous. */
#ifndef INBAND_HISTORY_H
#define INBAND_HISTORY_H

#include <stdint.h>

#define HISTORY_SAMPLES 8192

typedef struct {
  int64_t end; /* the position of the next sample */
  float samples[2 * HISTORY_SAMPLES];
} History;

static inline void
history_push (History *history, float sample)
{
  uint64_t index = (uint64_t) history->end++ % HISTORY_SAMPLES;

  history->samples[index] = history->samples[index + HISTORY_SAMPLES] = sample;
}

/* The samples from `position` on. Those before the stream's start are 0. */
static inline const float *
history_at (const History *history, int64_t position)
{
  return history->samples + (uint64_t) position % HISTORY_SAMPLES;
}

static inline float
dot_product (const float *a, const float *b, int count)
{
  float sum = 0;

#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < count; i++)
    sum += a[i] * b[i];
  return sum;
}

#endif
