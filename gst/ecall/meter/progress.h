/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each channel's level since the last ecall-progress message. */
#pragma once

#include "collector.h"

#include <gst/ecall/rig/roles.h>

typedef struct {
  guint64 n_frames;
  double energies[ECALL_MAX_CHANNELS];
  float peaks[ECALL_MAX_CHANNELS];
} EcallProgress;

/* The frames until the next message is due; G_MAXSIZE if none ever is. */
gsize ecall_progress_frames_left (const EcallProgress *progress, const EcallCollector *collector);

/* Takes frames that the collector has just taken. Gives the message's structure when it is due. */
GstStructure *ecall_progress_add (
    EcallProgress *progress, const EcallCollector *collector, const float *frames, gsize n_frames);
