/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which conditions of a table are those of TS 26.269 table 1. Its limits hold for these alone. */
#pragma once

#include "condition.h"

/* Sets `is_standard` on one condition at most for each of the standard's. */
void coverage_mark (GPtrArray *conditions);

typedef struct {
  guint standard, error_free; /* how many of the standard's conditions are there */
  guint fewest_trials; /* in one of those; if there is none, in any condition */
  guint unfit_patterns; /* conditions with pattern files that stand for none of the standard's */
} Coverage;

Coverage coverage_count (const GPtrArray *conditions);
