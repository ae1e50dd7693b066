/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "steps.h"

#include <gst/ecall/prelude.h>
#include <gst/ecall/util/number.h>

#include <math.h>

#define MAX_SUM_MS 2000.0

static gboolean
parse_step (const char *entry, IvsStep *step)
{
  g_auto (GStrv) parts = g_strsplit (entry, ":", 2);

  return parts[1] && ecall_number_parse (parts[0], &step->time_s) &&
      ecall_number_parse (parts[1], &step->change_ms) && step->time_s >= 0;
}

gboolean
ivs_steps_parse (IvsSteps *steps, const char *text, GError **error)
{
  g_auto (GStrv) entries = g_strsplit_set (text ? text : "", ", ", -1);
  double latest_s = 0, sum_ms = 0;

  *steps = (IvsSteps){ .list = g_array_new (FALSE, FALSE, sizeof (IvsStep)) };
  for (char **entry = entries; *entry; entry++) {
    IvsStep step;

    if (!**entry)
      continue;
    if (!parse_step (*entry, &step) || step.time_s < latest_s) {
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
          "jitter-steps has \"%.40s\". Write SECONDS:MS, from 0 s on and in order of time, as in "
          "14.1:20,20:-10.",
          *entry);
      return FALSE;
    }
    latest_s = step.time_s;
    sum_ms += step.change_ms;
    if (fabs (sum_ms) > MAX_SUM_MS) {
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
          "jitter-steps has moved the delay by more than %.0f ms at \"%.40s\". Use smaller steps.",
          MAX_SUM_MS, *entry);
      return FALSE;
    }
    steps->lowest_ms = MIN (steps->lowest_ms, sum_ms);
    steps->highest_ms = MAX (steps->highest_ms, sum_ms);
    g_array_append_val (steps->list, step);
  }
  return TRUE;
}

void
ivs_steps_clear (IvsSteps *steps)
{
  g_clear_pointer (&steps->list, g_array_unref);
}
