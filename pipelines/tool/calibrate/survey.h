/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plays noise on each output channel in turn, and notes what each capture channel makes of it. */
#pragma once

#include "arrival.h"
#include "probe.h"

typedef enum {
  CHANNEL_SOUND,
  CHANNEL_SILENT,
  CHANNEL_CLIPPED,
  CHANNEL_NOT_FINITE
} ChannelState;

typedef struct {
  gboolean is_heard, is_inverted;
  double delay_ms; /* after the earliest sound that any channel heard */
  double level_dbfs;
  double drift_ppm; /* of the capture against the playback; NAN if unknown */
} Path;

typedef struct {
  guint n_outputs, n_inputs;
  Path paths[ECALL_MAX_CHANNELS][ECALL_MAX_CHANNELS]; /* by playback and capture channel */
  ChannelState inputs[ECALL_MAX_CHANNELS];
  double peak_dbfs[ECALL_MAX_CHANNELS];
} Survey;

/* Release it with g_free(). */
Survey *survey_take (GstEcallRig *rig, GError **error);
