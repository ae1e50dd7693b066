/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns a field of a burst into the probabilities of its symbols.
 *
 * A speech codec treats the pulses well in one frame, badly in the next, and now and then loses a
 * frame and makes one up. So the line is taken to move between a few conditions, as a hidden
 * Markov model, and each slot is weighed by the condition that it and its neighbours suggest. */
#ifndef INBAND_DEMODULATOR_H
#define INBAND_DEMODULATOR_H

#include "equaliser.h"
#include "history.h"
#include "refiner.h"

#define LINE_CONDITIONS 16
/* How many samples beyond its slots a field needs, on either side. */
#define DEMODULATOR_MARGIN (EQUALISER_CENTRE + 4)

/* Where a field lies in the input. */
typedef struct {
  double start;
  double drift; /* samples gained per symbol */
  int symbols;
} FieldSpan;

typedef struct {
  int slot_samples;
  int centres[SYMBOL_PLACES];
  float polarity;
  Equaliser equaliser;
  Refiner refiner;
  bool refines; /* it knows only the fast mode, with the pulse of TS 26.267 */
  float occupancy[LINE_CONDITIONS]; /* slots spent in each condition, with a prior */
  float slot_energy; /* of the previous field, or 0 */

  /* The field in hand. */
  int symbols;
  float samples[MAX_FIELD_SYMBOLS * INBAND_MAX_SLOT_SAMPLES + EQUALISER_TAPS];
  float pulses[MAX_FIELD_SYMBOLS][SYMBOL_PLACES];
  float gain;
  float densities[MAX_FIELD_SYMBOLS][SYMBOL_VALUES][LINE_CONDITIONS];
  float evidence[MAX_FIELD_SYMBOLS][LINE_CONDITIONS];
  float predicted[MAX_FIELD_SYMBOLS][LINE_CONDITIONS];
  float visits[LINE_CONDITIONS];
} Demodulator;

void inband_demodulator_reset (
    Demodulator *demodulator, const InbandTables *tables, InbandMode mode, bool inverted);

/* With `learn`, which suits a whole field whose timing is sure, it also adapts to the line. */
void inband_demodulator_process (
    Demodulator *demodulator, const History *input, FieldSpan span, bool learn, Symbol *out);

/* The same without the refiner, and what that is told of a slot afterwards. They train it. */
void inband_demodulator_read (
    Demodulator *demodulator, const History *input, FieldSpan span, bool learn, Symbol *out);
void inband_demodulator_describe_slot (
    const Demodulator *demodulator, int slot, const Symbol *symbol, float inputs[REFINER_INPUTS]);

/* The information in these symbols, in bits. */
float inband_symbols_information (const Symbol *symbols, int count);

#endif
