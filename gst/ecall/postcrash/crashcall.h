/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The emergency call of a post-crash test, answered live or read from a recording. */
#pragma once

#include <gst/base/gstadapter.h>
#include <gst/ecall/bench/pipeline.h>
#include <gst/ecall/recorded/listen.h>

/* The name, in a pipeline, of the ecallmodem or ecallsip whose messages count. */
#define CALL_MODEM "post-crash-modem"
/* Brings any audio to the modem's format. No dither, so that silence stays silent. */
#define CALL_CONVERT "audioconvert dithering=none ! audioresample quality=10"
#define CALL_CAPS "audio/x-raw,format=S16LE,rate=8000,layout=interleaved"
/* How much of a run's progress the call is. The rest is the testers' answers. */
#define CALL_PROGRESS_SHARE 0.5

typedef struct {
  GBytes *msd; /* the first that arrived, or NULL */
  GPtrArray *heard; /* the results and events, as GstStructure */
  char *recording; /* its path, or NULL */
  char *source; /* which call or channels of it, or NULL */
  char *sha256; /* of the recording, or NULL */
  char *fault; /* why the call broke off, or NULL */
  /* Only a live call knows these. */
  gboolean is_live;
  gboolean never_came; /* nobody called over SIP */
  double voice_start_s, voice_s;
  gboolean vehicle_spoke, operator_spoke;
} CrashCall;

/* Where the call comes from. */
typedef struct {
  CallRecording recording;
  char *modem; /* "PROP=VALUE ..." for ecallmodem, or with @sip for ecallsip; or NULL */
  char *sip; /* the ADDRESS:PORT to take a call on, or NULL */
  char *line_in, *line_out, *operator_in, *operator_out; /* gst-launch fragments */
  int line_in_channel, line_out_channel; /* -1: the device as a whole */
  double wait_s, voice_s; /* 0: until the testers say so */
} CrashSource;

static inline gboolean
crash_source_is_live (const CrashSource *source)
{
  return source->line_in || source->sip;
}

/* A fragment: ecallmodem with the user's properties, but with @role ("role=psap") whatever they
 * say. GStreamer refuses a property that is given twice. */
char *crash_source_describe_modem (const CrashSource *source, const char *role);

/* @msd is one that another answering point received, or NULL. */
CrashCall *crash_call_new (GBytes *msd);
void crash_call_free (CrashCall *call);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CrashCall, crash_call_free)

/* Keeps what the modem says. An EcallMessageFunc, whose @data is the call. */
void crash_call_note_message (GstMessage *message, gpointer data);

/* Keeps the first fault. @fault may be NULL. */
void crash_call_note_fault (CrashCall *call, const GError *fault);

/* Moves samples out of @queue, and makes up with zeros for those that it lacks. */
void crash_call_pop_samples (GstAdapter *queue, gint16 *samples, gsize n_samples);

/* The bytes of the MSD in a result, or NULL. */
const char *crash_call_msd_hex (const GstStructure *structure);

gboolean crash_call_read_recording (CrashCall *call, const CrashSource *source, EcallWork *work,
    GCancellable *cancellable, GError **error);

/* Is the answering point: receives the MSD unless @call has one, then connects the operator.
 * Records to @path throughout. Fails only if nothing was recorded; later faults go to @call, and a
 * cancel hangs up. */
gboolean crash_call_answer_live (CrashCall *call, const CrashSource *source, const char *path,
    EcallWork *work, GCancellable *cancellable, GError **error);
