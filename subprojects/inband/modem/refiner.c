/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "refiner.h"

#include <math.h>
#include <string.h>

#define WEIGHT_STEP (1.0f / 64)

/* How many slots lie between a layer's taps. */
static const int spacings[REFINER_LAYERS] = { 1, 1, 3 };

void
inband_refiner_reset (Refiner *refiner)
{
  for (int i = 0; i < REFINER_WEIGHTS; i++)
    refiner->weights[i] = WEIGHT_STEP * (float) inband_refiner_weights[i];
}

/* `outputs` is a constant at each call, so the sums stay in registers. */
static inline void
add_rows (float *restrict sums, int outputs, const float *rows, const float *in, int inputs)
{
  for (int i = 0; i < inputs; i++, rows += outputs) {
#pragma GCC unroll 40
    for (int j = 0; j < outputs; j++)
      sums[j] += in[i] * rows[j];
  }
}

/* Every layer but the first adds to its input. Returns where the next layer's weights are. */
static const float *
run_layer (Refiner *refiner, int layer, const float *weights, int count)
{
  float (*in)[REFINER_UNITS] = refiner->features[layer % 2];
  float (*out)[REFINER_UNITS] = refiner->features[(layer + 1) % 2];
  int inputs = layer == 0 ? REFINER_INPUTS : REFINER_UNITS;
  const float *biases = weights + REFINER_TAPS * inputs * REFINER_UNITS;

  for (int slot = 0; slot < count; slot++) {
    float sums[REFINER_UNITS];

    memcpy (sums, biases, sizeof sums);
    for (int tap = 0; tap < REFINER_TAPS; tap++) {
      int from = slot + (tap - 1) * spacings[layer];

      if (from >= 0 && from < count)
        add_rows (sums, REFINER_UNITS, weights + tap * inputs * REFINER_UNITS, in[from], inputs);
    }
    for (int j = 0; j < REFINER_UNITS; j++)
      out[slot][j] = (sums[j] > 0 ? sums[j] : 0) + (layer > 0 ? in[slot][j] : 0);
  }
  return biases + REFINER_UNITS;
}

/* The network gives the logarithm of a factor for the square root of each probability. */
static void
correct_symbol (Symbol *symbol, const float *features, const float *weights)
{
  float scores[SYMBOL_VALUES], best = -INFINITY, sum = 0;

  memcpy (scores, weights + REFINER_UNITS * SYMBOL_VALUES, sizeof scores);
  add_rows (scores, SYMBOL_VALUES, weights, features, REFINER_UNITS);
  for (int value = 0; value < SYMBOL_VALUES; value++)
    best = scores[value] > best ? scores[value] : best;
  for (int value = 0; value < SYMBOL_VALUES; value++)
    sum += symbol->p[value] = sqrtf (symbol->p[value]) * expf (scores[value] - best);
  for (int value = 0; value < SYMBOL_VALUES; value++)
    symbol->p[value] = floor_probability (symbol->p[value] / sum);
}

void
inband_refiner_process (Refiner *refiner, Symbol *symbols, int count)
{
  const float *weights = refiner->weights;

  for (int layer = 0; layer < REFINER_LAYERS; layer++)
    weights = run_layer (refiner, layer, weights, count);
  for (int slot = 0; slot < count; slot++)
    correct_symbol (&symbols[slot], refiner->features[REFINER_LAYERS % 2][slot], weights);
}
