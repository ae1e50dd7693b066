/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A live call. The line runs through the modem alone, so that nothing disturbs the transfer.
 * Probes on the modem's pads record both directions, and put the operator in its place once it has
 * finished. Over SIP, ecallsip stands where the modem does, with its pads the other way round. */
#include "headset.h"

#include <gst/ecall/bench/device.h>
#include <gst/ecall/bench/fragment.h>
#include <gst/ecall/report/fields.h>
#include <gst/ecall/tables/tables.h>
#include <gst/ecall/util/debug.h>
#include <inband/modem.h>
#include <sndfile.h>
#include <unistd.h>

ECALL_DEBUG_CATEGORY ("ecallpostcrash", "The post-crash test")

/* The modem has sent its last acknowledgement when it stays silent for longer than any gap in one.
 */
#define MODEM_DONE_SAMPLES (INBAND_RATE_HZ / 2)
#define DRAIN_US (2 * G_USEC_PER_SEC)
/* ecallsip first waits up to 2 s for the answer to its BYE. */
#define SIP_DRAIN_US (2 * DRAIN_US)
#define PROGRESS_INTERVAL_US G_USEC_PER_SEC

typedef enum {
  PHASE_MSD,
  PHASE_VOICE,
  PHASE_ENDED,
} LivePhase;

typedef struct {
  CrashCall *call;
  const CrashSource *source;
  EcallWork *work;
  EcallPipeline *pipeline;
  GstElement *modem; /* in the pipeline */
  Headset *headset;
  gint wanted_phase; /* atomic: how far the testers have moved the call on */

  /* The streaming thread's, until the pipeline has stopped. */
  SNDFILE *file;
  GstAdapter *uplink;
  LivePhase phase;
  gint64 n_samples;
  gint64 n_silent; /* of the modem's output, since the MSD arrived; -1 before */
  gboolean write_failed;

  /* The job's thread's. */
  LivePhase announced_phase;
  gint64 announced_us, told_us;
  EcallPrompt *prompt; /* for the announced phase, until it is answered */
  gint64 drain_end_us; /* 0 until the call is hung up */
} LiveCall;

static gboolean
has_sound (const gint16 *samples, gsize n_samples)
{
  for (gsize i = 0; i < n_samples; i++) {
    if (samples[i] != 0)
      return TRUE;
  }
  return FALSE;
}

static void
record (LiveCall *live, const gint16 *uplink, const gint16 *downlink, gsize n_samples)
{
  g_autofree gint16 *frames = g_new (gint16, 2 * n_samples);

  for (gsize i = 0; i < n_samples; i++) {
    frames[2 * i] = uplink[i];
    frames[2 * i + 1] = downlink[i];
  }
  /* The call goes on without its recording: the MSD can still be had. */
  if (sf_writef_short (live->file, frames, (sf_count_t) n_samples) != (sf_count_t) n_samples)
    live->write_failed = TRUE;
  live->n_samples += (gint64) n_samples;
}

static gboolean
has_passed (double elapsed_s, double limit_s)
{
  return limit_s > 0 && elapsed_s >= limit_s;
}

static gboolean
is_sip_state (const LiveCall *live, const char *state)
{
  g_autoptr (GstStructure) status = NULL;

  g_object_get (live->modem, "call", &status, NULL);
  return status && g_str_equal (ecall_field_text (status, "state"), state);
}

/* ecallsip itself knows whether the in-band modem is needed, and when that has finished. */
static gboolean
is_msd_phase_over (const LiveCall *live, double now_s)
{
  if (live->source->sip)
    return is_sip_state (live, "voice") || has_passed (now_s, live->source->wait_s);
  return live->n_silent >= MODEM_DONE_SAMPLES ||
      (live->n_silent < 0 && has_passed (now_s, live->source->wait_s));
}

static void
advance_phase (LiveCall *live)
{
  double now_s = (double) live->n_samples / INBAND_RATE_HZ;
  LivePhase wanted = g_atomic_int_get (&live->wanted_phase);
  gboolean is_due = live->phase == PHASE_MSD
      ? is_msd_phase_over (live, now_s)
      : has_passed (live->call->voice_s, live->source->voice_s);

  if (live->phase == PHASE_ENDED || (!is_due && wanted <= live->phase))
    return;
  /* With nobody on the line there is no voice check. */
  live->phase = live->source->sip && is_sip_state (live, "idle") ? PHASE_ENDED : live->phase + 1;
  if (live->phase == PHASE_VOICE)
    live->call->voice_start_s = now_s;
  GST_INFO ("%s at %.2f s, %s", live->phase == PHASE_VOICE ? "voice check" : "end of the call",
      now_s, is_due ? "by the modem or a time limit" : "as asked");
  gst_element_post_message (live->pipeline->element,
      gst_message_new_application (
          NULL, gst_structure_new ("post-crash", "phase", G_TYPE_INT, live->phase, NULL)));
}

