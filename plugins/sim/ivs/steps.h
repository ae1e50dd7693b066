/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The text of jitter-steps, read into a list. */
#pragma once

#include <glib.h>

typedef struct {
  double time_s, change_ms;
} IvsStep;

typedef struct {
  GArray *list; /* of IvsStep, in order of time */
  double lowest_ms, highest_ms; /* the range of their running sum, which starts at 0 */
} IvsSteps;

/* @text may be NULL. Clear @steps afterwards, even if this fails. */
gboolean ivs_steps_parse (IvsSteps *steps, const char *text, GError **error);
void ivs_steps_clear (IvsSteps *steps);
