/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bench.h"

#include <gst/app/gstappsrc.h>
#include <gst/ecall/bench/device.h>
#include <gst/ecall/bench/fragment.h>
#include <gst/ecall/bench/line.h>
#include <gst/ecall/bench/pipeline.h>
#include <gst/ecall/bench/timebase.h>
#include <gst/ecall/util/number.h>
#include <math.h>

#define FLOATS ",format=F32LE,layout=interleaved"
#define BLOCK_FRAMES 4096
/* Beside a call. The card plays silence first, so that the downlink can be timed to it, and in
 * short blocks, since some sinks know their position only to a block. */
#define LEAD_IN_S 1.5
#define CALL_BLOCK_FRAMES 480
/* Counted in polls, not by the clock, so that a freeze of this process is not taken for it. */
#define SILENT_POLLS_MAX (10000 / ECALL_PIPELINE_POLL_MS)
/* What rounding to floats may add to a signal that was limited at the ceiling. */
#define CEILING_SLACK_DB 0.01

typedef struct {
  GstEcallRig *rig;
  const EcallPlayback *playback;
  gboolean is_live;
  guint rate_hz, outputs, inputs; /* a call's channels are not among these */
  gsize room; /* frames that the capture holds */
  EcallCapture *capture;
  char *playback_gap; /* what the sink said of one */
  gsize lead_in; /* frames that are played before the playback, and not kept of the capture */
  gboolean is_cued; /* the downlink has its time */
  gint64 playback_origin_us;

  GMutex lock; /* over what follows */
  gsize played, captured, skipped;
  EcallTimeBase *time_base; /* only with a call */
  guint64 buffers;
  gboolean is_armed; /* buffers before that only show that the capture runs */
  gint64 last_arrival_us, longest_wait_us;
  gboolean saw_discont;
} Bench;

void
ecall_capture_free (EcallCapture *capture)
{
  for (guint channel = 0; channel < ECALL_MAX_CHANNELS; channel++)
    g_free (capture->memory[channel]);
  g_free (capture->fault);
  g_free (capture);
}

static guint
count_channels (GstEcallRig *rig, gboolean playback)
{
  return MAX (1, ecall_rig_count_card_channels (rig, playback));
}

static const char *
given_mask (GstEcallRig *rig, gboolean playback)
{
  return gst_ecall_rig_get_value (
      rig, "rig", playback ? "playback-channel-mask" : "capture-channel-mask");
}

/* The caps of the rig's playback or capture, without a sample format. */
static char *
describe_layout (GstEcallRig *rig, gboolean playback)
{
  guint channels = count_channels (rig, playback);
  const char *mask = gst_ecall_rig_is_live (rig) ? NULL : given_mask (rig, playback);
  if (!mask && channels > 2)
    mask = "0";
  else if (!mask && channels == 2 && playback)
    mask = "0x3";
  return g_strdup_printf ("audio/x-raw,rate=%u,channels=%u%s%s", gst_ecall_rig_get_rate (rig),
      channels, mask ? ",channel-mask=(bitmask)" : "", mask ? mask : "");
}

static char *
choose_sockets (GstEcallRig *rig, gboolean playback)
{
  const char *mask = given_mask (rig, playback);
  return g_strdup_printf ("channels=%u%s%s", count_channels (rig, playback),
      mask ? " channel-mask=" : "", mask ? mask : "");
}

char *
ecall_bench_describe_playback (GstEcallRig *rig)
{
  const char *sink = gst_ecall_rig_get_value (rig, "rig", "playback");
  g_autofree char *choice = choose_sockets (rig, TRUE);
  return ecall_device_describe_sink (sink ? sink : "fakesink sync=true", choice);
}

char *
ecall_bench_describe_capture (GstEcallRig *rig)
{
  g_autofree char *choice = choose_sockets (rig, FALSE);
  g_autofree char *source =
      ecall_device_describe_source (gst_ecall_rig_get_value (rig, "rig", "capture"), choice);
  return g_strdup_printf (
      "%s ! audio/x-raw,format=F32LE,rate=%u", source, gst_ecall_rig_get_rate (rig));
}

