/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What goes over the line, after TS 26.267. "Unverified" marks what only the code of TS 26.268
 * could settle. */
#ifndef INBAND_WIRE_H
#define INBAND_WIRE_H

#include <inband/signals.h>

#define WIRE_PI 3.14159265358979323846

/* The preamble's last pulse is the sync frame's last sample. */
#define PREAMBLE_PULSES 69
#define PULSE_SPACING 22
#define PREAMBLE_LAST_SAMPLE (INBAND_SYNC_SAMPLES - 1)

/* A sync fragment is 64 zeros and the last 576 samples of the plain preamble. */
#define FRAGMENT_SAMPLES 640
#define FRAGMENT_ZEROS 64
#define FRAGMENT_PULSES 27

#define CODEWORD_SAMPLE 2560
#define HLACK_FIRST_SAMPLE 2240
#define HLACK_SECOND_SAMPLE (HLACK_FIRST_SAMPLE + INBAND_CODEWORD_SAMPLES)

#define SYMBOL_BITS 3
#define SYMBOL_VALUES 8
#define SYMBOL_PLACES 4 /* where in its slot a pulse can be */
#define VERSION_SYMBOLS (INBAND_VERSION_BITS / SYMBOL_BITS)
#define VERSION_FIELDS 3
#define BURST_FIELDS (INBAND_VERSIONS * VERSION_FIELDS)
#define BURST_SYMBOLS (INBAND_VERSIONS * VERSION_SYMBOLS)
#define MAX_FIELD_SYMBOLS 160

/* The coded block. Each encoder's tail parity follows its parity. */
#define TAIL_BITS 3
#define ENCODER_STEPS (INBAND_BLOCK_BITS + TAIL_BITS)
#define CODED_TAIL(encoder) (INBAND_BLOCK_BITS + (encoder) *TAIL_BITS)
#define CODED_PARITY(encoder) (CODED_TAIL (2) + (encoder) *ENCODER_STEPS)
#define ENCODER_STATES 8

/* A run of symbols. A sync fragment follows it at once. */
typedef struct {
  int start; /* samples from the burst's start */
  int end;
  int first_symbol; /* counted over the whole burst */
  int symbols;
} WireField;

WireField inband_wire_field (InbandMode mode, int index);

/* +1 or -1. */
extern const int8_t inband_preamble_signs[PREAMBLE_PULSES];

int inband_wire_tone_hz (InbandMode mode);
int16_t inband_wire_sync_sample (InbandMode mode, bool raised, int position);

/* Sample `position` of the slot of `symbol`, out of `values` symbols made from `base`. */
int16_t inband_wire_symbol_sample (
    const int16_t *base, int slot_samples, int values, int symbol, int position);

/* Fills in one encoder's tail and parity from the scrambled bits at the start of `coded`. The
 * first encoder ignores `interleaver`. */
void inband_run_encoder (uint8_t coded[INBAND_CODED_BITS], int encoder, const int16_t *interleaver);

/* Fills in the pulses and the codewords. */
void inband_wire_waveforms (InbandTables *tables);

bool inband_wire_is_usual_pulse (const int16_t *base, InbandMode mode);

extern const InbandEventKind inband_codeword_kinds[INBAND_CODEWORDS];

/* The codewords of an HLACK, 0 and 1, carry its high and its low two bits (unverified). */
static inline int
wire_hlack_shift (int codeword)
{
  return codeword == 0 ? 2 : 0;
}

/* Which end of a byte goes first is unverified, so the tables say. */
static inline int
wire_bit_shift (const InbandTables *tables, int bit)
{
  return tables->lsb_first ? bit % 8 : 7 - bit % 8;
}

/* An encoder's state is its three registers, the newest on top. Feedback 1 + D^2 + D^3. */
static inline int
wire_feedback (int state)
{
  return (state >> 1 ^ state) & 1;
}

static inline int
wire_next_state (int state, int input)
{
  return (input ^ wire_feedback (state)) << 2 | state >> 1;
}

/* 1 + D + D^3, as in figure 6. The text repeats the feedback polynomial here: a misprint. */
static inline int
wire_parity (int state, int input)
{
  return (input ^ wire_feedback (state) ^ state >> 2 ^ state) & 1;
}

#endif
