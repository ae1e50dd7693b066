/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demodulator.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What the equaliser gives at the four places of a slot, in each condition of the line, when the
 * field's mean energy per slot is 1. */
static const struct {
  float pulse; /* the mean where the pulse was sent */
  float pulse_spread;
  float empty_spread;
  float repeat; /* how much of the previous frame comes again */
  float prior;
} conditions[LINE_CONDITIONS] = {
  { 1.00f, 0.07f, 0.05f, 0, 1 },
  { 1.00f, 0.16f, 0.10f, 0, 2 },
  { 0.80f, 0.16f, 0.12f, 0, 2 },
  { 1.15f, 0.22f, 0.18f, 0, 2 },
  { 0.90f, 0.22f, 0.20f, 0, 2 },
  { 0.80f, 0.30f, 0.30f, 0, 2 },
  { 0.60f, 0.28f, 0.20f, 0, 2 },
  { 1.20f, 0.40f, 0.32f, 0, 2 },
  { 0.85f, 0.50f, 0.45f, 0, 2 },
  { 0.40f, 0.30f, 0.25f, 0, 1 },
  /* A lost frame: muted, or filled with something else. */
  { 0, 0.08f, 0.08f, 0, 0.5f },
  { 0, 0.30f, 0.30f, 0, 0.5f },
  { 0, 0.90f, 0.90f, 0, 0.5f },
  /* A lost frame that was replaced by the one before it. */
  { 0, 0.06f, 0.06f, 1.0f, 0.1f },
  { 0, 0.17f, 0.17f, 0.9f, 0.3f },
  { 0, 0.30f, 0.30f, 0.8f, 0.3f },
};

#define CHANGES_PER_FRAME 1.5f
#define OCCUPANCY_MEMORY 0.9f
/* The previous field's level counts like this many slots of a field that has only begun. */
#define LEVEL_MEMORY_SLOTS 16.0f

void
inband_demodulator_reset (
    Demodulator *demodulator, const InbandTables *tables, InbandMode mode, bool inverted)
{
  const int16_t *base = tables->pulses[mode];
  int slot = inband_slot_samples (mode), peak = 0;
  float pulse[EQUALISER_TAPS] = { 0 };

  for (int n = 0; n < slot; n++)
    if (abs (base[n]) > abs (base[peak]))
      peak = n;
  for (int lag = -slot / 2; lag < slot / 2; lag++)
    if (abs (lag) < EQUALISER_CENTRE)
      pulse[EQUALISER_CENTRE + lag] = base[(peak + lag + slot) % slot];
  inband_equaliser_reset (&demodulator->equaliser, pulse);
  inband_refiner_reset (&demodulator->refiner);

  demodulator->refines = mode == INBAND_MODE_FAST && inband_wire_is_usual_pulse (base, mode);
  demodulator->slot_samples = slot;
  demodulator->polarity = inverted ? -1 : 1;
  demodulator->slot_energy = 0;
  for (int place = 0; place < SYMBOL_PLACES; place++)
    demodulator->centres[place] = (peak + place * slot / SYMBOL_PLACES) % slot;
  for (int c = 0; c < LINE_CONDITIONS; c++)
    demodulator->occupancy[c] = 0;
}

/* Cubic interpolation of `count` samples from `position` on. */
static void
interpolate (const History *input, double position, int count, float gain, float *out)
{
  double whole = floor (position);
  const float *in = history_at (input, (int64_t) whole - 1);
  float t = (float) (position - whole);
  float a = gain * -t * (t - 1) * (t - 2) / 6, b = gain * (t + 1) * (t - 1) * (t - 2) / 2;
  float c = gain * -(t + 1) * t * (t - 2) / 2, d = gain * (t + 1) * t * (t - 1) / 6;

#pragma omp simd
  for (int n = 0; n < count; n++)
    out[n] = a * in[n] + b * in[n + 1] + c * in[n + 2] + d * in[n + 3];
}

/* Copies the field with its timing, polarity and offset put right. */
static void
load_field (Demodulator *demodulator, const History *input, FieldSpan span)
{
  int slot = demodulator->slot_samples, count = span.symbols * slot + EQUALISER_TAPS;
  float sum = 0;

  for (int n = 0; n < count; n += slot)
    interpolate (input, span.start + n - EQUALISER_CENTRE + span.drift * n / slot,
        count - n < slot ? count - n : slot, demodulator->polarity, demodulator->samples + n);
#pragma omp simd reduction(+ : sum)
  for (int n = 0; n < count; n++)
    sum += demodulator->samples[n];
#pragma omp simd
  for (int n = 0; n < count; n++)
    demodulator->samples[n] -= sum / (float) count;
  demodulator->symbols = span.symbols;
}

