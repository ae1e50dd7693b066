/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "trials.h"

#include <gst/ecall/util/number.h>
#include <math.h>

static void
trial_clear (gpointer trial)
{
  g_free (((Trial *) trial)->outcome.fault);
}

static GArray *
list_trials (const GPtrArray *conditions, CampaignRun run, guint acks)
{
  GArray *trials = g_array_new (FALSE, FALSE, sizeof (Trial));

  g_array_set_clear_func (trials, trial_clear);
  for (guint i = 0; i < conditions->len; i++) {
    const Condition *condition = conditions->pdata[i];

    for (guint row = 0; row < condition->rows->len; row++) {
      Trial trial = { { condition, condition->rows->pdata[row], run, acks } };

      g_array_append_val (trials, trial);
    }
  }
  return trials;
}

TrialSet *
trial_set_new (const GPtrArray *conditions, const ModemChoice *modems, guint runs, guint acks)
{
  TrialSet *campaign = g_new0 (TrialSet, 1);

  campaign->conditions = conditions;
  campaign->modems = modems;
  for (CampaignRun run = 0; run < RUNS; run++)
    if (runs & 1U << run)
      campaign->trials[run] = list_trials (conditions, run, acks);
  return campaign;
}

void
trial_set_free (TrialSet *campaign)
{
  for (CampaignRun run = 0; run < RUNS; run++)
    g_clear_pointer (&campaign->trials[run], g_array_unref);
  g_free (campaign);
}

TrialSpan
trial_set_span (const TrialSet *campaign, CampaignRun run, guint condition)
{
  TrialSpan span = { &g_array_index (campaign->trials[run], Trial, 0), 0 };

  for (guint i = 0; i <= condition; i++) {
    span.first += span.count;
    span.count = span.first->call.condition->rows->len;
  }
  return span;
}

double
trial_span_mean_s (TrialSpan span, Metric metric)
{
  double sum_s = 0;

  for (const Trial *trial = span.first; trial < span.first + span.count; trial++)
    sum_s += trial_call_time_s (&trial->call, &trial->outcome, metric);
  return sum_s / span.count;
}

gboolean
condition_set_has (ConditionSet set, const Condition *condition)
{
  if (set == CONDITIONS_ERROR_FREE)
    return condition->is_standard_error_free;
  return condition->is_standard == (set == CONDITIONS_STANDARD);
}

double
trial_set_mean_s (const TrialSet *campaign, CampaignRun run, Metric metric, ConditionSet set)
{
  double sum_s = 0;
  guint count = 0;

  for (guint i = 0; i < campaign->conditions->len; i++) {
    TrialSpan span = trial_set_span (campaign, run, i);

    if (condition_set_has (set, span.first->call.condition)) {
      sum_s += trial_span_mean_s (span, metric);
      count++;
    }
  }
  /* Rounded, so that a mean exactly at a limit is not above it by the error of the sums. */
  return count ? round (1e9 * sum_s / count) / 1e9 : NAN;
}

static int
compare_rows (gconstpointer a, gconstpointer b)
{
  const TableRow *first = ((const Trial *) a)->call.row, *second = ((const Trial *) b)->call.row;

  return (first > second) - (first < second);
}

char *
trial_set_format_results (const TrialSet *campaign, CampaignRun run)
{
  g_autoptr (GArray) trials = g_array_new (FALSE, FALSE, sizeof (Trial));
  GString *text = g_string_new (NULL);

  g_array_append_vals (trials, campaign->trials[run]->data, campaign->trials[run]->len);
  g_array_sort (trials, compare_rows);
  for (guint i = 0; i < trials->len; i++) {
    const TrialCall *call = &g_array_index (trials, Trial, i).call;
    const CallOutcome *outcome = &g_array_index (trials, Trial, i).outcome;

    table_append_row (text, call->row);
    g_string_append_printf (text, " %s %c %s\n",
        ecall_fixed (trial_call_time_s (call, outcome, METRIC_FOM), 2).text,
        trial_call_succeeded (call, outcome) ? 'S' : 'F',
        outcome->frames[MOMENT_MSD] == CALL_NEVER ? "-" : table_format_msd (outcome->msd).text);
  }
  return g_string_free (text, FALSE);
}
