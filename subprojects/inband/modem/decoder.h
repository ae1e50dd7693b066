/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The turbo decoder. It combines every version received so far, and takes the symbols into its
 * loop: what the code says of two bits of a symbol sharpens the third. */
#ifndef INBAND_DECODER_H
#define INBAND_DECODER_H

#include "demodulator.h"
#include "trellis.h"

typedef struct {
  const InbandTables *tables;
  int16_t inverse[INBAND_BLOCK_BITS]; /* of the tables' interleaver */
  const int16_t *interleaver; /* the one being tried */
  Trellis trellises[2];
  TrellisScratch scratch;
  int16_t cells[TRELLIS_STEPS]; /* trellis_cell() of each step */
  /* Odds. Tables may send a bit any number of times, so their product needs a double's range. */
  float sent[BURST_SYMBOLS][SYMBOL_BITS]; /* from its symbol, each time a bit was sent */
  double received[INBAND_CODED_BITS]; /* the product of those */
  float extrinsic[INBAND_CODED_BITS]; /* from the code */
  int64_t crc_looks; /* since the reset; each could pass a wrong MSD, once in 2^28 */
} Decoder;

typedef struct {
  uint8_t msd[INBAND_PAYLOAD_BYTES];
  InbandParity parity;
} Decoded;

void inband_decoder_reset (Decoder *decoder, const InbandTables *tables);

/* Iterates on the burst's first `count` symbols for as long as that helps, going on from where the
 * last call stopped. True if the CRC is right and the parity fits the tables. */
bool inband_decoder_continue (Decoder *decoder, const Symbol *symbols, int count, Decoded *out);

/* Starts afresh and tries every reading: the tables' interleaver, its inverse, and the MSD's own
 * bits without the code. True if the CRC is right. */
bool inband_decoder_try_all (Decoder *decoder, const Symbol *symbols, int count, Decoded *out);

#endif
