/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Playing one signal on a rig, for a calibration or a wiring check. */
#pragma once

#include <gst/ecall/bench/bench.h>
#include <gst/ecall/util/work.h>
#include <gst/p1140/signals/sound.h>

/* Every probe starts and ends with this much silence. The start shows the bench's own noise. */
#define ECALL_PROBE_SILENCE_S 0.5

#define ECALL_PROBE_FAIL(error, ...) \
  (g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED, __VA_ARGS__), FALSE)

/* Where probes are played, and who is told. */
typedef struct {
  GstEcallRig *rig;
  const char *device; /* in place of the rig's own, or NULL */
  EcallWork *work;
  GCancellable *cancellable;
  /* For the progress: these probes fill from_s to to_s of the job's total_s. */
  const char *activity;
  double from_s, to_s, total_s;
  EcallLine *line; /* the rig's call, if the probes need it */
  /* Start at 0. */
  double played_s;
  gint64 start_us, announced_us;
} EcallProbeRun;

/* Plays again after a stall. */
EcallCapture *ecall_probe_capture (
    EcallProbeRun *run, const EcallPlayback *playback, GError **error);

/* Plays @sound on every channel of @output. */
EcallCapture *ecall_probe_play (
    EcallProbeRun *run, GstEcallRole output, P1140Sound sound, GError **error);

/* @cycle, repeated for @duration_s between the two silences, at an RMS of 1. It takes over @cycle.
 */
P1140Sound ecall_probe_sound_new (P1140Sound cycle, double duration_s);

/* The channel of @input, or an error if it clips or is not finite. */
gboolean ecall_probe_get_input (GstEcallRig *rig, const EcallCapture *capture, GstEcallRole input,
    DspSignal *signal, GError **error);

/* Takes the curve that the rig gives @role off @sound. An ear's is left on: it is the head's, which
 * a calibrator goes past. */
gboolean ecall_probe_equalise (
    GstEcallRig *rig, GstEcallRole role, P1140Sound *sound, GError **error);

/* The channel of @input as ecall_probe_get_input() gives it, and equalised. */
gboolean ecall_probe_hear (GstEcallRig *rig, const EcallCapture *capture, GstEcallRole input,
    P1140Sound *sound, GError **error);

gboolean ecall_probe_is_clipped (DspSignal signal);

/* The scale of @role. An electrical role without one is on the G.711 scale; an acoustic one is NAN.
 */
double ecall_probe_scale_db (GstEcallRig *rig, GstEcallRole role);

/* The highest peak that @output can play. */
double ecall_probe_ceiling_dbfs (GstEcallRig *rig, GstEcallRole output);
