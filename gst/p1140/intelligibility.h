/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the two directions of 8.6 and 8.11.2 share. P.1140 leaves these clauses for further study,
 * so the methods are our choice, and there is no limit. */
#pragma once

#include "result.h"

/* Less speech than this is no sentence. */
#define P1140_SHORTEST_SPEECH_S 1.0

static inline void
p1140_set_index (P1140Result *result, double index, const char *name)
{
  p1140_set_value (result, index, name);
  p1140_detail_text (result, "limit", "None: P.1140 leaves method and limit for further study");
}
