/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "line.h"

#include <gst/app/gstappsrc.h>
#include <gst/dsp/filter.h>
#include <gst/ecall/bench/fragment.h>
#include <gst/ecall/bench/pipeline.h>
#include <gst/ecall/util/debug.h>
#include <math.h>
#include <string.h>

ECALL_DEBUG_CATEGORY ("ecallbench", "Playing, capturing and calibrating")

#define NARROWBAND_HZ 8000
#define FULL_SCALE 32768.0f
/* How long a unit has to call by itself, before we call it back, and between our tries. */
#define FIRST_DIAL_S 2
#define NEXT_DIAL_S 10
/* A new call's packets must have come for a while, for the jitter buffer to find their middle. */
#define SETTLING_S 1
/* With DTX, AMR still sends a packet every 160 ms. */
#define MUTE_S 1
#define NOT_CUED (-1)

/* The element's `call`. */
typedef struct {
  gboolean is_idle, has_voice, can_dial;
  char codec[64];
  int number, rate_hz, received, lost, late, restarts;
  double codec_delay_ms, lateness_ms;
} CallStatus;

struct EcallLine {
  GstEcallRig *rig;
  EcallWork *work;
  GCancellable *cancellable;
  EcallPipeline *pipeline;
  GstElement *sip;
  guint rate_hz;
  gboolean takes_any_rate;
  gint64 origin_us; /* the time of the line's first sample; places count samples from there */
  gint64 cue_delay_us;
  CallStatus connected, at_cue, at_end;
  gboolean was_interrupted;
  DspSignal original; /* the downlink at the rig's rate */
  guint clipped_samples;

  GMutex lock; /* over what follows */
  gint64 sent, heard; /* the places of the next samples */
  gint16 *downlink;
  gsize downlink_length;
  gint64 downlink_place;
  gboolean is_recording;
  GArray *uplink; /* of floats */
  gint64 uplink_place;
};

static CallStatus
get_status (const EcallLine *line)
{
  g_autoptr (GstStructure) call = NULL;
  CallStatus status = { .is_idle = TRUE };

  g_object_get (line->sip, "call", &call, NULL);
  if (!call)
    return status;

  const char *state = gst_structure_get_string (call, "state");
  const char *codec = gst_structure_get_string (call, "codec");
  status.is_idle = g_strcmp0 (state, "idle") == 0;
  status.has_voice = g_strcmp0 (state, "voice") == 0 && codec;
  g_strlcpy (status.codec, codec ? codec : "", sizeof status.codec);
  gst_structure_get_boolean (call, "can-dial", &status.can_dial);
  gst_structure_get_int (call, "number", &status.number);
  gst_structure_get_int (call, "rate", &status.rate_hz);
  gst_structure_get_int (call, "packets-received", &status.received);
  gst_structure_get_int (call, "packets-lost", &status.lost);
  gst_structure_get_int (call, "packets-late", &status.late);
  gst_structure_get_int (call, "restarts", &status.restarts);
  gst_structure_get_double (call, "codec-delay-ms", &status.codec_delay_ms);
  gst_structure_get_double (call, "send-lateness-ms", &status.lateness_ms);
  return status;
}

static gboolean
is_same_call (const CallStatus *a, const CallStatus *b)
{
  return a->has_voice && b->has_voice && a->number == b->number && g_str_equal (a->codec, b->codec);
}

static void
on_need_data (GstAppSrc *source, guint bytes, gpointer data)
{
  EcallLine *line = data;
  const gint64 count = line->rate_hz * ECALL_CALL_FRAME_MS / 1000;
  gint16 *samples = g_new0 (gint16, count);
  GstBuffer *buffer = gst_buffer_new_wrapped (samples, count * sizeof *samples);

  g_mutex_lock (&line->lock);
  for (gint64 i = 0; line->downlink_place != NOT_CUED && i < count; i++) {
    const gint64 at = line->sent + i - line->downlink_place;
    if (at >= 0 && at < (gint64) line->downlink_length)
      samples[i] = line->downlink[at];
  }
  GST_BUFFER_PTS (buffer) = gst_util_uint64_scale (line->sent, GST_SECOND, line->rate_hz);
  GST_BUFFER_DURATION (buffer) = ECALL_CALL_FRAME_MS * GST_MSECOND;
  line->sent += count;
  g_mutex_unlock (&line->lock);
  gst_app_src_push_buffer (source, buffer);
}

static GstFlowReturn
on_heard (const float *samples, gsize count, GstBuffer *buffer, gpointer data)
{
  EcallLine *line = data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&line->lock);

  if (line->is_recording)
    g_array_append_vals (line->uplink, samples, (guint) count);
  line->heard += (gint64) count;
  return GST_FLOW_OK;
}