static const float *
samples_around (const Demodulator *demodulator, int slot, int place)
{
  return demodulator->samples + slot * demodulator->slot_samples + demodulator->centres[place];
}

static void
estimate_pulses (Demodulator *demodulator)
{
  float slots = demodulator->slot_energy > 0 ? LEVEL_MEMORY_SLOTS : 0;
  float energy = slots * demodulator->slot_energy + 1;

  for (int slot = 0; slot < demodulator->symbols; slot++) {
    for (int place = 0; place < SYMBOL_PLACES; place++) {
      float pulse = dot_product (
          samples_around (demodulator, slot, place), demodulator->equaliser.taps, EQUALISER_TAPS);

      demodulator->pulses[slot][place] = pulse;
      energy += pulse * pulse;
    }
  }
  demodulator->gain = sqrtf ((slots + (float) demodulator->symbols) / energy);
}

/* e^x for x below 20, good to a few percent where it matters, and never 0. It vectorises. */
static inline float
rough_exp (float x)
{
  float y = 1 + (x > -40 ? x : -40) / 256;

  y *= y, y *= y, y *= y, y *= y;
  y *= y, y *= y, y *= y, y *= y;
  return y;
}

/* The density of each slot's four values, for each symbol in each condition. */
static void
weigh_slots (Demodulator *demodulator)
{
  float mean[LINE_CONDITIONS], on[LINE_CONDITIONS], off[LINE_CONDITIONS];
  float repeat[LINE_CONDITIONS], height[LINE_CONDITIONS];
  int frame_slots = INBAND_FRAME_SAMPLES / demodulator->slot_samples;

  for (int c = 0; c < LINE_CONDITIONS; c++) {
    float pulse_spread = conditions[c].pulse_spread, empty_spread = conditions[c].empty_spread;

    mean[c] = conditions[c].pulse;
    repeat[c] = conditions[c].repeat;
    on[c] = 0.5f / (pulse_spread * pulse_spread);
    off[c] = 0.5f / (empty_spread * empty_spread);
    height[c] = 1 / (pulse_spread * empty_spread * empty_spread * empty_spread);
  }

  for (int slot = 0; slot < demodulator->symbols; slot++) {
    float values[SYMBOL_PLACES][LINE_CONDITIONS], energy[LINE_CONDITIONS] = { 0 };
    float *evidence = memset (demodulator->evidence[slot], 0, sizeof energy);

    for (int place = 0; place < SYMBOL_PLACES; place++) {
      float now = demodulator->pulses[slot][place];
      float before = slot < frame_slots ? 0 : demodulator->pulses[slot - frame_slots][place];

#pragma omp simd
      for (int c = 0; c < LINE_CONDITIONS; c++) {
        values[place][c] = demodulator->gain * (now - repeat[c] * before);
        energy[c] += values[place][c] * values[place][c];
      }
    }
    for (int place = 0; place < SYMBOL_PLACES; place++) {
      float *plus = demodulator->densities[slot][place];
      float *minus = demodulator->densities[slot][SYMBOL_VALUES - 1 - place];

#pragma omp simd
      for (int c = 0; c < LINE_CONDITIONS; c++) {
        float v = values[place][c], rest = off[c] * (v * v - energy[c]);

        plus[c] = height[c] * rough_exp (rest - on[c] * (v - mean[c]) * (v - mean[c]));
        minus[c] = height[c] * rough_exp (rest - on[c] * (v + mean[c]) * (v + mean[c]));
        evidence[c] += plus[c] + minus[c];
      }
    }
  }
}

static float
sum_of (const float *values, int count)
{
  float sum = 0;

#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < count; i++)
    sum += values[i];
  return sum;
}

/* Takes a belief about the condition past one slot: it stays, or is drawn anew from `usual`. */
static void
advance (float *belief, const float *evidence, const float *usual, float change)
{
  float stay = (1 - change) / dot_product (belief, evidence, LINE_CONDITIONS);

#pragma omp simd
  for (int c = 0; c < LINE_CONDITIONS; c++)
    belief[c] = stay * belief[c] * evidence[c] + change * usual[c];
}

