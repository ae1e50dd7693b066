/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The emergency call of a post-crash test, taken live or read from a recording. */
#pragma once

#include <gst/base/gstadapter.h>
#include <gst/ecall/ecall.h>

/* The name, in a pipeline, of the modem whose messages count. */
#define CALL_MODEM "post-crash-modem"
/* Brings any audio to the modem's format. No dither, so that silence stays silent. */
#define CALL_CONVERT "audioconvert dithering=none ! audioresample quality=10"
#define CALL_CAPS "audio/x-raw,format=S16LE,rate=8000,layout=interleaved"

typedef struct {
  GBytes *msd; /* the first that arrived, or NULL */
  GPtrArray *heard; /* the modem's results and events, as GstStructure */
  char *recording; /* its path, or NULL */
  char *fault; /* why the call broke off, or NULL */
  /* Only a live call knows these. */
  gboolean is_live;
  double voice_start_s, voice_s;
  gboolean vehicle_spoke, operator_spoke;
} Call;

typedef struct {
  char *line_in, *line_out, *operator_in, *operator_out; /* gst-launch fragments */
  double wait_s, voice_s; /* 0: until the testers say so */
} LiveOptions;

Call call_init (void);
void call_clear (Call *call);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Call, call_clear)

/* gst_parse_launch(), but any fault is fatal. */
GstElement *call_launch (const char *description, GError **error);

/* Stops a pipeline and releases it. */
typedef GstElement CallPipeline;
void call_pipeline_free (CallPipeline *pipeline);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CallPipeline, call_pipeline_free)

/* Moves samples out of @queue, and makes up with zeros for those that it lacks. */
void call_take_samples (GstAdapter *queue, gint16 *samples, gsize n_samples);

/* Keeps what the modem says, and the first error. */
void call_take_message (Call *call, GstMessage *message);

/* The 140 bytes in a result of the modem, or NULL. */
const char *call_msd_hex (const GstStructure *structure);

/* @modem is "PROP=VALUE ..." for ecallmodem. */
gboolean call_read_recording (Call *call, const char *path, const char *modem, GError **error);

/* Is the answering point: receives the MSD unless @call has one, then connects the operator.
 * Records to @path throughout. Fails only if the call cannot start; later faults go to @call. */
gboolean call_take_live (
    Call *call, const LiveOptions *options, const char *modem, const char *path, GError **error);
