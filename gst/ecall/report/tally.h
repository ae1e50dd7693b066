/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What follows from a series of results, in bounded memory: the counts, what was withheld, the
 * deviations, and the round-trip delay that a send and a receive result make together. */
#pragma once

#include "guidance.h"

#include <gst/p1140/figures.h>

#define ECALL_N_BANDS 2

/* What a result counts as, in the order in which reports name them. */
typedef enum {
  ECALL_COUNT_FAILED,
  ECALL_COUNT_LAB_FAILED, /* a test of the lab, which says nothing against the unit */
  ECALL_COUNT_INVALID,
  ECALL_COUNT_PASSED,
  ECALL_COUNT_INFO,
  ECALL_COUNT_WITHHELD,
  ECALL_N_COUNTS
} EcallCount;

/* P.1140 6.10.1 and 6.2. */
gboolean ecall_tests_the_lab (const GstEcallResult *result);

EcallCount ecall_count_of (const GstEcallResult *result);

typedef struct {
  guint counts[ECALL_N_COUNTS];
  GQueue withheld; /* of GstStructure, one for each test however often it was measured */
  GList *deviation_codes; /* of the warnings that are deviations, in the order met */
  EcallUnverified unverified;
  GstEcallResult *longest[ECALL_N_BANDS][2]; /* the send and the receive delay */
  char *withheld_delay[ECALL_N_BANDS]; /* why the round trip cannot pass, or NULL */
  GstEcallResult *round_trip[ECALL_N_BANDS]; /* NULL until both delays are there */
} EcallTally;

/* A tally starts zeroed. The counts include its round trips. */
void ecall_tally_add (EcallTally *tally, const GstEcallResult *result);
void ecall_tally_clear (EcallTally *tally);

/* Counts the delays of `whole` too, in each band where `tally` has one of its own. */
void ecall_tally_adopt_delays (EcallTally *tally, const GList *whole);

guint ecall_tally_total (const EcallTally *tally);

/* Both give new structures with a clause, a title and a reason. A round trip is lost if one of its
 * delays is among the entries of `not_run`, or if the only one is too long by itself. */
GList *ecall_tally_list_withheld (const EcallTally *tally);
GList *ecall_tally_list_lost_round_trips (const EcallTally *tally, const GList *not_run);

/* The clauses of a band's round trip, and of its delays: direction 0 is send, and 1 is receive. */
const char *ecall_round_trip_clause (P1140Band band);
const char *ecall_delay_clause (P1140Band band, int direction);

/* Whether a tally made this result. */
gboolean ecall_tally_made (const GstEcallResult *result);
