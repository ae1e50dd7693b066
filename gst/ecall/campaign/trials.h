/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All the calls of a campaign: making them on every core, and what they add up to. */
#pragma once

#include "journal.h"

#include <gst/ecall/util/work.h>

typedef struct {
  TrialCall call;
  CallOutcome outcome;
} Trial;

typedef struct {
  const GPtrArray *conditions;
  const ModemChoice *modems;
  /* For each run: a Trial for each row, condition by condition; NULL if it was not asked for. */
  GArray *trials[RUNS];
} TrialSet;

/* The trials of one condition in one run. */
typedef struct {
  const Trial *first;
  guint count;
} TrialSpan;

/* @runs has bit 1 << run for each run to make. Borrows the other arguments. */
TrialSet *trial_set_new (
    const GPtrArray *conditions, const ModemChoice *modems, guint runs, guint acks);
void trial_set_free (TrialSet *campaign);

/* Makes the calls that the journal lacks, @jobs at a time, and tells @work of its progress. */
gboolean trial_set_run (TrialSet *campaign, CampaignJournal *journal, guint jobs, EcallWork *work,
    GCancellable *cancellable, GError **error);

TrialSpan trial_set_span (const TrialSet *campaign, CampaignRun run, guint condition);
double trial_span_mean_s (TrialSpan span, Metric metric);

typedef enum {
  CONDITIONS_STANDARD,
  CONDITIONS_ERROR_FREE, /* of the standard's */
  CONDITIONS_EXTRA,
} ConditionSet;

gboolean condition_set_has (ConditionSet set, const Condition *condition);

/* The unweighted mean of the conditions' means (PD3 4); NaN if there is no such condition. */
double trial_set_mean_s (
    const TrialSet *campaign, CampaignRun run, Metric metric, ConditionSet set);

/* PD3's table of 15 columns, in the order of the configuration table. */
char *trial_set_format_results (const TrialSet *campaign, CampaignRun run);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (TrialSet, trial_set_free)