static char *
describe (const EcallLine *line, GError **error)
{
  g_autofree char *call = g_strdup (gst_ecall_rig_get_value (line->rig, "rig", "call"));
  g_autofree char *buffer = ecall_fragment_get (call, "jitter-buffer-ms");
  g_autofree char *ours = g_strdup_printf ("name=line jitter-buffer-ms=%.0f",
      gst_ecall_rig_get_number (line->rig, "rig", "jitter-buffer-ms"));

  if (buffer || !ecall_fragment_override (&call, "ecallsip", ours)) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING, "%s",
        buffer ? "jitter-buffer-ms counts as system delay, so give it a line of its own in [rig]"
               : "call= needs the element ecallsip");
    return NULL;
  }
  return g_strdup_printf ("appsrc name=line-out format=time "
                          "caps=audio/x-raw,format=S16LE,layout=interleaved,channels=1,rate=%u "
                          "! %s ! audioconvert ! audio/x-raw,format=F32LE "
                          "! appsink name=line-in async=false",
      line->rate_hz, call);
}

static gboolean
start (EcallLine *line, GError **error)
{
  g_autofree char *description = describe (line, error);
  GstAppSrcCallbacks callbacks = { .need_data = on_need_data };

  if (!description || !(line->pipeline = ecall_pipeline_new (description, error)))
    return FALSE;
  line->sip = ecall_pipeline_get (line->pipeline, "line");
  gst_app_src_set_callbacks (
      GST_APP_SRC (ecall_pipeline_get (line->pipeline, "line-out")), &callbacks, line, NULL);
  ecall_pipeline_tap (line->pipeline, "line-in", on_heard, line);

  /* A clock of its own, since the program may have set the shared one to another type. */
  GstElement *pipeline = line->pipeline->element;
  g_autoptr (GstClock) clock = gst_object_ref_sink (
      g_object_new (GST_TYPE_SYSTEM_CLOCK, "clock-type", GST_CLOCK_TYPE_MONOTONIC, NULL));
  gst_pipeline_use_clock (GST_PIPELINE (pipeline), clock);
  gst_element_set_start_time (pipeline, GST_CLOCK_TIME_NONE);
  line->origin_us = g_get_monotonic_time ();
  gst_element_set_base_time (pipeline, line->origin_us * GST_USECOND);
  return ecall_pipeline_start (line->pipeline, error);
}

EcallLine *
ecall_line_new (
    GstEcallRig *rig, guint rate_hz, EcallWork *work, GCancellable *cancellable, GError **error)
{
  g_autoptr (EcallLine) line = g_new (EcallLine, 1);

  *line = (EcallLine){ rig, work, cancellable, .rate_hz = rate_hz ? rate_hz : NARROWBAND_HZ,
    .takes_any_rate = rate_hz == ECALL_LINE_ANY_RATE, .downlink_place = NOT_CUED,
    .uplink = g_array_new (FALSE, FALSE, sizeof (float)) };
  g_mutex_init (&line->lock);
  if (start (line, error))
    return g_steal_pointer (&line);
  g_prefix_error (error, "%s, line %u: ", gst_ecall_rig_get_path (rig),
      gst_ecall_rig_get_line (rig, "rig", "call"));
  return NULL;
}

void
ecall_line_free (EcallLine *line)
{
  g_clear_pointer (&line->pipeline, ecall_pipeline_free);
  g_array_unref (line->uplink);
  g_free (line->downlink);
  g_mutex_clear (&line->lock);
  g_free (line);
}

/* Lets some time pass. FALSE if the line has stopped, or the job. */
static gboolean
wait_s (EcallLine *line, double duration_s, GError **error)
{
  const gint64 end_us = g_get_monotonic_time () + (gint64) (duration_s * G_USEC_PER_SEC);

  do {
    if (g_cancellable_set_error_if_cancelled (line->cancellable, error) ||
        !ecall_pipeline_poll (line->pipeline, ECALL_PIPELINE_POLL_MS, error))
      return FALSE;
    g_ptr_array_set_size (line->pipeline->messages, 0);
  } while (!line->pipeline->ended && g_get_monotonic_time () < end_us);
  if (line->pipeline->ended)
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "ecallsip takes no more calls. Remove calls= from the rig's call=");
  return !line->pipeline->ended;
}

gboolean
ecall_line_is_connected (EcallLine *line)
{
  const CallStatus now = get_status (line);

  return is_same_call (&line->connected, &now);
}

