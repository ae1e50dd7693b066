/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One trial: a call between two modems through both channels, timed as PD3 6.1 says. */
#pragma once

#include "condition.h"
#include "modem.h"
#include "standard.h"

#define CALL_NEVER (-1)

typedef struct {
  const Condition *condition;
  const TableRow *row;
  CampaignRun run;
  guint acks; /* before the HLACKs */
} TrialCall;

/* The things that happen in a call, in the order of a journal's columns. */
typedef enum {
  MOMENT_IVS_SOUND, /* the first frame that is not all zeros */
  MOMENT_PSAP_SOUND,
  MOMENT_START_HEARD,
  MOMENT_MSD, /* right or wrong */
  MOMENT_HLACK_HEARD, /* with the right value */
  MOMENTS
} Moment;

typedef struct {
  int frames[MOMENTS]; /* counted from 0 as the call connects, or CALL_NEVER */
  int sends; /* how many SENDs had begun to reach the PSAP when it answered */
  int hlacks; /* how many the PSAP had sent when the call ended, up to five */
  guint8 msd[INBAND_PAYLOAD_BYTES]; /* as delivered */
  char *fault; /* what a modem program did wrong, or NULL */
  double cpu_s, modem_cpu_s; /* of this process; 0 for a call from the journal */
} CallOutcome;

/* Fails only if the call could not be made, or was cancelled. A bad modem is an outcome. */
gboolean trial_call_run (const TrialCall *call, const ModemChoice *modems, CallOutcome *outcome,
    GCancellable *cancellable, GError **error);

gboolean trial_call_succeeded (const TrialCall *call, const CallOutcome *outcome);
gboolean trial_call_delivered_wrong_msd (const TrialCall *call, const CallOutcome *outcome);

/* STANDARD_CALL_LIMIT_S if the call failed, or one of the metric's two moments never came. */
double trial_call_time_s (const TrialCall *call, const CallOutcome *outcome, Metric metric);

/* Everything but the modems that decides the outcome, as text. */
char *trial_call_describe (const TrialCall *call);