gboolean
ecall_bench_check (GstEcallRig *rig, GError **error)
{
  static const char *const keys[] = { "device", "capture", "playback", "call" };
  const char *fragments[G_N_ELEMENTS (keys)];
  for (gsize i = 0; i < G_N_ELEMENTS (keys); i++) {
    fragments[i] = gst_ecall_rig_get_value (rig, "rig", keys[i]);
    if (fragments[i] && !ecall_fragment_check (fragments[i], error)) {
      g_prefix_error (error, "%s, line %u: ", gst_ecall_rig_get_path (rig),
          gst_ecall_rig_get_line (rig, "rig", keys[i]));
      return FALSE;
    }
  }
  gboolean can_play = fragments[2] || gst_ecall_rig_get_playback_channels (rig) == 0;
  if ((fragments[0] || (fragments[1] && can_play)) && gst_ecall_rig_get_capture_channels (rig) > 0)
    return TRUE;
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
      "%s cannot play and capture. Give it playback= and capture= in [rig], and an input role",
      gst_ecall_rig_get_path (rig));
  return FALSE;
}

gboolean
ecall_bench_check_ceiling (GstEcallRig *rig, GstEcallRole output, DspSignal signal, GError **error)
{
  const char *name = gst_ecall_role_get_name (output);
  double ceiling_dbfs = gst_ecall_rig_get_number (rig, name, "ceiling-dbfs");
  float peak = 0, poison = 0;
#pragma omp simd reduction(max : peak) reduction(+ : poison)
  for (gsize i = 0; i < signal.length; i++) {
    peak = MAX (peak, fabsf (signal.samples[i]));
    poison += signal.samples[i] * 0; /* NaN for a sample that is not finite */
  }
  double peak_dbfs = isnan (poison) ? INFINITY : 20 * log10 ((double) peak);
  /* A sound card clips at full scale, whatever the ceiling says. */
  if (gst_ecall_rig_is_live (rig))
    ceiling_dbfs = MIN (ceiling_dbfs, 0);
  if (peak_dbfs <= ceiling_dbfs + CEILING_SLACK_DB)
    return TRUE;
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
      "the signal for [%s] peaks at %s dBFS, over the ceiling of %s dBFS. Turn up that output's "
      "amplifier and calibrate again, or raise ceiling-dbfs as far as 0 if the bench can take it",
      name, ecall_fixed (peak_dbfs, 1).text, ecall_fixed (ceiling_dbfs, 1).text);
  return FALSE;
}

static gboolean
check_ceilings (GstEcallRig *rig, const EcallPlayback *playback, GError **error)
{
  for (int role = 0; role < ECALL_N_OUTPUTS; role++) {
    for (guint channel = 0; channel < ECALL_MAX_CHANNELS; channel++) {
      if (gst_ecall_rig_has_channel (rig, role, channel) &&
          !ecall_bench_check_ceiling (rig, role, playback->channels[channel], error))
        return FALSE;
    }
  }
  return TRUE;
}

/* A live playback goes on with silence until the capture is complete. */
static void
on_need_data (GstAppSrc *source, guint bytes, gpointer data)
{
  Bench *bench = data;
  gsize first = bench->played;
  gsize block = bench->playback->line ? CALL_BLOCK_FRAMES : BLOCK_FRAMES;
  gsize frames = bench->is_live ? block : MIN (block, bench->playback->length - first);
  if (frames == 0) {
    gst_app_src_end_of_stream (source);
    return;
  }

  float *samples = g_new0 (float, frames * bench->outputs);
  for (guint channel = 0; channel < bench->outputs; channel++) {
    DspSignal signal = bench->playback->channels[channel];
    gsize end = MIN (first + frames, bench->lead_in + signal.length);
    for (gsize i = MAX (first, bench->lead_in); i < end; i++)
      samples[(i - first) * bench->outputs + channel] = signal.samples[i - bench->lead_in];
  }
  GstBuffer *buffer = gst_buffer_new_wrapped (samples, frames * bench->outputs * sizeof (float));
  GST_BUFFER_PTS (buffer) = gst_util_uint64_scale_round (first, GST_SECOND, bench->rate_hz);
  GST_BUFFER_DURATION (buffer) =
      gst_util_uint64_scale_round (first + frames, GST_SECOND, bench->rate_hz) - buffer->pts;
  g_mutex_lock (&bench->lock);
  bench->played += frames;
  g_mutex_unlock (&bench->lock);
  gst_app_src_push_buffer (source, buffer);
}

