/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Playing one signal on a rig, for calibrate and check-rig. */
#pragma once

#include <gst/ecall/bench/bench.h>
#include <gst/p1140/signals/sound.h>

/* Every probe starts and ends with this much silence. The start shows the bench's own noise. */
#define PROBE_SILENCE_S 0.5

#define PROBE_FAIL(error, ...) \
  (g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED, __VA_ARGS__), FALSE)

/* The rig that --rig names, or NULL after printing why not. */
GstEcallRig *probe_open_rig (const char *path);

/* Plays again after a stall. */
EcallCapture *probe_run (GstEcallRig *rig, const EcallPlayback *playback, GError **error);

/* Plays @sound on every channel of @output. @device takes the place of the rig's, unless NULL. */
EcallCapture *probe_play (
    GstEcallRig *rig, const char *device, GstEcallRole output, P1140Sound sound, GError **error);

/* @cycle, repeated for @duration_s between the two silences, at an RMS of 1. It takes over @cycle.
 */
P1140Sound probe_sound_new (P1140Sound cycle, double duration_s);

/* The channel of @input, or an error if it clips or is not finite. */
gboolean probe_take (GstEcallRig *rig, const EcallCapture *capture, GstEcallRole input,
    DspSignal *signal, GError **error);

gboolean probe_is_clipped (DspSignal signal);

/* The scale of @role. An electrical role without one is on the G.711 scale; an acoustic one is NAN.
 */
double probe_scale_db (GstEcallRig *rig, GstEcallRole role);

/* The highest peak that @output can play. */
double probe_ceiling_dbfs (GstEcallRig *rig, GstEcallRole output);
