/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plays noise on each output channel in turn, and notes what each capture channel makes of it. */
#pragma once

#include "arrival.h"
#include "probe.h"

typedef enum {
  ECALL_CHANNEL_SOUND,
  ECALL_CHANNEL_SILENT,
  ECALL_CHANNEL_CLIPPED,
  ECALL_CHANNEL_NOT_FINITE
} EcallChannelState;

typedef struct {
  gboolean is_heard, is_inverted;
  double delay_ms; /* after the earliest sound that any channel heard */
  double level_dbfs;
  double drift_ppm; /* of the capture against the playback; NAN if unknown */
} EcallPath;

typedef struct {
  guint n_outputs, n_inputs;
  EcallPath paths[ECALL_MAX_CHANNELS][ECALL_MAX_CHANNELS]; /* by playback and capture channel */
  EcallChannelState inputs[ECALL_MAX_CHANNELS];
  double peak_dbfs[ECALL_MAX_CHANNELS];
} EcallSurvey;

/* Release it with g_free(). */
EcallSurvey *ecall_survey_make (EcallProbeRun *run, GError **error);
