/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "equaliser.h"

#include "history.h"

#include <math.h>
#include <string.h>

/* The pull towards the matched filter: worth this many examples, and this share of all others. */
#define PRIOR_EXAMPLES 40.0f
#define PRIOR_SHARE 0.02f
#define MEMORY 0.8f

static void
set_unit_energy (float *out, const float *in)
{
  float energy = dot_product (in, in, EQUALISER_TAPS);

  for (int i = 0; energy > 0 && i < EQUALISER_TAPS; i++)
    out[i] = in[i] / sqrtf (energy);
}

void
inband_equaliser_reset (Equaliser *equaliser, const float pulse[EQUALISER_TAPS])
{
  memset (equaliser, 0, sizeof *equaliser);
  set_unit_energy (equaliser->matched, pulse);
  set_unit_energy (equaliser->taps, pulse);
}

void
inband_equaliser_observe (
    Equaliser *equaliser, const float samples[EQUALISER_TAPS], float gain, float wanted)
{
  float scaled[EQUALISER_TAPS];

#pragma omp simd
  for (int i = 0; i < EQUALISER_TAPS; i++) {
    scaled[i] = gain * samples[i];
    equaliser->cross[i] += wanted * scaled[i];
  }
  for (int row = 0; row < EQUALISER_TAPS; row++) {
#pragma GCC unroll 24
    for (int i = 0; i < EQUALISER_TAPS; i++)
      equaliser->covariance[row][i] += scaled[row] * scaled[i];
  }
  equaliser->examples++;
}

/* Gaussian elimination in place. A positive definite matrix needs no pivoting. */
static void
solve (float matrix[EQUALISER_TAPS][EQUALISER_TAPS], float vector[EQUALISER_TAPS])
{
  for (int pivot = 0; pivot < EQUALISER_TAPS; pivot++) {
    for (int row = pivot + 1; row < EQUALISER_TAPS; row++) {
      float factor = matrix[row][pivot] / matrix[pivot][pivot];

      for (int i = pivot; i < EQUALISER_TAPS; i++)
        matrix[row][i] -= factor * matrix[pivot][i];
      vector[row] -= factor * vector[pivot];
    }
  }
  for (int row = EQUALISER_TAPS - 1; row >= 0; row--) {
    for (int i = row + 1; i < EQUALISER_TAPS; i++)
      vector[row] -= matrix[row][i] * vector[i];
    vector[row] /= matrix[row][row];
  }
}

void
inband_equaliser_update (Equaliser *equaliser)
{
  float matrix[EQUALISER_TAPS][EQUALISER_TAPS], taps[EQUALISER_TAPS];
  float energy = equaliser->covariance[EQUALISER_CENTRE][EQUALISER_CENTRE];

  if (energy < 1)
    return;

  float pull = energy * (PRIOR_SHARE + PRIOR_EXAMPLES / equaliser->examples);

  memcpy (matrix, equaliser->covariance, sizeof matrix);
  for (int row = 0; row < EQUALISER_TAPS; row++) {
    matrix[row][row] += pull;
    taps[row] = equaliser->cross[row] + pull * equaliser->matched[row];
    equaliser->cross[row] *= MEMORY;
    for (int i = 0; i < EQUALISER_TAPS; i++)
      equaliser->covariance[row][i] *= MEMORY;
  }
  equaliser->examples *= MEMORY;
  solve (matrix, taps);
  set_unit_energy (equaliser->taps, taps);
}