static GstFlowReturn
on_captured (const float *samples, gsize count, GstBuffer *buffer, gpointer data)
{
  Bench *bench = data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&bench->lock);
  gint64 now_us = g_get_monotonic_time ();
  gsize arrived = bench->is_armed ? count / bench->inputs : 0;
  gsize skipped = MIN (arrived, bench->lead_in - bench->skipped);
  gsize frames = MIN (arrived - skipped, bench->room - bench->captured);
  bench->skipped += skipped;
  samples += skipped * bench->inputs;
  if (frames > 0 && bench->time_base)
    ecall_time_base_note (bench->time_base, bench->captured + arrived - skipped, now_us);
  if (frames > 0 && bench->buffers > 0) {
    bench->longest_wait_us = MAX (bench->longest_wait_us, now_us - bench->last_arrival_us);
    bench->saw_discont |= GST_BUFFER_IS_DISCONT (buffer);
  }
  bench->last_arrival_us = now_us;
  bench->buffers++;

  for (guint channel = 0; channel < bench->inputs; channel++) {
    float *kept = bench->capture->memory[channel];
    for (gsize i = 0; kept && i < frames; i++)
      kept[bench->captured + i] = samples[i * bench->inputs + channel];
  }
  bench->captured += frames;
  return GST_FLOW_OK;
}

static void
feed (Bench *bench, EcallPipeline *pipeline)
{
  g_autoptr (GstElement) source = gst_bin_get_by_name (GST_BIN (pipeline->element), "bench-out");
  g_autofree char *layout = describe_layout (bench->rig, TRUE);
  g_autofree char *text = g_strconcat (layout, FLOATS, NULL);
  g_autoptr (GstCaps) caps = gst_caps_from_string (text);
  GstAppSrcCallbacks callbacks = { .need_data = on_need_data };
  g_object_set (source, "caps", caps, "format", GST_FORMAT_TIME, NULL);
  gst_app_src_set_callbacks (GST_APP_SRC (source), &callbacks, bench, NULL);
}

static EcallPipeline *
new_capture (Bench *bench, const char *floats, GError **error)
{
  g_autofree char *description = g_strconcat (floats, " ! appsink name=bench-in", NULL);
  EcallPipeline *pipeline = ecall_pipeline_new (description, error);
  if (pipeline)
    ecall_pipeline_tap (pipeline, "bench-in", on_captured, bench);
  return pipeline;
}

/* Where no input hears an output directly, only its sink knows of a gap. */
static void
on_playback_message (GstMessage *message, gpointer data)
{
  Bench *bench = data;
  g_autoptr (GError) warning = NULL;
  if (bench->playback_gap || GST_MESSAGE_TYPE (message) != GST_MESSAGE_WARNING ||
      !g_str_equal (G_OBJECT_TYPE_NAME (message->src), "GstEcallPulseSink"))
    return;
  gst_message_parse_warning (message, &warning, NULL);
  if (g_error_matches (warning, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_WRITE))
    bench->playback_gap = g_strdup (warning->message);
}

static EcallPipeline *
new_playback (Bench *bench, GError **error)
{
  g_autofree char *sink = ecall_bench_describe_playback (bench->rig);
  g_autofree char *description = g_strconcat ("appsrc name=bench-out ! ", sink, NULL);
  EcallPipeline *pipeline = ecall_pipeline_new (description, error);
  if (!pipeline)
    return NULL;
  feed (bench, pipeline);
  pipeline->on_message = on_playback_message;
  pipeline->message_data = bench;
  return pipeline;
}

