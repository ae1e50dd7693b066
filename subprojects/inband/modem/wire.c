/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "wire.h"

#include <math.h>
#include <string.h>

#define TONE_PEAK 20000
#define PLAIN_PULSE 20000
/* The raised preamble. */
#define RAISED_PLUS 25000
#define RAISED_MINUS (-15000)
#define RAISED_FLOOR 12000

#define FEEDBACK_SLOT_SAMPLES 32
#define FEEDBACK_VALUES 16
#define CODEWORD_SYMBOLS (INBAND_CODEWORD_SAMPLES / FEEDBACK_SLOT_SAMPLES)

static const int16_t pulse[] = { 40, -200, 560, -991, -1400, 7636, 15000, 7636, -1400, -991, 560,
  -200, 40 };

static const struct {
  int tone_hz;
  int slot_samples;
  int leading_zeros;
  int version_samples;
  int field_starts[VERSION_FIELDS];
} modes[INBAND_MODES] = {
  [INBAND_MODE_FAST] = { 500, 16, 3, 10560, { 160, 3520, 6880 } },
  [INBAND_MODE_ROBUST] = { 800, 32, 5, 18560, { 160, 6240, 12320 } },
};
static const int field_symbols[VERSION_FIELDS + 1] = { 0, 150, 300, VERSION_SYMBOLS };

/* TS 26.267 table 3, sent from the left. */
static const uint64_t codewords[INBAND_CODEWORDS] = { 0xA72F29841FAB376, 0x4C41FD66ED27179,
  0x97A8C41FAB37693, 0xDBE9397946107EA };

const InbandEventKind inband_codeword_kinds[INBAND_CODEWORDS] = { INBAND_EVENT_START,
  INBAND_EVENT_NACK, INBAND_EVENT_ACK, INBAND_EVENT_SEND };

/* TS 26.267 5.1.6: five periods of one sequence, the outer two negated and overlapping. */
#define SHARED_END -1, -1, -1
#define PERIOD 1, 1, 1, 1, -1, 1, -1, 1, 1, -1, -1, 1, SHARED_END
#define NEGATED_MIDDLE -1, 1, -1, 1, -1, -1, 1, 1, -1
const int8_t inband_preamble_signs[PREAMBLE_PULSES] = { SHARED_END, NEGATED_MIDDLE, PERIOD, PERIOD,
  PERIOD, NEGATED_MIDDLE, 1, 1, 1 };

int
inband_slot_samples (InbandMode mode)
{
  return modes[mode].slot_samples;
}

int
inband_burst_samples (InbandMode mode)
{
  return INBAND_SYNC_SAMPLES + INBAND_VERSIONS * modes[mode].version_samples;
}

int
inband_wire_tone_hz (InbandMode mode)
{
  return modes[mode].tone_hz;
}

WireField
inband_wire_field (InbandMode mode, int index)
{
  int version = index / VERSION_FIELDS, part = index % VERSION_FIELDS;
  WireField field = {
    .start = INBAND_SYNC_SAMPLES + version * modes[mode].version_samples +
        modes[mode].field_starts[part],
    .first_symbol = version * VERSION_SYMBOLS + field_symbols[part],
    .symbols = field_symbols[part + 1] - field_symbols[part],
  };

  field.end = field.start + field.symbols * modes[mode].slot_samples;
  return field;
}

int16_t
inband_wire_sync_sample (InbandMode mode, bool raised, int position)
{
  /* The tone's phase and rounding are unverified. */
  if (position < INBAND_TONE_SAMPLES)
    return (int16_t) lround (
        TONE_PEAK * sin (2 * WIRE_PI * modes[mode].tone_hz * position / INBAND_RATE_HZ));

  int before_last = PREAMBLE_LAST_SAMPLE - position;
  int index = PREAMBLE_PULSES - 1 - before_last / PULSE_SPACING;

  if (before_last % PULSE_SPACING != 0 || index < 0)
    return raised ? RAISED_FLOOR : 0;
  if (raised)
    return inband_preamble_signs[index] > 0 ? RAISED_PLUS : RAISED_MINUS;
  return (int16_t) (inband_preamble_signs[index] * PLAIN_PULSE);
}

/* The lower half of the symbols rotate the base waveform; the upper half mirror them, negated. */
int16_t
inband_wire_symbol_sample (
    const int16_t *base, int slot_samples, int values, int symbol, int position)
{
  bool negated = symbol >= values / 2;
  int rotation = (negated ? values - 1 - symbol : symbol) * (2 * slot_samples / values);
  int16_t sample = base[(position + slot_samples - rotation) % slot_samples];

  return (int16_t) (negated ? -sample : sample);
}

void
inband_wire_waveforms (InbandTables *tables)
{
  int16_t base[FEEDBACK_SLOT_SAMPLES] = { 0 };

  memset (tables->pulses, 0, sizeof tables->pulses);
  for (int mode = 0; mode < INBAND_MODES; mode++)
    memcpy (tables->pulses[mode] + modes[mode].leading_zeros, pulse, sizeof pulse);

  memcpy (base, pulse, sizeof pulse);
  for (int word = 0; word < INBAND_CODEWORDS; word++) {
    for (int n = 0; n < INBAND_CODEWORD_SAMPLES; n++) {
      int digit = CODEWORD_SYMBOLS - 1 - n / FEEDBACK_SLOT_SAMPLES;
      int symbol = (int) (codewords[word] >> 4 * digit & 0xf);

      tables->codewords[word][n] = inband_wire_symbol_sample (
          base, FEEDBACK_SLOT_SAMPLES, FEEDBACK_VALUES, symbol, n % FEEDBACK_SLOT_SAMPLES);
    }
  }
}

bool
inband_wire_is_usual_pulse (const int16_t *base, InbandMode mode)
{
  return memcmp (base + modes[mode].leading_zeros, pulse, sizeof pulse) == 0;
}
