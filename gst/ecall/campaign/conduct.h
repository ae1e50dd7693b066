/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A campaign from its settings to the files that it leaves. */
#pragma once

#include "modem.h"

#include <gst/ecall/util/work.h>

#define CAMPAIGN_MAX_JOBS 256

/* The properties of GstEcallCampaign. */
typedef struct {
  char *out_dir, *config_path, *tables_path, *tones_path, *rows, *runs, *receiver;
  char *commands[MODEM_ENDS];
  guint trials, seed, jobs, acks;
  gboolean suite, restart;
  double timeout_s;
} CampaignSettings;

/* Everything that can be wrong with the input shows before the first call. @report is set once all
 * calls are made, even if a file then cannot be written. */
gboolean campaign_conduct (const CampaignSettings *settings, EcallWork *work,
    GstEcallReport **report, GCancellable *cancellable, GError **error);