/* Waits a moment for the capture, and tells of the progress. FALSE once it has stopped. */
static gboolean
watch (Bench *bench, EcallPipeline *capture, guint *silent_polls, GError **error)
{
  g_mutex_lock (&bench->lock);
  guint64 buffers = bench->buffers;
  g_mutex_unlock (&bench->lock);
  if (!ecall_pipeline_poll (capture, ECALL_PIPELINE_POLL_MS, error))
    return FALSE;

  g_mutex_lock (&bench->lock);
  *silent_polls = bench->buffers == buffers ? *silent_polls + 1 : 0;
  gsize captured = bench->captured;
  g_mutex_unlock (&bench->lock);
  if (bench->playback->progress)
    bench->playback->progress (bench->capture, captured, bench->playback->data);
  if (!bench->is_live || captured == bench->room ||
      (!capture->ended && *silent_polls < SILENT_POLLS_MAX))
    return TRUE;
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED, "no more audio arrives");
  return FALSE;
}

static gboolean
simulate (Bench *bench, GCancellable *cancellable, GError **error)
{
  const char *device = bench->playback->device
      ? bench->playback->device
      : gst_ecall_rig_get_value (bench->rig, "rig", "device");
  /* The caps on both sides of audioconvert keep it from mixing channels. Next to a user's
   * fragment they are an element, since that may end in caps itself. */
  g_autofree char *caps = describe_layout (bench->rig, FALSE);
  g_autofree char *source =
      g_strdup_printf ("appsrc name=bench-out ! %s ! capsfilter caps=%s ! audioconvert ! %s" FLOATS,
          device, caps, caps);
  g_autoptr (EcallPipeline) pipeline = new_capture (bench, source, error);
  if (!pipeline)
    return FALSE;
  feed (bench, pipeline);
  bench->is_armed = TRUE;

  guint silent_polls = 0;
  gboolean ok = ecall_pipeline_start (pipeline, error);
  while (ok && !pipeline->ended)
    ok = !g_cancellable_set_error_if_cancelled (cancellable, error) &&
        watch (bench, pipeline, &silent_polls, error);
  return ok;
}

/* Takes the capture from now on, if it has begun to flow. */
static gboolean
arm (Bench *bench)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&bench->lock);
  bench->is_armed = bench->buffers > 1;
  return bench->is_armed;
}

static gboolean
is_complete (Bench *bench)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&bench->lock);
  return bench->captured == bench->room;
}

/* The downlink is to start as the card's lead-in ends, once the sink has shown when that is. */
static void
tend_call (Bench *bench, EcallPipeline *playback)
{
  ecall_line_watch (bench->playback->line);
  if (bench->is_cued || !ecall_playback_find_origin (playback->element, &bench->playback_origin_us))
    return;
  ecall_line_cue (
      bench->playback->line, bench->playback_origin_us + (gint64) (LEAD_IN_S * G_USEC_PER_SEC));
  bench->is_cued = TRUE;
}

/* Two pipelines, each on its own device's clock: in one, the sink would follow the source's clock
 * by dropping and inserting samples. */
static gboolean
play_live (Bench *bench, GCancellable *cancellable, GError **error)
{
  g_autofree char *source = ecall_bench_describe_capture (bench->rig);
  g_autoptr (EcallPipeline) capture = new_capture (bench, source, error);
  g_autoptr (EcallPipeline) playback = capture ? new_playback (bench, error) : NULL;
  if (!playback)
    return FALSE;

  guint silent_polls = 0;
  gboolean is_playing = FALSE;
  gboolean captures = ecall_pipeline_start (capture, error), plays = TRUE;
  while (captures && plays && !is_complete (bench)) {
    if (g_cancellable_set_error_if_cancelled (cancellable, error))
      return FALSE;
    if (is_playing)
      plays = ecall_pipeline_poll (playback, 0, error);
    else if ((is_playing = arm (bench)))
      plays = ecall_pipeline_start (playback, error);
    if (is_playing && plays && bench->playback->line)
      tend_call (bench, playback);
    captures = !plays || watch (bench, capture, &silent_polls, error);
  }
  if (bench->playback->line)
    ecall_line_end_recording (bench->playback->line);
  if (!captures || !plays)
    g_prefix_error (error,
        "the %s failed. Check the sound server, the device, and the rate and channels in %s. The "
        "cause: ",
        plays ? "capture" : "playback", gst_ecall_rig_get_path (bench->rig));
  return captures && plays;
}

