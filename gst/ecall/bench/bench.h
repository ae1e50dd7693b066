/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plays samples on a rig and captures what comes back, live or through the rig's device. */
#pragma once

#include <gio/gio.h>
#include <gst/dsp/samples.h>
#include <gst/ecall/rig/roles.h>

typedef struct EcallLine EcallLine;

typedef struct {
  /* By capture channel, and all of one length. One that was not asked for has no samples. */
  DspSignal channels[ECALL_MAX_CHANNELS];
  float *memory[ECALL_MAX_CHANNELS];
  /* Why no figure may be taken from it, or NULL. Playing again may cure it. */
  char *fault;
  /* With a call: the frame at which its downlink starts, and the samples that 16 bits cut off. */
  gssize downlink_at;
  guint clipped_samples;
} EcallCapture;

void ecall_capture_free (EcallCapture *capture);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallCapture, ecall_capture_free)

typedef struct {
  /* By playback channel, at the rig's rate. Silence follows each; an empty one is silent. */
  DspSignal channels[ECALL_MAX_CHANNELS];
  gsize length; /* in frames */
  DspSignal noise; /* what cabin-mic is to hear, if the noise loudspeakers each play their own */
  guint64 wanted; /* a bit for each capture channel to keep; 0 keeps all */
  const char *device; /* in place of the rig's own, or NULL */
  EcallLine *line; /* the rig's call; without it, the call's channels are silent */
  /* Optional. Called in the caller's thread, with the number of frames captured so far. */
  void (*progress) (const EcallCapture *capture, gsize captured, gpointer data);
  gpointer data;
} EcallPlayback;

/* Blocks until it is over. A live capture starts with the playback and runs max-latency-ms longer,
 * so the sound lies somewhere within it. Nothing is played if a channel passes its ceiling. */
EcallCapture *ecall_bench_play (
    GstEcallRig *rig, const EcallPlayback *playback, GCancellable *cancellable, GError **error);

/* Whether the rig can play and capture, and GStreamer has the elements. Opens no device. */
gboolean ecall_bench_check (GstEcallRig *rig, GError **error);

gboolean ecall_bench_check_ceiling (
    GstEcallRig *rig, GstEcallRole output, DspSignal signal, GError **error);

/* For a live rig: what takes its playback channels to the device's sockets. */
char *ecall_bench_describe_playback (GstEcallRig *rig);

/* For a live rig: its capture channels, from the device's sockets and as floats. */
char *ecall_bench_describe_capture (GstEcallRig *rig);
