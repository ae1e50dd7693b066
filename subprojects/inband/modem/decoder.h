/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The turbo decoder. It combines every version received so far, and takes the symbols into its
 * loop: what the code says of two bits of a symbol sharpens the third. */
#ifndef INBAND_DECODER_H
#define INBAND_DECODER_H

#include "demodulator.h"
#include "trellis.h"

typedef struct {
  const InbandTables *tables;
  Trellis trellises[2];
  TrellisScratch scratch;
  int16_t cells[TRELLIS_STEPS]; /* trellis_cell() of each step */
  /* Odds. Tables may send a bit any number of times, so their product needs a double's range. */
  float sent[BURST_SYMBOLS][SYMBOL_BITS]; /* from its symbol, each time a bit was sent */
  double received[INBAND_CODED_BITS]; /* the product of those */
  float extrinsic[INBAND_CODED_BITS]; /* from the code */
} Decoder;

void inband_decoder_reset (Decoder *decoder, const InbandTables *tables);

/* Iterates on the burst's first `count` symbols for as long as that helps, going on from where the
 * last call stopped. True if the CRC is right. */
bool inband_decoder_process (
    Decoder *decoder, const Symbol *symbols, int count, uint8_t msd[INBAND_PAYLOAD_BYTES]);

#endif