/* A sound server that had to wait for us makes up the loss with silence, and sets no flag. In a
 * pause of the stimulus only the clock on the wall shows it. */
static char *
find_stall (const Bench *bench)
{
  double wait_ms = (double) bench->longest_wait_us / 1000;
  if (wait_ms > gst_ecall_rig_get_number (bench->rig, "rig", "max-stall-ms"))
    return g_strdup_printf (
        "The capture stalled for %.0f ms. Relieve the computer, or give the rig "
        "longer buffers and a higher max-stall-ms.",
        wait_ms);
  if (bench->saw_discont)
    return g_strdup ("The capture lost samples. Relieve the computer, or use longer buffers.");
  if (bench->playback_gap)
    return g_strdup (bench->playback_gap);
  if (bench->played < bench->lead_in + bench->playback->length)
    return g_strdup ("The playback had not finished when the capture did. Check that both run at "
                     "the rig's rate, or raise max-latency-ms.");
  return NULL;
}

/* Puts the call's channels beside the card's. What befell the call is the first fault to tell. */
static void
add_call (const Bench *bench)
{
  EcallCapture *capture = bench->capture;
  char *fault = ecall_line_collect (
      bench->playback->line, ecall_time_base_get_origin_us (bench->time_base), capture);

  if (fault) {
    g_free (capture->fault);
    capture->fault = fault;
  } else if (!capture->fault) {
    capture->fault = ecall_time_base_find_slip (bench->time_base);
  }
}

EcallCapture *
ecall_bench_play (
    GstEcallRig *rig, const EcallPlayback *playback, GCancellable *cancellable, GError **error)
{
  if (!ecall_bench_check (rig, error) || !check_ceilings (rig, playback, error))
    return NULL;
  g_autoptr (EcallCapture) capture = g_new0 (EcallCapture, 1);
  Bench bench = { rig, playback, gst_ecall_rig_is_live (rig), gst_ecall_rig_get_rate (rig),
    count_channels (rig, TRUE), count_channels (rig, FALSE), playback->length, capture };
  const guint n_channels = gst_ecall_rig_get_capture_channels (rig);
  if (bench.is_live)
    bench.room +=
        (gsize) (gst_ecall_rig_get_number (rig, "rig", "max-latency-ms") * bench.rate_hz / 1000);
  for (guint channel = 0; channel < n_channels; channel++) {
    if (playback->wanted && !(playback->wanted >> channel & 1))
      continue;
    capture->memory[channel] = g_new0 (float, bench.room);
    capture->channels[channel] = (DspSignal){ capture->memory[channel], bench.room, bench.rate_hz };
  }

  g_autoptr (EcallTimeBase) time_base = playback->line ? ecall_time_base_new (bench.rate_hz) : NULL;
  if (playback->line) {
    bench.time_base = time_base;
    bench.lead_in = (gsize) (LEAD_IN_S * bench.rate_hz);
    ecall_line_begin_recording (playback->line,
        playback->channels[gst_ecall_rig_get_channel (rig, GST_ECALL_ROLE_DOWNLINK)]);
  }

  g_mutex_init (&bench.lock);
  gboolean ok = (bench.is_live ? play_live : simulate) (&bench, cancellable, error);
  g_mutex_clear (&bench.lock);
  capture->fault = bench.is_live ? find_stall (&bench) : NULL;
  g_free (bench.playback_gap);
  if (!ok)
    return NULL;
  for (guint channel = 0; channel < n_channels; channel++)
    capture->channels[channel].length = MIN (capture->channels[channel].length, bench.captured);
  if (playback->line)
    add_call (&bench);
  return g_steal_pointer (&capture);
}