static void
exchange (LiveCall *live, gint16 *downlink, gsize n_samples)
{
  g_autofree gint16 *uplink = g_new (gint16, n_samples);
  CrashCall *call = live->call;

  crash_call_pop_samples (live->uplink, uplink, n_samples);
  advance_phase (live);
  switch (live->phase) {
    case PHASE_MSD:
      headset_idle (live->headset);
      if (live->n_silent >= 0)
        live->n_silent = has_sound (downlink, n_samples) ? 0 : live->n_silent + (gint64) n_samples;
      record (live, uplink, downlink, n_samples);
      break;
    case PHASE_VOICE:
      headset_exchange (live->headset, uplink, downlink, n_samples);
      record (live, uplink, downlink, n_samples);
      call->vehicle_spoke |= has_sound (uplink, n_samples);
      call->operator_spoke |= has_sound (downlink, n_samples);
      call->voice_s = (double) live->n_samples / INBAND_RATE_HZ - call->voice_start_s;
      break;
    case PHASE_ENDED:
      memset (downlink, 0, n_samples * sizeof *downlink);
      break;
  }
}

/* At the end of its stream the modem says what became of an unfinished transfer, and ecallsip hangs
 * up. That end is made here, because sending it through a source that is stuck would block. */
static GstPadProbeReturn
on_input (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  const LiveCall *live = data;

  if (live->phase == PHASE_ENDED || g_atomic_int_get (&live->wanted_phase) >= PHASE_ENDED) {
    gst_pad_send_event (pad, gst_event_new_eos ());
    return GST_PAD_PROBE_DROP;
  }
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
on_uplink (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  const LiveCall *live = data;

  gst_adapter_push (live->uplink, gst_buffer_copy_deep (GST_PAD_PROBE_INFO_BUFFER (info)));
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
on_downlink (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  GstBuffer *buffer = gst_buffer_make_writable (GST_PAD_PROBE_INFO_BUFFER (info));
  GstMapInfo map;

  GST_PAD_PROBE_INFO_DATA (info) = buffer;
  GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_GAP);
  if (gst_buffer_get_size (buffer) > 0 && gst_buffer_map (buffer, &map, GST_MAP_READWRITE)) {
    exchange (data, (gint16 *) map.data, map.size / sizeof (gint16));
    gst_buffer_unmap (buffer, &map);
  }
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
on_event (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  const GstStructure *structure = gst_event_get_structure (GST_PAD_PROBE_INFO_EVENT (info));
  LiveCall *live = data;

  if (structure && crash_call_msd_hex (structure))
    live->n_silent = 0;
  return GST_PAD_PROBE_OK;
}

static void
add_probes (LiveCall *live)
{
  g_autoptr (GstPad) in = gst_element_get_static_pad (live->modem, "sink");
  g_autoptr (GstPad) out = gst_element_get_static_pad (live->modem, "src");
  const gboolean is_sip = live->source->sip != NULL;

  gst_pad_add_probe (in, GST_PAD_PROBE_TYPE_BUFFER, on_input, live, NULL);
  gst_pad_add_probe (is_sip ? out : in, GST_PAD_PROBE_TYPE_BUFFER, on_uplink, live, NULL);
  gst_pad_add_probe (is_sip ? in : out, GST_PAD_PROBE_TYPE_BUFFER, on_downlink, live, NULL);
  gst_pad_add_probe (out, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, on_event, live, NULL);
}

/* Asks the streaming thread to go on to @phase. */
static void
want_phase (LiveCall *live, LivePhase phase)
{
  g_atomic_int_set (&live->wanted_phase, MAX ((int) phase, g_atomic_int_get (&live->wanted_phase)));
  if (phase == PHASE_ENDED && !live->drain_end_us)
    live->drain_end_us = g_get_monotonic_time () + (live->source->sip ? SIP_DRAIN_US : DRAIN_US);
}

/* A phase with no time limit has no known end, so it stays at its start. */
static void
tell_progress (LiveCall *live)
{
  gboolean is_voice = live->announced_phase == PHASE_VOICE;
  double limit_s = is_voice ? live->source->voice_s : live->source->wait_s;

  live->told_us = g_get_monotonic_time ();
  double spent_s = MIN ((double) (live->told_us - live->announced_us) / G_USEC_PER_SEC, limit_s);
  double phases_done = is_voice + (limit_s > 0 ? spent_s / limit_s : 0);
  ecall_work_progress (live->work, is_voice ? "Voice check" : "Waiting for the MSD",
      CALL_PROGRESS_SHARE * phases_done / PHASE_ENDED,
      limit_s - spent_s + (is_voice ? 0 : live->source->voice_s));
}

static void
announce (LiveCall *live, LivePhase phase)
{
  g_clear_pointer (&live->prompt, ecall_prompt_close);
  want_phase (live, phase);
  if (phase == PHASE_ENDED)
    return;
  live->announced_phase = phase;
  live->announced_us = g_get_monotonic_time ();
  tell_progress (live);
  live->prompt =
      ecall_prompt_open (live->work, ECALL_TOPIC (phase == PHASE_MSD ? "await-msd" : "voice-check"),
          phase == PHASE_MSD ? "Waiting for the MSD." : "Voice check: exchange the sentences.");
}

static void
pass_on_warning (const LiveCall *live, GstMessage *message)
{
  g_autoptr (GError) warning = NULL;

  gst_message_parse_warning (message, &warning, NULL);
  if (g_str_has_prefix (GST_MESSAGE_SRC_NAME (message), "ecallinputs"))
    ecall_work_notice (live->work, "Warning: %s --line-in-channel does that.", warning->message);
}

static void
on_message (GstMessage *message, gpointer data)
{
  LiveCall *live = data;
  gboolean had_msd = live->call->msd != NULL;
  int phase;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING)
    pass_on_warning (live, message);
  crash_call_note_message (message, live->call);
  if (live->call->msd && !had_msd)
    ecall_work_notice (
        live->work, "MSD received: %s", crash_call_msd_hex (gst_message_get_structure (message)));
  if (gst_message_has_name (message, "post-crash") &&
      gst_structure_get_int (gst_message_get_structure (message), "phase", &phase))
    announce (live, phase);
}

/* A skipped prompt leaves the phase to the modem and the time limits. */
static void
follow_testers (LiveCall *live, GCancellable *cancellable)
{
  GstEcallAnswer answer;

  if (g_cancellable_is_cancelled (cancellable))
    want_phase (live, PHASE_ENDED);
  if (live->prompt && ecall_prompt_poll (live->prompt, &answer)) {
    g_clear_pointer (&live->prompt, ecall_prompt_close);
    if (answer != GST_ECALL_ANSWER_SKIP)
      want_phase (live, live->announced_phase + 1);
  }
}

/* Better learnt before the crash than after it. */
static void
warn_of_stand_in_tables (const LiveCall *live)
{
  g_autofree char *path = NULL;

  g_object_get (live->modem, "tables-location", &path, NULL);
  g_autoptr (EcallTables) tables = ecall_tables_load (path, NULL);
  if (tables && tables->stand_in)
    ecall_work_notice (live->work,
        "Warning: the modem has only stand-in tables, so it cannot read a real vehicle's "
        "MSD%s. " ECALL_TABLES_CURE,
        live->source->sip ? " if that comes in-band" : "");
}

static void
tell_address (const LiveCall *live)
{
  g_autofree char *address = NULL;

  g_object_get (live->modem, "address", &address, NULL);
  ecall_work_notice (live->work,
      "Listening on %s for an eCall over SIP. This belongs on a lab network, behind an IMS core or "
      "a network simulator.",
      address);
}

/* The call goes on without the operator: the MSD and the vehicle's words can still be had. */
static void
watch_headset (const LiveCall *live)
{
  gboolean had_fault = live->call->fault != NULL;

  headset_report (live->headset, live->call);
  if (live->call->fault && !had_fault)
    ecall_work_notice (live->work, "The operator's device failed: %s", live->call->fault);
}

static gboolean
is_over (const LiveCall *live)
{
  return live->pipeline->ended ||
      (live->drain_end_us && g_get_monotonic_time () >= live->drain_end_us);
}

static void
run (LiveCall *live, GCancellable *cancellable)
{
  g_autoptr (GError) fault = NULL;

  add_probes (live);
  live->pipeline->on_message = on_message;
  live->pipeline->message_data = live;
  if (ecall_pipeline_start (live->pipeline, &fault) && !live->call->msd) {
    if (live->source->sip)
      tell_address (live);
    warn_of_stand_in_tables (live);
    announce (live, PHASE_MSD);
  }
  while (!fault && !is_over (live)) {
    ecall_pipeline_poll (live->pipeline, ECALL_PIPELINE_POLL_MS, &fault);
    follow_testers (live, cancellable);
    watch_headset (live);
    if (live->told_us && g_get_monotonic_time () - live->told_us >= PROGRESS_INTERVAL_US)
      tell_progress (live);
  }
  g_clear_pointer (&live->prompt, ecall_prompt_close);
  ecall_pipeline_stop (live->pipeline);
  crash_call_note_fault (live->call, fault);
}

/* Uplink left, downlink right. The header stays true, so that a kill loses nothing. */
static SNDFILE *
open_recording (const char *path, GError **error)
{
  SF_INFO info = {
    .samplerate = INBAND_RATE_HZ, .channels = 2, .format = SF_FORMAT_WAV | SF_FORMAT_PCM_16
  };
  SNDFILE *file = sf_open (path, SFM_WRITE, &info);

  if (file)
    sf_command (file, SFC_SET_UPDATE_HEADER_AUTO, NULL, SF_TRUE);
  else
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE, "cannot write %s: %s", path,
        sf_strerror (NULL));
  return file;
}

