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

static void
start_afresh (Decoder *decoder, const int16_t *interleaver)
{
  decoder->interleaver = interleaver;
  inband_trellis_reset (&decoder->trellises[0]);
  inband_trellis_reset (&decoder->trellises[1]);
  for (int i = 0; i < INBAND_CODED_BITS; i++)
    decoder->received[i] = decoder->extrinsic[i] = 1;
  for (int i = 0; i < BURST_SYMBOLS; i++)
    for (int bit = 0; bit < SYMBOL_BITS; bit++)
      decoder->sent[i][bit] = 1;
}

void
inband_decoder_reset (Decoder *decoder, const InbandTables *tables)
{
  decoder->tables = tables;
  decoder->crc_looks = 0;
  inband_interleaver_invert (tables->interleaver, decoder->inverse);
  for (int step = 0; step < TRELLIS_STEPS; step++)
    decoder->cells[step] = (int16_t) trellis_cell (step);
  start_afresh (decoder, tables->interleaver);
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
  return encoder ? decoder->interleaver[step] : step;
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

static bool
parity_agrees (const Decoder *decoder, uint8_t coded[INBAND_CODED_BITS], int encoder,
    const int16_t *interleaver)
{
  double weight = 0, conflict = 0;

  inband_run_encoder (coded, encoder, interleaver);
  for (int i = CODED_PARITY (encoder); i < CODED_PARITY (encoder + 1); i++) {
    double odds = decoder->received[i], certainty = fabs (odds - 1) / (odds + 1);

    weight += certainty;
    conflict += (odds > 1) != coded[i] ? certainty : 0;
  }
  return conflict <= fmax (MAX_PARITY_CONFLICT * weight, CONFLICTS_BY_CHANCE);
}

/* On a clean line the MSD's own bits pass the CRC whatever the sender's interleaver is, so only the
 * parity shows how it reads the tables. */
static InbandParity
judge_parity (const Decoder *decoder, const uint8_t bits[INBAND_BLOCK_BITS])
{
  uint8_t coded[INBAND_CODED_BITS];

  for (int i = 0; i < INBAND_BLOCK_BITS; i++)
    coded[i] = (uint8_t) (bits[i] ^ decoder->tables->scrambler[i]);

  bool forward = parity_agrees (decoder, coded, 1, decoder->tables->interleaver);
  bool inverse = parity_agrees (decoder, coded, 1, decoder->inverse);

  if (!parity_agrees (decoder, coded, 0, NULL) || (!forward && !inverse))
    return INBAND_PARITY_FITS_NEITHER;
  if (forward && inverse)
    return INBAND_PARITY_UNTOLD;
  return forward ? INBAND_PARITY_FITS : INBAND_PARITY_FITS_INVERSE;
}

/* `errors` gets how many bits are expected to be wrong. */
static bool
crc_is_right (Decoder *decoder, float *errors, Decoded *out)
{
  uint8_t bits[INBAND_BLOCK_BITS];

  *errors = decide (decoder, bits);
  if (*errors >= MAX_EXPECTED_ERRORS)
    return false;
  decoder->crc_looks++;
  if (inband_crc (bits, INBAND_BLOCK_BITS) != 0)
    return false;
  *out = (Decoded){ .parity = judge_parity (decoder, bits) };
  for (int i = 0; i < 8 * INBAND_PAYLOAD_BYTES; i++)
    out->msd[i / 8] |= (uint8_t) (bits[i] << wire_bit_shift (decoder->tables, i));
  return true;
}

static bool
iterate (Decoder *decoder, const Symbol *symbols, int count, Decoded *out)
{
  float fewest = INBAND_BLOCK_BITS, errors;

  for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    update_from_symbols (decoder, symbols, count);
    update_from_trellis (decoder, 0);
    update_from_trellis (decoder, 1);
    if (crc_is_right (decoder, &errors, out))
      return true;
    if (errors > MIN_PROGRESS * fewest)
      break;
    fewest = errors;
  }
  return false;
}

bool
inband_decoder_continue (Decoder *decoder, const Symbol *symbols, int count, Decoded *out)
{
  if (decoder->interleaver != decoder->tables->interleaver)
    start_afresh (decoder, decoder->tables->interleaver);
  return iterate (decoder, symbols, count, out) && out->parity == INBAND_PARITY_FITS;
}

bool
inband_decoder_try_all (Decoder *decoder, const Symbol *symbols, int count, Decoded *out)
{
  float errors;

  start_afresh (decoder, decoder->tables->interleaver);
  if (iterate (decoder, symbols, count, out))
    return true;
  /* Before its first iteration the decoder holds plain hard decisions. */
  start_afresh (decoder, decoder->inverse);
  update_from_symbols (decoder, symbols, count);
  return crc_is_right (decoder, &errors, out) || iterate (decoder, symbols, count, out);
}
