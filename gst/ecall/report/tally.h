/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What follows from a series of results, in constant memory: the counts, the verdict of the whole,
 * and the round-trip delay that a send and a receive result make together. */
#pragma once

#include "result.h"

#define ECALL_N_BANDS 2

typedef struct {
  guint counts[GST_ECALL_VERDICT_FAIL + 1];
  GstEcallResult *longest[ECALL_N_BANDS][2]; /* the send and the receive delay */
  GstEcallResult *round_trip[ECALL_N_BANDS]; /* NULL until both are there */
} EcallTally;

/* A tally starts zeroed. The counts include its round trips. */
void ecall_tally_add (EcallTally *tally, const GstEcallResult *result);
void ecall_tally_clear (EcallTally *tally);

/* Counts the delays of `whole` too, in each band where `tally` has one of its own. */
void ecall_tally_adopt_delays (EcallTally *tally, const GList *whole);

guint ecall_tally_total (const EcallTally *tally);

/* The highest verdict, and at least `invalid` where there is no result or the run broke off. */
GstEcallVerdict ecall_tally_verdict (const EcallTally *tally, gboolean incomplete);

/* "2 failed, 1 invalid, 14 passed", or "nothing was measured". */
char *ecall_tally_describe (const EcallTally *tally, gboolean incomplete);

/* Whether a tally made this result. */
gboolean ecall_tally_made (const GstEcallResult *result);