/* The forward-backward algorithm. The chain is reversible, so both passes are the same. */
static void
infer_symbols (Demodulator *demodulator, Symbol *out)
{
  float change = CHANGES_PER_FRAME * (float) demodulator->slot_samples / INBAND_FRAME_SAMPLES;
  float usual[LINE_CONDITIONS], belief[LINE_CONDITIONS], weights[LINE_CONDITIONS];

  for (int c = 0; c < LINE_CONDITIONS; c++)
    weights[c] = demodulator->occupancy[c] + conditions[c].prior;
  for (int c = 0; c < LINE_CONDITIONS; c++)
    usual[c] = weights[c] / sum_of (weights, LINE_CONDITIONS);

  memcpy (belief, usual, sizeof belief);
  for (int slot = 0; slot < demodulator->symbols; slot++) {
    memcpy (demodulator->predicted[slot], belief, sizeof belief);
    advance (belief, demodulator->evidence[slot], usual, change);
  }

  memcpy (belief, usual, sizeof belief);
  memset (demodulator->visits, 0, sizeof demodulator->visits);
  for (int slot = demodulator->symbols - 1; slot >= 0; slot--) {
    const float *evidence = demodulator->evidence[slot];

#pragma omp simd
    for (int c = 0; c < LINE_CONDITIONS; c++)
      weights[c] = demodulator->predicted[slot][c] * belief[c] / usual[c];

    float scale = 1 / dot_product (weights, evidence, LINE_CONDITIONS);

    for (int value = 0; value < SYMBOL_VALUES; value++)
      out[slot].p[value] = floor_probability (
          scale * dot_product (weights, demodulator->densities[slot][value], LINE_CONDITIONS));
#pragma omp simd
    for (int c = 0; c < LINE_CONDITIONS; c++)
      demodulator->visits[c] += scale * weights[c] * evidence[c];
    advance (belief, evidence, usual, change);
  }
}

static void
read_field (Demodulator *demodulator, Symbol *out)
{
  estimate_pulses (demodulator);
  weigh_slots (demodulator);
  infer_symbols (demodulator, out);
}

static void
adapt (Demodulator *demodulator, const Symbol *symbols)
{
  for (int slot = 0; slot < demodulator->symbols; slot++)
    for (int place = 0; place < SYMBOL_PLACES; place++)
      inband_equaliser_observe (&demodulator->equaliser, samples_around (demodulator, slot, place),
          demodulator->gain, symbols[slot].p[place] - symbols[slot].p[SYMBOL_VALUES - 1 - place]);
  inband_equaliser_update (&demodulator->equaliser);

  for (int c = 0; c < LINE_CONDITIONS; c++)
    demodulator->occupancy[c] =
        OCCUPANCY_MEMORY * demodulator->occupancy[c] + demodulator->visits[c];
}

void
inband_demodulator_read (
    Demodulator *demodulator, const History *input, FieldSpan span, bool learn, Symbol *out)
{
  load_field (demodulator, input, span);
  read_field (demodulator, out);
  if (learn) {
    adapt (demodulator, out);
    read_field (demodulator, out);
    demodulator->slot_energy = 1 / (demodulator->gain * demodulator->gain);
  }
}

void
inband_demodulator_describe_slot (
    const Demodulator *demodulator, int slot, const Symbol *symbol, float inputs[REFINER_INPUTS])
{
  const float *samples = demodulator->samples + slot * REFINER_SLOT_SAMPLES;
  float gain = 2 * demodulator->gain;

  for (int n = 0; n < REFINER_SLOT_SAMPLES; n++) {
    *inputs++ = gain * samples[EQUALISER_CENTRE + n];
    *inputs++ = gain / 2 * dot_product (samples + n, demodulator->equaliser.taps, EQUALISER_TAPS);
  }
  memcpy (inputs, symbol->p, sizeof symbol->p);
}

void
inband_demodulator_process (
    Demodulator *demodulator, const History *input, FieldSpan span, bool learn, Symbol *out)
{
  inband_demodulator_read (demodulator, input, span, learn, out);
  if (!demodulator->refines)
    return;
  for (int slot = 0; slot < span.symbols; slot++)
    inband_demodulator_describe_slot (
        demodulator, slot, &out[slot], demodulator->refiner.features[0][slot]);
  inband_refiner_process (&demodulator->refiner, out, span.symbols);
}

float
inband_symbols_information (const Symbol *symbols, int count)
{
  float bits = 0;

  for (const Symbol *symbol = symbols; symbol < symbols + count; symbol++) {
    bits += SYMBOL_BITS;
    for (int value = 0; value < SYMBOL_VALUES; value++)
      if (symbol->p[value] > 10 * MIN_PROBABILITY)
        bits += symbol->p[value] * log2f (symbol->p[value]);
  }
  return bits;
}
