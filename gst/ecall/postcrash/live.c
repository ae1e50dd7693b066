/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A live call. The line runs through the modem alone, so that nothing disturbs the transfer.
 * Probes on the modem's pads record both directions, and put the operator in its place once it has
 * finished. */
#include "headset.h"

#include <glib-unix.h>
#include <gst/ecall/tables/tables.h>
#include <inband/modem.h>
#include <sndfile.h>
#include <stdio.h>

/* The modem has sent its last acknowledgement when it stays silent for longer than any gap in one.
 */
#define MODEM_DONE_SAMPLES (INBAND_RATE_HZ / 2)
#define DRAIN_MS 2000

typedef enum {
  PHASE_MSD,
  PHASE_VOICE,
  PHASE_ENDED,
} Phase;

typedef struct {
  Call *call;
  const LiveOptions *options;
  GstElement *pipeline;
  Headset *headset;
  gint wanted_phase; /* atomic: how far the testers have moved the call on */

  /* The streaming thread's, until the pipeline has stopped. */
  SNDFILE *file;
  GstAdapter *uplink;
  Phase phase;
  gint64 n_samples;
  gint64 n_silent; /* of the modem's output, since the MSD arrived; -1 before */
  gboolean write_failed;

  /* The main thread's. */
  gboolean finished;
  guint drain_source;
} Live;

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
record (Live *live, const gint16 *uplink, const gint16 *downlink, gsize n_samples)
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

static void
advance_phase (Live *live)
{
  double now_s = (double) live->n_samples / INBAND_RATE_HZ;
  Phase wanted = g_atomic_int_get (&live->wanted_phase);
  gboolean is_over = live->phase == PHASE_MSD
      ? live->n_silent >= MODEM_DONE_SAMPLES ||
          (live->n_silent < 0 && has_passed (now_s, live->options->wait_s))
      : has_passed (live->call->voice_s, live->options->voice_s);

  if (live->phase == PHASE_ENDED || (!is_over && wanted <= live->phase))
    return;
  if (++live->phase == PHASE_VOICE)
    live->call->voice_start_s = now_s;
  gst_element_post_message (live->pipeline,
      gst_message_new_application (
          NULL, gst_structure_new ("post-crash", "phase", G_TYPE_INT, live->phase, NULL)));
}

static void
exchange (Live *live, gint16 *downlink, gsize n_samples)
{
  g_autofree gint16 *uplink = g_new (gint16, n_samples);
  Call *call = live->call;

  call_take_samples (live->uplink, uplink, n_samples);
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

/* At the end of its stream the modem says what became of an unfinished transfer. That end is made
 * here, because sending it through a source that is stuck would block. */
static GstPadProbeReturn
on_uplink (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  const Live *live = data;

  if (live->phase == PHASE_ENDED || g_atomic_int_get (&live->wanted_phase) >= PHASE_ENDED) {
    gst_pad_send_event (pad, gst_event_new_eos ());
    return GST_PAD_PROBE_DROP;
  }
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
  Live *live = data;

  if (structure && call_msd_hex (structure))
    live->n_silent = 0;
  return GST_PAD_PROBE_OK;
}

static void
add_probes (Live *live)
{
  g_autoptr (GstElement) modem = gst_bin_get_by_name (GST_BIN (live->pipeline), CALL_MODEM);
  g_autoptr (GstPad) in = gst_element_get_static_pad (modem, "sink");
  g_autoptr (GstPad) out = gst_element_get_static_pad (modem, "src");

  gst_pad_add_probe (in, GST_PAD_PROBE_TYPE_BUFFER, on_uplink, live, NULL);
  gst_pad_add_probe (out, GST_PAD_PROBE_TYPE_BUFFER, on_downlink, live, NULL);
  gst_pad_add_probe (out, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, on_event, live, NULL);
}

static gboolean
on_drain_timeout (gpointer data)
{
  Live *live = data;

  live->finished = TRUE;
  return G_SOURCE_CONTINUE;
}

static gboolean
hang_up (gpointer data)
{
  Live *live = data;

  g_atomic_int_set (&live->wanted_phase, PHASE_ENDED);
  if (!live->drain_source)
    live->drain_source = g_timeout_add (DRAIN_MS, on_drain_timeout, live);
  return G_SOURCE_CONTINUE;
}

static gboolean
on_enter (int fd, GIOCondition condition, gpointer data)
{
  Live *live = data;
  char line[256];

  if (read (fd, line, sizeof line) <= 0 ||
      g_atomic_int_add (&live->wanted_phase, 1) + 1 >= PHASE_ENDED)
    hang_up (live);
  return G_SOURCE_CONTINUE;
}

static void
enter_phase (Live *live, GstMessage *message)
{
  int phase = PHASE_ENDED;

  gst_structure_get_int (gst_message_get_structure (message), "phase", &phase);
  g_atomic_int_set (&live->wanted_phase, MAX (phase, g_atomic_int_get (&live->wanted_phase)));
  if (phase == PHASE_VOICE)
    g_printerr ("Voice check: exchange the sentences. %s ends the call.\n",
        isatty (STDIN_FILENO) ? "Enter" : "Ctrl-C");
  else
    hang_up (live);
}

static gboolean
on_message (GstBus *bus, GstMessage *message, gpointer data)
{
  Live *live = data;
  gboolean had_msd = live->call->msd != NULL;

  call_take_message (live->call, message);
  if (live->call->msd && !had_msd)
    g_printerr ("MSD received: %s\n", call_msd_hex (gst_message_get_structure (message)));
  if (gst_message_has_name (message, "post-crash"))
    enter_phase (live, message);
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS || live->call->fault)
    live->finished = TRUE;
  return G_SOURCE_CONTINUE;
}