gboolean
ecall_line_is_idle (EcallLine *line)
{
  return get_status (line).is_idle;
}

static gboolean
wait_for_voice (EcallLine *line, double dial_at_s, GError **error)
{
  const double patience_s = gst_ecall_rig_get_number (line->rig, "rig", "call-wait-s");
  const gint64 start_us = g_get_monotonic_time ();
  g_autofree char *address = NULL;
  CallStatus now = get_status (line);

  g_object_get (line->sip, "address", &address, NULL);
  if (!now.has_voice)
    ecall_work_notice (line->work, "Waiting for a call on %s. %s", address,
        now.can_dial ? "The unit will be called back; or trigger its eCall again."
                     : "Trigger the unit's eCall, on a lab network only.");
  for (; !now.has_voice; now = get_status (line)) {
    const double waited_s = (double) (g_get_monotonic_time () - start_us) / G_USEC_PER_SEC;

    if (waited_s > patience_s) {
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED,
          "No call with voice came to %s in %.0f s. Check the route and the codecs with "
          "\"gst-ecall sip\", or raise the rig's call-wait-s",
          address, patience_s);
      return FALSE;
    }
    if (now.is_idle && now.can_dial && waited_s >= dial_at_s) {
      g_signal_emit_by_name (line->sip, "dial");
      dial_at_s = waited_s + NEXT_DIAL_S;
    }
    if (!wait_s (line, 0, error))
      return FALSE;
  }
  line->connected = now;
  return TRUE;
}

gboolean
ecall_line_connect (EcallLine *line, gboolean is_triggered, GError **error)
{
  if (ecall_line_is_connected (line))
    return TRUE;
  if (!wait_for_voice (line, is_triggered ? NEXT_DIAL_S : FIRST_DIAL_S, error))
    return FALSE;
  if (!line->takes_any_rate && line->connected.rate_hz != (int) line->rate_hz) {
    const gboolean is_wide = line->connected.rate_hz > NARROWBAND_HZ;

    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "The call's codec (%s) is %sband, and the run is not. Run with --band %s, or allow a codec "
        "of the run's band in the unit and in the rig's call=",
        line->connected.codec, is_wide ? "wide" : "narrow", is_wide ? "wide" : "narrow");
    return FALSE;
  }
  ecall_work_notice (
      line->work, "Call %d is up: %s.", line->connected.number, line->connected.codec);
  return wait_s (line, SETTLING_S, error);
}

void
ecall_line_drop_if_mute (EcallLine *line)
{
  const CallStatus before = get_status (line);

  if (!before.has_voice || !wait_s (line, MUTE_S, NULL))
    return;

  const CallStatus after = get_status (line);
  if (!is_same_call (&before, &after) || after.received > before.received)
    return;
  ecall_work_notice (line->work, "The unit sends no packets, so its call is ended.");
  g_signal_emit_by_name (line->sip, "hang-up");
  wait_s (line, MUTE_S, NULL);
}

const char *
ecall_line_get_codec (const EcallLine *line)
{
  return line->connected.codec;
}

void
ecall_line_begin_recording (EcallLine *line, DspSignal downlink)
{
  gsize length = 0;
  g_autofree float *floats =
      downlink.length ? dsp_resample (downlink, line->rate_hz, &length) : NULL;
  gint16 *samples = g_new (gint16, length);

  line->original = downlink;
  line->was_interrupted = FALSE;
  line->clipped_samples = 0;
  for (gsize i = 0; i < length; i++) {
    const float whole = rintf (floats[i] * FULL_SCALE);

    line->clipped_samples += fabsf (whole) > FULL_SCALE;
    samples[i] = (gint16) CLAMP (whole, -FULL_SCALE, FULL_SCALE - 1);
  }

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&line->lock);
  g_free (line->downlink);
  line->downlink = samples;
  line->downlink_length = length;
  line->downlink_place = NOT_CUED;
  g_array_set_size (line->uplink, 0);
  line->uplink_place = line->heard;
  line->is_recording = TRUE;
}

static gint64
place_of (const EcallLine *line, gint64 time_us)
{
  return (time_us - line->origin_us) * line->rate_hz / G_USEC_PER_SEC;
}

void
ecall_line_cue (EcallLine *line, gint64 start_us)
{
  g_signal_emit_by_name (line->sip, "resync");
  line->at_cue = get_status (line);

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&line->lock);
  line->downlink_place = MAX (line->sent, place_of (line, start_us + line->cue_delay_us));
}

void
ecall_line_watch (EcallLine *line)
{
  line->was_interrupted |= !ecall_line_is_connected (line);
}

