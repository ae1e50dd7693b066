/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* When and how a played noise shows in a captured channel. */
#pragma once

#include <gst/dsp/samples.h>

typedef struct {
  gboolean is_heard;
  double time_s; /* in the captured signal, where the played one starts */
  gboolean is_inverted;
  double level_dbfs; /* of the captured signal while it lasts */
} EcallArrival;

/* Looks for the start of @played from @earliest_s to @latest_s in @captured. Only the telephone
 * band counts, with all its frequencies alike, so that the path's tone does not move the time. */
EcallArrival ecall_arrival_find (
    DspSignal played, DspSignal captured, double earliest_s, double latest_s);
