/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All the calls of a campaign: making them on every core, and what they add up to. */
#pragma once

#include "journal.h"

typedef struct {
  Call call;
  CallOutcome outcome;
} Trial;

typedef struct {
  const GPtrArray *conditions;
  const ModemChoice *modems;
  /* For each run: a Trial for each row, condition by condition; NULL if it was not asked for. */
  GArray *trials[RUNS];
} Campaign;

/* The trials of one condition in one run. */
typedef struct {
  const Trial *first;
  guint count;
} TrialSpan;

/* @runs has bit 1 << run for each run to make. Borrows the other arguments. */
Campaign *campaign_new (
    const GPtrArray *conditions, const ModemChoice *modems, guint runs, guint acks);
void campaign_free (Campaign *campaign);

/* Makes the calls that the journal lacks, and shows its progress on standard error. */
gboolean campaign_run (Campaign *campaign, Journal *journal, guint jobs, GError **error);

TrialSpan campaign_span (const Campaign *campaign, Run run, guint condition);
double trial_span_mean_s (TrialSpan span, Metric metric);

/* The unweighted mean of the conditions' means (PD3 4); NaN if there is no such condition. */
double campaign_mean_s (const Campaign *campaign, Run run, Metric metric, gboolean error_free_only);

/* PD3's table of 15 columns, in the order of the configuration table. */
char *campaign_format_results (const Campaign *campaign, Run run);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Campaign, campaign_free)
