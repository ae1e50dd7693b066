/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One stream to one device of PulseAudio, or of PipeWire's PulseAudio service.
 *
 * GStreamer's own elements cannot ask for what a bench needs. They name channels by loudspeaker
 * position, so that the server mixes them, and cannot name an "aux" channel at all. And they let
 * the server move a stream to another device. Here the stream has the device's own channel map,
 * and ends when the device does. Each function that fails has posted an error. */
#pragma once

#include <gst/audio/audio.h>
#include <pulse/pulseaudio.h>

#define PULSE_CAPS \
  "audio/x-raw, format = { F32LE, S32LE, S16LE }, layout = interleaved, " \
  "rate = [ 1, 384000 ], channels = [ 1, 32 ]"

typedef struct {
  GstElement *owner;
  gboolean captures;

  /* The owner's properties, under its object lock. */
  char *device, *server, *client_name, *stream_properties;
  guint buffer_us, latency_us;
  double volume;
  gboolean mute;

  gint channels; /* atomic: those of the device; 0 until it is found */

  /* The rest is under the loop's lock. */
  pa_threaded_mainloop *loop;
  pa_context *context;
  pa_stream *stream;
  char *name; /* of the device that was found */
  pa_channel_map map;
  GstAudioInfo info; /* of the owner's pad */
  gsize frame_bytes; /* of the stream, which may have more channels than the pad */
  gboolean is_flushing;
  gboolean has_run_dry; /* since the last write */
} PulseLink;

/* For an element that has a PulseLink at @offset. */
void pulse_link_install_properties (GObjectClass *klass, gsize offset);
void pulse_link_finalize (PulseLink *link);

/* Connects to the server, and finds the device. */
gboolean pulse_link_open (PulseLink *link);
void pulse_link_close (PulseLink *link);

/* What the owner's @pad can carry. */
GstCaps *pulse_link_get_caps (PulseLink *link, GstPad *pad, GstCaps *filter);

/* Makes the stream. N channels are the device's first N; a single one is the server's mix. */
gboolean pulse_link_set_caps (PulseLink *link, GstCaps *caps);

/* Makes the functions below return GST_FLOW_FLUSHING at once, or lets them wait again. */
void pulse_link_set_flushing (PulseLink *link, gboolean is_flushing);

/* Waits for the next piece, and starts the capture if it is paused. */
GstFlowReturn pulse_link_read (PulseLink *link, GstBuffer **buffer);
void pulse_link_pause_capture (PulseLink *link);

/* Waits until the server has taken all frames from *@done on, and counts them there. Posts a
 * warning if they come after a gap. */
GstFlowReturn pulse_link_write (PulseLink *link, const guint8 *samples, gsize frames, gsize *done);

/* Waits until all that was written has been played. */
GstFlowReturn pulse_link_drain (PulseLink *link);
