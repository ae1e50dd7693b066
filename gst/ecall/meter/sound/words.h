/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whether words of four bytes hold 32-bit samples, or 24-bit ones in their low three bytes. arecord
 * writes the second for S24_LE under a header that fits both, so only the values can tell. ALSA's
 * file plugin even writes floats under it. */
#pragma once

#include "header.h"

/* How much louder the second reading is. */
#define ECALL_WORDS_STEP_DB 48.1648

typedef struct {
  guint32 bits; /* that are set in any word */
  gboolean exceeds_24; /* some word's top byte is more than its sign */
  guint64 n_just_below_zero; /* as 24 bits under a top byte of 0 */
  guint64 n_midway; /* far from 0 in both directions, read in that way */
  gboolean is_no_float; /* some word would be an absurd one */
  guint32 exponents; /* a bit for each that positive floats would have, modulo 32 */
  double least_power, most_power; /* of the blocks that are not silent */
} EcallWords;

/* Takes little-endian words. Returns whether more could change the reading. */
gboolean ecall_words_add (EcallWords *words, const guint8 *data, gsize size);

typedef enum {
  ECALL_WORDS_SURE,
  ECALL_WORDS_LIKELY, /* the other reading is no recording that a bench makes */
  ECALL_WORDS_UNSURE,
} EcallWordsCertainty;

typedef struct {
  gboolean is_24;
  EcallWordsCertainty certainty;
  gboolean is_float;
  gboolean fills_32; /* unlike silence, which is read as 32 bits too */
} EcallWordsReading;

EcallWordsReading ecall_words_judge (const EcallWords *words, EcallWordsClaim claim);
