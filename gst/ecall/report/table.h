/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The table for a terminal. Its columns are fixed, so that rows can be printed as they come. */
#pragma once

#include "outcome.h"

typedef struct {
  const char *clause, *name, *value, *unit, *limit, *verdict;
} EcallCells;

void ecall_table_heading (GString *out);

/* A cell that is NULL is empty. */
void ecall_table_row (GString *out, EcallCells cells);

/* Indented under a row, and wrapped. */
void ecall_table_remark (GString *out, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* The row of a result, its reason, and its other checks but for recommendations that are met.
 * `said` holds what was last printed of each kind, which is not repeated; make it with
 * ecall_table_said_new(). */
void ecall_table_figures (GString *out, const GstEcallResult *result, GHashTable *said);

/* The same with every check, and its warnings. */
void ecall_table_result (GString *out, const GstEcallResult *result, GHashTable *said);
GHashTable *ecall_table_said_new (void);

/* What is unverified, missing or deviates, and as the last line "FAIL: 1 failed, 2 passed". */
void ecall_table_outcome (GString *out, const EcallOutcome *outcome);
