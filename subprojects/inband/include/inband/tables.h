/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The modem's tables. Three of them exist only in the code that 3GPP attaches to TS 26.268, so the
 * modem takes them as data. */
#ifndef INBAND_TABLES_H
#define INBAND_TABLES_H

#include <stdbool.h>
#include <stdint.h>

#define INBAND_BLOCK_BITS 1148 /* the MSD and its CRC */
#define INBAND_CODED_BITS 3456
#define INBAND_VERSIONS 8
#define INBAND_VERSION_BITS 1380
#define INBAND_MAX_SLOT_SAMPLES 32
#define INBAND_CODEWORDS 4
#define INBAND_CODEWORD_SAMPLES 480

typedef enum {
  INBAND_MODE_FAST,
  INBAND_MODE_ROBUST,
  INBAND_MODES,
} InbandMode;

typedef struct {
  int16_t scrambler[INBAND_BLOCK_BITS]; /* 0 or 1 */
  int16_t interleaver[INBAND_BLOCK_BITS]; /* the second encoder's input i is bit interleaver[i] */
  int16_t versions[INBAND_VERSIONS][INBAND_VERSION_BITS]; /* indices into the coded block */
  int16_t pulses[INBAND_MODES][INBAND_MAX_SLOT_SAMPLES]; /* symbol 0; 16 samples in fast mode */
  int16_t codewords[INBAND_CODEWORDS][INBAND_CODEWORD_SAMPLES]; /* START, NACK, ACK, SEND */
  int16_t lsb_first; /* 1 if a byte's least significant bit goes first, otherwise 0 */
} InbandTables;

/* Fills in our own scrambler, interleaver and versions. With them the modem talks only to itself.
 */
void inband_tables_stand_in (InbandTables *tables);

/* `inverse` may not be `interleaver`. */
void inband_interleaver_invert (
    const int16_t interleaver[INBAND_BLOCK_BITS], int16_t inverse[INBAND_BLOCK_BITS]);

/* The names of the arrays in TS 26.268. */
#define INBAND_ARRAY_SCRAMBLER "scramblingSeq"
#define INBAND_ARRAY_INTERLEAVER "interleaverSeq"
#define INBAND_ARRAY_VERSIONS "redVerIndex"
#define INBAND_ARRAY_FAST_PULSE "m4smp_ulPulse"
#define INBAND_ARRAY_ROBUST_PULSE "m8smp_ulPulse"
#define INBAND_ARRAY_CODEWORDS "dlPcmData"

typedef struct {
  const char *array;
  int index; /* the first bad value, or -1 if the fault is in the whole array */
  const char *problem;
} InbandTablesFault;

/* Whether the modem can work with these tables. If not, and `fault` is given, it says why. */
bool inband_tables_check (const InbandTables *tables, InbandTablesFault *fault);

#endif
