/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The verdict of a whole run, with all that qualifies it. Every form of report, and every exit
 * status, takes it from here. */
#pragma once

#include "tally.h"

#define ECALL_LAB_FAULT_TEXT \
  "The lab does not meet the standard's conditions, which is no failure of the unit. Correct " \
  "the lab and measure again."

typedef struct {
  GstEcallVerdict verdict;
  gboolean is_incomplete; /* nothing failed or was invalid, but something is missing */
  const char *heading; /* "PASS", "INCOMPLETE" and so on */
  const char *lab_fault; /* NULL unless a test of the lab failed */
  char *counts; /* "1 failed, 14 passed, 2 not run" */
  GPtrArray *missing; /* of GstStructure: clause, title, reason and kind, by clause */
  GPtrArray *deviations; /* of GstStructure: code and message */
  GPtrArray *warnings; /* the same, about the whole run */
  GPtrArray *unverified; /* the same, for each method that is */
} EcallOutcome;

/* Of a report's `fields` it reads those that are present. */
EcallOutcome *ecall_outcome_new (const EcallTally *tally, const GstStructure *fields);
void ecall_outcome_free (EcallOutcome *outcome);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallOutcome, ecall_outcome_free)

/* Whether an entry of `missing` is a test that was not run, and so has no result. */
gboolean ecall_missing_is_not_run (const GstStructure *entry);

/* Whether the exit status is 0. */
gboolean ecall_outcome_is_accepted (const EcallOutcome *outcome, gboolean require_complete);

/* "INCOMPLETE: 14 passed, 1 withheld; deviations: simulated-car". */
char *ecall_outcome_describe (const EcallOutcome *outcome);
