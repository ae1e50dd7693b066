/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "decoder.h"

#include <math.h>
#include <string.h>

#define MAX_ITERATIONS 24
/* An iteration that leaves more than this share of the expected errors is the last. */
#define MIN_PROGRESS 0.97f
/* Each look at the CRC could pass a wrong MSD, so it waits until few bits are in doubt. */
#define MAX_EXPECTED_ERRORS 10.0f
/* Of an encoder's parity, a poor line spoils about a tenth, and a wrong table a half. */
#define MAX_PARITY_CONFLICT 0.3
#define CONFLICTS_BY_CHANCE 3
#define MAX_PRODUCT 1e30

void
inband_decoder_reset (Decoder *decoder, const InbandTables *tables)
{
  decoder->tables = tables;
  inband_trellis_reset (&decoder->trellises[0]);
  inband_trellis_reset (&decoder->trellises[1]);
  for (int step = 0; step < TRELLIS_STEPS; step++)
    decoder->cells[step] = (int16_t) trellis_cell (step);
  for (int i = 0; i < INBAND_CODED_BITS; i++)
    decoder->received[i] = decoder->extrinsic[i] = 1;
  for (int i = 0; i < BURST_SYMBOLS; i++)
    for (int bit = 0; bit < SYMBOL_BITS; bit++)
      decoder->sent[i][bit] = 1;
}

/* The odds of each bit of a symbol, given the odds of its other two. */
static void
demap (const float *p, const float prior[SYMBOL_BITS], float odds[SYMBOL_BITS])
{
  float a = prior[0], b = prior[1], c = prior[2];
  float p00 = p[0] + p[1] * c, p01 = p[2] + p[3] * c, p10 = p[4] + p[5] * c, p11 = p[6] + p[7] * c;

  odds[0] = (p10 + p11 * b) / (p00 + p01 * b);
  odds[1] = (p01 + p11 * a) / (p00 + p10 * a);
  odds[2] = (p[1] + p[3] * b + (p[5] + p[7] * b) * a) / (p[0] + p[2] * b + (p[4] + p[6] * b) * a);
}

static double
limit_product (double product)
{
  product = product < MAX_PRODUCT ? product : MAX_PRODUCT;
  return product > 1 / MAX_PRODUCT ? product : 1 / MAX_PRODUCT;
}

static void
update_from_symbols (Decoder *decoder, const Symbol *symbols, int count)
{
  for (int i = 0; i < count; i++) {
    const int16_t *coded =
        &decoder->tables->versions[i / VERSION_SYMBOLS][i % VERSION_SYMBOLS * SYMBOL_BITS];
    float *sent = decoder->sent[i], prior[SYMBOL_BITS];

#pragma GCC unroll 3
    for (int bit = 0; bit < SYMBOL_BITS; bit++) {
      double others = decoder->received[coded[bit]] /= sent[bit];

      prior[bit] = limit_odds ((float) limit_product (others) * decoder->extrinsic[coded[bit]]);
    }
    demap (symbols[i].p, prior, sent);
#pragma GCC unroll 3
    for (int bit = 0; bit < SYMBOL_BITS; bit++)
      decoder->received[coded[bit]] = limit_product (decoder->received[coded[bit]] * sent[bit]);
  }
}

/* Where in the coded block an encoder's input at `step` is. */
static int
input_index (const Decoder *decoder, int encoder, int step)
{
  if (step >= INBAND_BLOCK_BITS)
    return CODED_TAIL (encoder) + step - INBAND_BLOCK_BITS;
  return encoder ? decoder->tables->interleaver[step] : step;
}

/* `extrinsic` holds, for a bit of the MSD, the product of what both trellises say. */
static void
update_from_trellis (Decoder *decoder, int encoder)
{
  Trellis *trellis = &decoder->trellises[encoder];

  for (int step = 0; step < ENCODER_STEPS; step++) {
    int cell = decoder->cells[step], input = input_index (decoder, encoder, step);
    float other = decoder->extrinsic[input] /= trellis->input_extrinsic[cell];

    trellis->input[cell] = limit_odds ((float) decoder->received[input] * other);
    trellis->parity[cell] = limit_odds ((float) decoder->received[CODED_PARITY (encoder) + step]);
  }
  inband_trellis_process (trellis, &decoder->scratch);
  for (int step = 0; step < ENCODER_STEPS; step++) {
    int cell = decoder->cells[step];

    decoder->extrinsic[input_index (decoder, encoder, step)] *= trellis->input_extrinsic[cell];
    decoder->extrinsic[CODED_PARITY (encoder) + step] = trellis->parity_extrinsic[cell];
  }
}

/* Decides the bits, descrambles them, and returns how many are expected to be wrong. */
static float
decide (const Decoder *decoder, uint8_t bits[INBAND_BLOCK_BITS])
{
  float errors = 0;

#pragma omp simd reduction(+ : errors)
  for (int i = 0; i < INBAND_BLOCK_BITS; i++) {
    float odds = limit_odds ((float) decoder->received[i] * decoder->extrinsic[i]);

    bits[i] = (uint8_t) ((odds > 1) ^ decoder->tables->scrambler[i]);
    errors += (odds < 1 ? odds : 1) / (1 + odds);
  }
  return errors;
}

/* On a clean line the MSD's own bits pass the CRC even if the sender has another interleaver. Such
 * a pair would fail on the first poor line, so it must not seem to work. */
static bool
parity_agrees (const Decoder *decoder, const uint8_t bits[INBAND_BLOCK_BITS])
{
  uint8_t coded[INBAND_CODED_BITS];

  memcpy (coded, bits, INBAND_BLOCK_BITS);
  inband_turbo_encode (coded, decoder->tables);
  for (int encoder = 0; encoder < 2; encoder++) {
    double weight = 0, conflict = 0;

    for (int i = CODED_PARITY (encoder); i < CODED_PARITY (encoder + 1); i++) {
      double odds = decoder->received[i], certainty = fabs (odds - 1) / (odds + 1);

      weight += certainty;
      conflict += (odds > 1) != coded[i] ? certainty : 0;
    }
    if (conflict > fmax (MAX_PARITY_CONFLICT * weight, CONFLICTS_BY_CHANCE))
      return false;
  }
  return true;
}

bool
inband_decoder_process (
    Decoder *decoder, const Symbol *symbols, int count, uint8_t msd[INBAND_PAYLOAD_BYTES])
{
  uint8_t bits[INBAND_BLOCK_BITS];
  float fewest = INBAND_BLOCK_BITS;

  for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    update_from_symbols (decoder, symbols, count);
    update_from_trellis (decoder, 0);
    update_from_trellis (decoder, 1);

    float errors = decide (decoder, bits);

    if (errors < MAX_EXPECTED_ERRORS && inband_crc (bits, INBAND_BLOCK_BITS) == 0 &&
        parity_agrees (decoder, bits)) {
      memset (msd, 0, INBAND_PAYLOAD_BYTES);
      for (int i = 0; i < 8 * INBAND_PAYLOAD_BYTES; i++)
        msd[i / 8] |= (uint8_t) (bits[i] << wire_bit_shift (i));
      return true;
    }
    if (errors > MIN_PROGRESS * fewest)
      break;
    fewest = errors;
  }
  return false;
}