void
ecall_line_delay_cues (EcallLine *line, double delay_s)
{
  line->cue_delay_us += (gint64) (delay_s * G_USEC_PER_SEC);
}

/* What was heard up to now is given out within a frame. A packet that is still overdue is late too.
 */
void
ecall_line_end_recording (EcallLine *line)
{
  g_usleep (2 * ECALL_CALL_FRAME_MS * G_TIME_SPAN_MILLISECOND);
  line->at_end = get_status (line);

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&line->lock);
  const double behind_ms =
      1000.0 * (double) (place_of (line, g_get_monotonic_time ()) - line->heard) / line->rate_hz;
  line->at_end.lateness_ms = MAX (line->at_end.lateness_ms, behind_ms - ECALL_CALL_FRAME_MS);
  line->is_recording = FALSE;
}

/* The frame of a capture from @origin_us that is @after_ms later than the line's @place. */
static gssize
frame_of (const EcallLine *line, gint64 place, double after_ms, gint64 origin_us)
{
  const double time_s = (double) (line->origin_us - origin_us) / G_USEC_PER_SEC +
      (double) place / line->rate_hz + after_ms / 1000;

  return (gssize) llround (time_s * gst_ecall_rig_get_rate (line->rig));
}

static void
fill (const EcallLine *line, EcallCapture *capture, GstEcallRole role, DspSignal signal, gssize at)
{
  const int channel = gst_ecall_rig_get_channel (line->rig, role);
  const DspSignal room = capture->channels[channel];
  gsize length = 0;

  if (!room.samples || signal.length == 0)
    return;

  g_autofree float *samples = dsp_resample (signal, room.rate_hz, &length);
  for (gssize i = MAX (at, 0); i < MIN (at + (gssize) length, (gssize) room.length); i++)
    capture->memory[channel][i] = samples[i - at];
}

static char *
find_fault (const EcallLine *line, const EcallCapture *capture)
{
  const CallStatus *from = &line->at_cue, *to = &line->at_end;
  const DspSignal room =
      capture->channels[gst_ecall_rig_get_channel (line->rig, GST_ECALL_ROLE_UPLINK)];
  const gssize frames = dsp_signal_count (room, (double) line->downlink_length / line->rate_hz);

  if (line->was_interrupted || !is_same_call (&line->connected, to))
    return g_strdup (to->has_voice ? "The call or its codec changed during the recording."
                                   : "The call ended during the recording.");
  if (line->downlink_place == NOT_CUED)
    return g_strdup ("The playback did not tell its position, so the downlink was not started. "
                     "Use another sink, or raise max-latency-ms.");
  if (to->lateness_ms > gst_ecall_rig_get_number (line->rig, "rig", "max-send-lateness-ms"))
    return g_strdup_printf ("A packet of the downlink left %.0f ms late. Relieve the computer, or "
                            "raise max-send-lateness-ms if the unit's buffer can take it.",
        to->lateness_ms);
  if (to->late > from->late)
    return g_strdup_printf ("%d of the uplink's packets came too late. Check the network, or raise "
                            "jitter-buffer-ms.",
        to->late - from->late);
  if (to->lost > from->lost)
    return g_strdup_printf (
        "%d of the uplink's packets were lost. Check the network and the radio link.",
        to->lost - from->lost);
  if (to->restarts > from->restarts)
    return g_strdup (
        "The uplink's stream started anew during the recording, which moves its delay.");
  if (frames > 0 &&
      (capture->downlink_at < 0 || capture->downlink_at + frames > (gssize) room.length))
    return g_strdup ("The downlink does not lie within the capture. Raise max-latency-ms.");
  return NULL;
}

char *
ecall_line_collect (EcallLine *line, gint64 origin_us, EcallCapture *capture)
{
  const DspSignal uplink = { (const float *) line->uplink->data, line->uplink->len, line->rate_hz };

  /* The copy is as late as our encoder's look-ahead makes the downlink, which is not the unit's. */
  capture->downlink_at =
      frame_of (line, line->downlink_place, line->connected.codec_delay_ms, origin_us);
  capture->clipped_samples = line->clipped_samples;
  if (line->downlink_place != NOT_CUED)
    fill (line, capture, GST_ECALL_ROLE_DOWNLINK_LOOPBACK, line->original, capture->downlink_at);
  fill (line, capture, GST_ECALL_ROLE_UPLINK, uplink,
      frame_of (line, line->uplink_place, 0, origin_us));
  GST_DEBUG ("%d packets came; ours left up to %.1f ms late",
      line->at_end.received - line->at_cue.received, line->at_end.lateness_ms);
  return find_fault (line, capture);
}