static EcallPipeline *
launch_line (const CrashSource *source, gboolean has_msd, GError **error)
{
  g_autofree char *middle =
      has_msd ? g_strdup ("identity") : crash_source_describe_modem (source, "role=psap");

  ecall_fragment_offer (&middle, "mode", "push");
  g_autofree char *in_choice = g_strdup_printf ("channel=%d", source->line_in_channel);
  g_autofree char *out_choice = g_strdup_printf ("channel=%d", source->line_out_channel);
  g_autofree char *line_in = ecall_device_describe_source (source->line_in, in_choice);
  g_autofree char *line_out = ecall_device_describe_sink (source->line_out, out_choice);
  g_autofree char *description =
      g_strdup_printf ("%s ! " CALL_CONVERT " ! " CALL_CAPS ",channels=1 ! %s name=" CALL_MODEM
                       " ! " CALL_CONVERT " ! %s",
          line_in, middle, line_out);

  return ecall_pipeline_new (description, error);
}

/* The probes put the operator's speech in place of the silence. */
static EcallPipeline *
launch_sip (const CrashSource *source, GError **error)
{
  g_autoptr (GstElementFactory) factory = gst_element_factory_find ("ecallsip");
  g_autofree char *psap = g_strconcat ("ecallsip ", source->modem, NULL);

  if (!factory) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED,
        "This build has no SIP. Install libsofia-sip-ua-dev and build gst-ecall again.");
    return NULL;
  }
  ecall_fragment_override (&psap, "ecallsip", "role=psap calls=1 lowest-msd-version=1");

  g_autofree char *description =
      g_strdup_printf ("audiotestsrc wave=silence samplesperbuffer=%d ! " CALL_CAPS
                       ",channels=1 ! %s name=" CALL_MODEM " ! fakesink async=false",
          INBAND_FRAME_SAMPLES, psap);
  EcallPipeline *pipeline = ecall_pipeline_new (description, error);
  if (pipeline)
    g_object_set (ecall_pipeline_get (pipeline, CALL_MODEM), "listen", source->sip, NULL);
  return pipeline;
}

