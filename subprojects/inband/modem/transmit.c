/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The channel encoder and the two modulators. */
#include "wire.h"

#include <string.h>

#define PAYLOAD_BITS (8 * INBAND_PAYLOAD_BYTES)

uint32_t
inband_crc (const uint8_t *bits, int count)
{
  uint32_t remainder = 0;

  for (int i = 0; i < count; i++) {
    remainder = remainder << 1 ^ (uint32_t) bits[i] << INBAND_CRC_BITS;
    if (remainder >> INBAND_CRC_BITS)
      remainder ^= INBAND_CRC_POLYNOMIAL;
  }
  return remainder;
}

/* That the interleaver lists sources, not destinations, is unverified. The decoder tries both. */
void
inband_run_encoder (uint8_t coded[INBAND_CODED_BITS], int encoder, const int16_t *interleaver)
{
  int state = 0;

  for (int step = 0; step < ENCODER_STEPS; step++) {
    int input;

    if (step < INBAND_BLOCK_BITS) {
      input = coded[encoder ? interleaver[step] : step];
    } else {
      input = wire_feedback (state);
      coded[CODED_TAIL (encoder) + step - INBAND_BLOCK_BITS] = (uint8_t) input;
    }
    coded[CODED_PARITY (encoder) + step] = (uint8_t) wire_parity (state, input);
    state = wire_next_state (state, input);
  }
}

void
inband_burst_encode (InbandBurst *burst, const InbandTables *tables, InbandMode mode,
    const uint8_t msd[INBAND_PAYLOAD_BYTES])
{
  uint8_t coded[INBAND_CODED_BITS];

  for (int i = 0; i < PAYLOAD_BITS; i++)
    coded[i] = msd[i / 8] >> wire_bit_shift (tables, i) & 1;

  uint32_t crc = inband_crc (coded, PAYLOAD_BITS);

  for (int i = 0; i < INBAND_CRC_BITS; i++)
    coded[PAYLOAD_BITS + i] = crc >> (INBAND_CRC_BITS - 1 - i) & 1;
  for (int i = 0; i < INBAND_BLOCK_BITS; i++)
    coded[i] ^= (uint8_t) tables->scrambler[i];
  for (int encoder = 0; encoder < 2; encoder++)
    inband_run_encoder (coded, encoder, tables->interleaver);

  burst->mode = mode;
  for (int version = 0; version < INBAND_VERSIONS; version++)
    for (int i = 0; i < INBAND_VERSION_BITS; i++)
      burst->bits[version][i] = coded[tables->versions[version][i]];
}

/* `position` is at or after the field's start, and before the end of its fragment. */
static int16_t
field_sample (
    const InbandBurst *burst, const InbandTables *tables, const WireField *field, int position)
{
  if (position >= field->end) {
    int in_fragment = position - field->end;

    if (in_fragment < FRAGMENT_ZEROS)
      return 0;
    return inband_wire_sync_sample (
        burst->mode, false, INBAND_SYNC_SAMPLES - FRAGMENT_SAMPLES + in_fragment);
  }

  int slot_samples = inband_slot_samples (burst->mode), in_field = position - field->start;
  int index = field->first_symbol + in_field / slot_samples;
  const uint8_t *bits =
      &burst->bits[index / VERSION_SYMBOLS][index % VERSION_SYMBOLS * SYMBOL_BITS];

  return inband_wire_symbol_sample (tables->pulses[burst->mode], slot_samples, SYMBOL_VALUES,
      bits[0] << 2 | bits[1] << 1 | bits[2], in_field % slot_samples);
}

static int
larger (int a, int b)
{
  return a > b ? a : b;
}

void
inband_burst_render (
    const InbandBurst *burst, const InbandTables *tables, int position, int count, int16_t *out)
{
  int end = position + count;

  memset (out, 0, (size_t) count * sizeof *out);
  for (int n = larger (position, 0); n < end && n < INBAND_SYNC_SAMPLES; n++)
    out[n - position] = inband_wire_sync_sample (burst->mode, false, n);
  for (int index = 0; index < BURST_FIELDS; index++) {
    WireField field = inband_wire_field (burst->mode, index);

    for (int n = larger (position, field.start); n < end && n < field.end + FRAGMENT_SAMPLES; n++)
      out[n - position] = field_sample (burst, tables, &field, n);
  }
}

void
inband_sync_render (InbandMode mode, bool raised, int16_t out[INBAND_SYNC_SAMPLES])
{
  for (int n = 0; n < INBAND_SYNC_SAMPLES; n++)
    out[n] = inband_wire_sync_sample (mode, raised, n);
}

/* Every message has the fast mode's tone and the raised preamble. An HLACK negates them. */
void
inband_message_render (const InbandTables *tables, InbandEventKind kind, int value,
    int16_t out[INBAND_MESSAGE_SAMPLES])
{
  const size_t codeword_bytes = sizeof tables->codewords[0];

  memset (out, 0, INBAND_MESSAGE_SAMPLES * sizeof *out);
  inband_sync_render (INBAND_MODE_FAST, true, out);
  if (kind == INBAND_EVENT_HLACK) {
    for (int n = 0; n < INBAND_SYNC_SAMPLES; n++)
      out[n] = (int16_t) -out[n];
    for (int i = 0; i < 2; i++)
      memcpy (out + HLACK_FIRST_SAMPLE + i * INBAND_CODEWORD_SAMPLES,
          tables->codewords[value >> wire_hlack_shift (i) & 3], codeword_bytes);
  }
  for (int word = 0; word < INBAND_CODEWORDS; word++)
    if (inband_codeword_kinds[word] == kind)
      memcpy (out + CODEWORD_SAMPLE, tables->codewords[word], codeword_bytes);
}