/* Better learnt before the crash than after it. */
static void
warn_of_stand_in_tables (const Live *live)
{
  g_autoptr (GstElement) modem = gst_bin_get_by_name (GST_BIN (live->pipeline), CALL_MODEM);
  g_autofree char *path = NULL;

  g_object_get (modem, "tables-location", &path, NULL);
  g_autoptr (EcallTables) tables = ecall_tables_load (path, NULL);
  if (tables && tables->stand_in)
    g_printerr ("Warning: the modem has only stand-in tables, so it cannot read a real vehicle's "
                "MSD. " ECALL_TABLES_CURE "\n");
}

static void
run (Live *live)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (live->pipeline);
  gboolean has_keyboard = isatty (STDIN_FILENO);
  guint sources[] = { gst_bus_add_watch (bus, on_message, live),
    g_unix_signal_add (SIGINT, hang_up, live), g_unix_signal_add (SIGTERM, hang_up, live),
    has_keyboard ? g_unix_fd_add (STDIN_FILENO, G_IO_IN, on_enter, live) : 0 };

  add_probes (live);
  if (gst_element_set_state (live->pipeline, GST_STATE_PLAYING) != GST_STATE_CHANGE_FAILURE &&
      !live->call->msd) {
    warn_of_stand_in_tables (live);
    g_printerr ("Waiting for the MSD.%s\n", has_keyboard ? " Enter goes on without it." : "");
  }
  while (!live->finished)
    g_main_context_iteration (NULL, TRUE);
  gst_element_set_state (live->pipeline, GST_STATE_NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (sources); i++)
    g_clear_handle_id (&sources[i], g_source_remove);
  g_clear_handle_id (&live->drain_source, g_source_remove);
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

static GstElement *
launch_line (const LiveOptions *options, gboolean has_msd, const char *modem, GError **error)
{
  g_autofree char *middle = has_msd ? g_strdup ("identity")
                                    : g_strdup_printf ("ecallmodem mode=push %s role=psap", modem);
  g_autofree char *description =
      g_strdup_printf ("%s ! " CALL_CONVERT " ! " CALL_CAPS ",channels=1 ! %s name=" CALL_MODEM
                       " ! " CALL_CONVERT " ! %s",
          options->line_in, middle, options->line_out);

  return call_launch (description, error);
}

gboolean
call_take_live (
    Call *call, const LiveOptions *options, const char *modem, const char *path, GError **error)
{
  g_autoptr (CallPipeline) pipeline = launch_line (options, call->msd != NULL, modem, error);
  g_autoptr (Headset) headset =
      pipeline ? headset_new (options->operator_in, options->operator_out, error) : NULL;
  g_autoptr (GstAdapter) uplink = gst_adapter_new ();
  Live live = { .call = call,
    .options = options,
    .pipeline = pipeline,
    .headset = headset,
    .wanted_phase = call->msd ? PHASE_VOICE : PHASE_MSD,
    .file = headset ? open_recording (path, error) : NULL,
    .uplink = uplink,
    .n_silent = -1 };

  if (!live.file)
    return FALSE;
  run (&live);
  live.write_failed |= sf_close (live.file) != 0;
  headset_report (headset, call);
  if (live.write_failed && !call->fault)
    call->fault = g_strdup_printf ("%s is incomplete. Is the disk full?", path);

  if (live.n_samples == 0) {
    unlink (path);
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED, "no call was recorded: %s",
        call->fault ? call->fault : "--line-in gave no audio");
    return FALSE;
  }
  call->is_live = TRUE;
  call->recording = g_strdup (path);
  return TRUE;
}