static gboolean
has_event (const CrashCall *call)
{
  for (guint i = 0; i < call->heard->len; i++) {
    if (gst_structure_has_name (call->heard->pdata[i], GST_ECALL_MODEM_EVENT_NAME))
      return TRUE;
  }
  return FALSE;
}

gboolean
crash_call_answer_live (CrashCall *call, const CrashSource *source, const char *path,
    EcallWork *work, GCancellable *cancellable, GError **error)
{
  g_autoptr (EcallPipeline) pipeline =
      source->sip ? launch_sip (source, error) : launch_line (source, call->msd != NULL, error);
  g_autoptr (Headset) headset =
      pipeline ? headset_new (source->operator_in, source->operator_out, error) : NULL;
  g_autoptr (GstAdapter) uplink = gst_adapter_new ();
  LiveCall live = { .call = call,
    .source = source,
    .work = work,
    .pipeline = pipeline,
    .modem = pipeline ? ecall_pipeline_get (pipeline, CALL_MODEM) : NULL,
    .headset = headset,
    .wanted_phase = call->msd ? PHASE_VOICE : PHASE_MSD,
    .file = headset ? open_recording (path, error) : NULL,
    .uplink = uplink,
    .n_silent = -1 };

  if (!live.file)
    return FALSE;
  run (&live, cancellable);
  live.write_failed |= sf_close (live.file) != 0;
  headset_report (headset, call);
  if (live.write_failed && !call->fault)
    call->fault = g_strdup_printf ("%s is incomplete. Is the disk full?", path);

  if (live.n_samples == 0) {
    unlink (path);
    if (!g_cancellable_set_error_if_cancelled (cancellable, error))
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED, "no call was recorded: %s",
          call->fault ? call->fault : "--line-in gave no audio");
    return FALSE;
  }
  call->is_live = TRUE;
  call->never_came = source->sip && !has_event (call);
  call->recording = g_strdup (path);
  return TRUE;
}
