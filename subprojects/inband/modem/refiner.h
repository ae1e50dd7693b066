/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Corrects the probabilities of a fast burst's symbols with a small convolutional network.
 *
 * A codec of low rate has too few pulses for ours, so it drops, moves and repeats them in ways that
 * no linear filter describes. The network sees five slots on either side, and was trained on
 * simulated calls through GSM, AMR, filters and noise. */
#ifndef INBAND_REFINER_H
#define INBAND_REFINER_H

#include "wire.h"

/* A slot's samples, the same after the equaliser, and its symbol's probabilities. */
#define REFINER_SLOT_SAMPLES 16
#define REFINER_INPUTS (2 * REFINER_SLOT_SAMPLES + SYMBOL_VALUES)
#define REFINER_UNITS 40
#define REFINER_LAYERS 3
#define REFINER_TAPS 3

/* Layer by layer: a row of outputs for each input, and then one of biases. */
#define REFINER_WEIGHTS \
  ((REFINER_TAPS * (REFINER_INPUTS + (REFINER_LAYERS - 1) * REFINER_UNITS) + REFINER_LAYERS) * \
          REFINER_UNITS + \
      (REFINER_UNITS + 1) * SYMBOL_VALUES)

extern const int8_t inband_refiner_weights[REFINER_WEIGHTS];

typedef struct {
  float p[SYMBOL_VALUES];
} Symbol;

/* No symbol is ruled out, since no model of the line describes every accident. */
#define MIN_PROBABILITY 1e-4f

static inline float
floor_probability (float probability)
{
  return MIN_PROBABILITY + (1 - SYMBOL_VALUES * MIN_PROBABILITY) * probability;
}

typedef struct {
  float weights[REFINER_WEIGHTS];
  float features[2][MAX_FIELD_SYMBOLS][REFINER_UNITS]; /* the caller puts the inputs in the first */
} Refiner;

void inband_refiner_reset (Refiner *refiner);
void inband_refiner_process (Refiner *refiner, Symbol *symbols, int count);

#endif
