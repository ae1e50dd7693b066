/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The file is played twice: to choose the channels, and then to the monitor. */
#include "listen.h"

#include "directions.h"
#include "sipcall.h"

#include <gst/audio/audio.h>
#include <gst/ecall/bench/fragment.h>
#include <gst/ecall/bench/pipeline.h>
#include <gst/ecall/report/fields.h>
#include <gst/ecall/report/truth-checks.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/number.h>
#include <gst/ecall/util/settings.h>
#include <stdio.h>
#include <sys/stat.h>

ECALL_DEBUG_CATEGORY ("ecallrecorded", "Recorded calls")

#define CAPTURE_SOURCE "ecallpcapsrc name=source"
#define SOUND_SOURCE "ecallfilesrc name=source"
/* For what the reader of sound files does not take, such as a phone's .amr or .m4a. */
#define OTHER_SOURCE "filesrc name=source ! decodebin"
/* No dither, so that silence stays silent. */
#define CONVERT "audioconvert dithering=none"
#define RESAMPLE "audioresample quality=10"
#define PROGRESS_INTERVAL_US (G_USEC_PER_SEC / 5)

typedef struct {
  const CallRecording *recording;
  const char *modem;
  EcallWork *work;
  GCancellable *cancellable;
  double share;

  const char *source;
  GstStructure *account; /* of a captured call with sound */
  GstStructure *sip; /* of a captured eCall */
  guint other_ecalls; /* without sound, which the user may not know of */
  ChannelChoice choice;

  /* The streaming thread's, while the channels are surveyed. */
  GstElement *tap;
  int channels;
  DirectionFinder *finder;
  GError *fault;
} Listening;

static void
listening_clear (Listening *self)
{
  g_clear_pointer (&self->account, gst_structure_free);
  g_clear_pointer (&self->sip, gst_structure_free);
  g_clear_pointer (&self->finder, direction_finder_free);
  g_clear_error (&self->fault);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Listening, listening_clear)

void
call_recording_install_choice (GObjectClass *class, gsize offset)
{
  ecall_settings_add_count (class, offset + offsetof (CallRecording, call), "call",
      "Which of a capture's calls, from 1; 0 for its only one", 0, G_MAXINT, 0);
  ecall_settings_add_text (class, offset + offsetof (CallRecording, ports), "ports",
      "The UDP ports that a captured call's two streams go to, such as 5004,5006; NULL to find "
      "them");
  ecall_settings_add_text (class, offset + offsetof (CallRecording, channels), "channels",
      "The call's one or two channels, counted from 0, such as 2,3; NULL to find them");
}

/* pcap in either byte order and its variants, pcapng, or gzip. */
static gboolean
is_capture (const char *path)
{
  static const guint32 marks[] = { 0xa1b2c3d4, 0xa1b23c4d, 0xa1b2cd34, 0x0a0d0d0a };
  FILE *file = fopen (path, "rbe");
  guint32 start = 0;

  if (file) {
    if (fread (&start, sizeof start, 1, file) != 1)
      start = 0;
    fclose (file);
  }
  for (gsize i = 0; i < G_N_ELEMENTS (marks); i++) {
    if (start == marks[i] || start == GUINT32_SWAP_LE_BE (marks[i]))
      return TRUE;
  }
  return GUINT32_FROM_BE (start) >> 16 == 0x1f8b;
}

static EcallPipeline *
new_pipeline (const CallRecording *recording, const char *source, const char *rest, GError **error)
{
  gboolean captures = g_str_equal (source, CAPTURE_SOURCE);
  g_autoptr (GstElementFactory) factory = gst_element_factory_find ("ecallpcapsrc");
  g_autofree char *description = g_strconcat (source, " ! ", rest, NULL);

  if (captures && !factory) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED,
        "This build cannot read packet captures. Install libpcap-dev and build gst-ecall again.");
    return NULL;
  }

  EcallPipeline *pipeline = ecall_pipeline_new (description, error);
  if (pipeline)
    g_object_set (ecall_pipeline_get (pipeline, "source"), "location", recording->path,
        captures ? "call" : NULL, recording->call, "ports", recording->ports, NULL);
  return pipeline;
}

/* Each of the two passes is half of the progress. */
static gboolean
play (Listening *self, EcallPipeline *pipeline, int pass, GError **error)
{
  gboolean is_well = ecall_pipeline_start (pipeline, error);

  for (gint64 due_us = 0; is_well && !pipeline->ended;) {
    gint64 position = 0, duration = 0;

    if (g_get_monotonic_time () >= due_us) {
      due_us = g_get_monotonic_time () + PROGRESS_INTERVAL_US;
      gst_element_query_position (pipeline->element, GST_FORMAT_TIME, &position);
      gst_element_query_duration (pipeline->element, GST_FORMAT_TIME, &duration);
      double done = duration > 0 ? CLAMP ((double) position / (double) duration, 0, 1) : 0;
      ecall_work_progress (self->work, pass ? "Reading the recording" : "Finding the call",
          self->share * (pass + done) / 2, 0);
    }
    is_well = !g_cancellable_set_error_if_cancelled (self->cancellable, error) &&
        ecall_pipeline_poll (pipeline, ECALL_PIPELINE_POLL_MS, error);
  }
  ecall_pipeline_stop (pipeline);
  return is_well;
}

/* Two channels need no search, since the monitor tells them apart. */
static GstFlowReturn
on_samples (const float *samples, gsize count, GstBuffer *buffer, gpointer data)
{
  Listening *self = data;

  if (self->channels == 0) {
    g_autoptr (GstPad) pad = gst_element_get_static_pad (self->tap, "sink");
    g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
    g_autofree char *tables = ecall_fragment_get (self->modem, "tables-location");

    gst_structure_get_int (gst_caps_get_structure (caps, 0), "channels", &self->channels);
    if (self->channels > 2 && !self->recording->channels)
      self->finder = direction_finder_new (self->channels, tables, &self->fault);
  }
  if (!self->finder)
    return GST_FLOW_EOS;
  direction_finder_process (self->finder, samples, count);
  return GST_FLOW_OK;
}

static void
ask_capture (Listening *self, GstElement *source)
{
  g_auto (GStrv) calls = NULL;

  g_object_get (source, "sip", &self->sip, "calls", &calls, NULL);
  if (self->recording->call == 0 && calls && calls[0])
    self->other_ecalls = g_strv_length (calls) - 1;
}

/* An eCall has its SIP to be judged by, even so. */
static gboolean
is_soundless_ecall (const Listening *self)
{
  return self->sip && gst_structure_has_field (self->sip, "no-audio");
}

static gboolean
survey (Listening *self, const char *source, GError **error)
{
  g_autoptr (EcallPipeline) pipeline = new_pipeline (self->recording, source,
      CONVERT " ! " RESAMPLE " ! audio/x-raw,format=" GST_AUDIO_NE (
          F32) ",rate=8000,layout=interleaved ! appsink name=tap",
      error);

  if (!pipeline)
    return FALSE;
  self->source = source;
  self->tap = ecall_pipeline_get (pipeline, "tap");
  ecall_pipeline_tap (pipeline, "tap", on_samples, self);

  const gboolean has_played = play (self, pipeline, 0, error);
  if (g_str_equal (source, CAPTURE_SOURCE))
    ask_capture (self, ecall_pipeline_get (pipeline, "source"));
  if (is_soundless_ecall (self)) {
    g_clear_error (error);
    return !g_cancellable_set_error_if_cancelled (self->cancellable, error);
  }
  if (!has_played)
    return FALSE;
  for (guint i = 0; i < pipeline->messages->len && !self->account; i++) {
    if (gst_structure_has_name (pipeline->messages->pdata[i], "ecall-capture"))
      self->account = gst_structure_copy (pipeline->messages->pdata[i]);
  }
  return TRUE;
}

static gboolean
survey_any (Listening *self, GError **error)
{
  g_autoptr (GError) fault = NULL;

  if (is_capture (self->recording->path))
    return survey (self, CAPTURE_SOURCE, error);
  if (self->recording->call > 1 || self->recording->ports) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "--call and --ports are for a packet capture. In a sound file, choose with --channels.");
    return FALSE;
  }
  if (survey (self, SOUND_SOURCE, &fault) ||
      (self->channels == 0 && survey (self, OTHER_SOURCE, NULL)))
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&fault));
  return FALSE;
}

static gboolean
parse_channels (Listening *self, GError **error)
{
  g_auto (GStrv) words = g_strsplit (self->recording->channels, ",", 0);
  ChannelChoice *choice = &self->choice;
  gint64 channel;

  while (choice->count < 2 && words[choice->count] &&
      ecall_integer_parse (words[choice->count], 0, self->channels - 1, &channel))
    choice->channels[choice->count++] = channel;
  if (choice->count > 0 && !words[choice->count] &&
      (choice->count == 1 || choice->channels[0] != choice->channels[1]))
    return TRUE;
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
      "--channels takes one or two of its channels, 0 to %d, with a comma between them",
      self->channels - 1);
  return FALSE;
}

/* The silent channel of a one-way capture must not be taken for an end that kept silent. */
static gboolean
choose_channels (Listening *self, GError **error)
{
  g_autoptr (GList) directions =
      self->account ? ecall_field_list (self->account, "directions") : NULL;

  if (self->fault) {
    g_propagate_error (error, g_steal_pointer (&self->fault));
    return FALSE;
  }
  if (self->channels == 0) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE, "it has no audio");
    return FALSE;
  }
  if (self->recording->channels)
    return parse_channels (self, error);
  if (self->finder)
    return direction_finder_choose (self->finder, &self->choice, error);
  if (directions && !directions->next)
    self->choice =
        (ChannelChoice){ 1, { (guint) ecall_field_number (directions->data, "channel") } };
  else
    self->choice = (ChannelChoice){ self->channels, { 0, 1 } };
  return TRUE;
}

static char *
describe_monitor (const Listening *self)
{
  g_autoptr (GString) matrix = g_string_new (NULL);

  if (self->choice.count == 0)
    return g_strdup_printf (CONVERT " ! " RESAMPLE " ! %s ! fakesink", self->modem);
  for (guint row = 0; row < self->choice.count; row++) {
    for (guint column = 0; column < (guint) self->channels; column++) {
      const char *before = column > 0 ? "," : row > 0 ? ">,<" : "";

      g_string_append_printf (matrix, "%s(float)%d", before, column == self->choice.channels[row]);
    }
  }
  return g_strdup_printf (CONVERT " mix-matrix=<<%s>> ! " RESAMPLE
                                  " ! audio/x-raw,channels=%u ! %s ! fakesink",
      matrix->str, self->choice.count, self->modem);
}

/* Our doubt is never the unit's fault. But an MSD is guarded by its CRC, so no lost packet excuses
 * what it says. */
static GstStructure *
qualify_result (const Listening *self, const GstStructure *structure)
{
  g_autoptr (GstEcallResult) result = gst_ecall_result_new_from_structure (structure);
  g_autoptr (GList) warnings = self->account ? ecall_field_list (self->account, "warnings") : NULL;

  for (const GList *item = warnings; item; item = item->next) {
    const char *code = ecall_field_text (item->data, "code");
    const char *message = ecall_field_text (item->data, "message");

    gst_ecall_result_add_warning (result, code, "%s", message);
    if (ecall_field_flag (item->data, "hides-signal") &&
        gst_ecall_result_get_verdict (result) == GST_ECALL_VERDICT_FAIL &&
        !ecall_msd_truth_is_missed (result))
      gst_ecall_result_set_invalid (result,
          "The transfer seems to fail, but the capture may be the cause. %s Capture the call "
          "again.",
          message);
  }
  return gst_structure_copy (gst_ecall_result_get_structure (result));
}

static void
collect (const Listening *self, const GPtrArray *messages, GPtrArray *heard)
{
  for (guint i = 0; i < messages->len; i++) {
    GstStructure *message = messages->pdata[i];
    int channel;

    if (gst_structure_has_name (message, GST_ECALL_RESULT_NAME)) {
      g_ptr_array_add (heard, qualify_result (self, message));
    } else if (gst_structure_has_name (message, GST_ECALL_MODEM_EVENT_NAME) &&
        gst_structure_get_int (message, "channel", &channel)) {
      gst_structure_set (
          message, "channel", G_TYPE_INT, (int) self->choice.channels[channel], NULL);
      g_ptr_array_add (heard, gst_structure_copy (message));
    }
  }
}

static char *
describe_source (const Listening *self)
{
  const guint *channels = self->choice.channels;

  if (self->sip)
    return g_strdup (ecall_field_text (self->sip, "description"));
  if (self->choice.count == 0)
    return g_strdup ("all channels");
  if (self->account)
    return g_strdup (ecall_field_text (self->account, "description"));
  return self->choice.count == 1
      ? g_strdup_printf ("channel %u of %d", channels[0], self->channels)
      : g_strdup_printf ("channels %u and %u of %d", channels[0], channels[1], self->channels);
}

/* A pipe can be read only once, so it goes to the monitor as it is. */
static gboolean
is_pipe (const char *path)
{
  struct stat status;

  return stat (path, &status) == 0 && S_ISFIFO (status.st_mode);
}

static gboolean
find_call (Listening *self, GError **error)
{
  g_autofree char *name = g_filename_display_name (self->recording->path);

  if (is_pipe (self->recording->path)) {
    self->source = OTHER_SOURCE;
    self->choice = (ChannelChoice){ 0, { 0, 1 } };
    return TRUE;
  }
  if (!survey_any (self, error))
    return FALSE;
  if (is_soundless_ecall (self) || choose_channels (self, error))
    return TRUE;
  g_prefix_error (error, "%s: ", name);
  return FALSE;
}

static gboolean
monitor (Listening *self, GPtrArray *heard, GError **error)
{
  g_autofree char *rest = describe_monitor (self);
  g_autoptr (EcallPipeline) pipeline = new_pipeline (self->recording, self->source, rest, error);

  if (!pipeline || !play (self, pipeline, 1, error))
    return FALSE;
  collect (self, pipeline->messages, heard);
  return TRUE;
}

static gboolean
judge_sip (const Listening *self, GPtrArray *heard, GError **error)
{
  const CapturedSipCall call = { self->sip, self->account, self->choice.count == 2,
    MAX (self->recording->call, 1), self->modem, self->recording->leeway };

  return captured_sip_call_judge (&call, heard, error);
}

/* The report's note on the call says so too. */
static void
tell_of_other_ecalls (const Listening *self, char **source)
{
  g_autofree char *chosen = *source;

  *source = g_strdup_printf ("%s. Not judged: %u more eCall%s with no RTP in this capture. Choose "
                             "from the --list with --call",
      chosen, self->other_ecalls, self->other_ecalls == 1 ? "" : "s");
  ecall_work_notice (self->work, "Warning: only the first of the capture's %u calls is judged.",
      self->other_ecalls + 1);
}

gboolean
call_recording_listen (const CallRecording *recording, const char *modem, GPtrArray *heard,
    char **source, EcallWork *work, double share, GCancellable *cancellable, GError **error)
{
  g_auto (Listening) self = { recording, modem, work, cancellable, share };

  if (!ecall_fragment_check (modem, error) || !find_call (&self, error) ||
      (!is_soundless_ecall (&self) && !monitor (&self, heard, error)) ||
      (self.sip && !judge_sip (&self, heard, error)))
    return FALSE;
  *source = describe_source (&self);
  if (self.other_ecalls > 0)
    tell_of_other_ecalls (&self, source);
  GST_INFO ("%u results and events in %s", heard->len, *source);
  return TRUE;
}

/* No call has this number, so the source stops before it decodes one. */
GStrv
call_recording_list_calls (const CallRecording *recording, GError **error)
{
  CallRecording beyond = { recording->path, G_MAXINT, recording->ports };
  g_autoptr (GError) fault = NULL;
  g_auto (GStrv) calls = NULL;

  if (g_file_test (recording->path, G_FILE_TEST_IS_REGULAR) && !is_capture (recording->path))
    return g_new0 (char *, 1);

  g_autoptr (EcallPipeline) pipeline = new_pipeline (&beyond, CAPTURE_SOURCE, "fakesink", error);
  if (!pipeline)
    return NULL;
  ecall_pipeline_start (pipeline, &fault);
  g_object_get (ecall_pipeline_get (pipeline, "source"), "calls", &calls, NULL);
  if (calls && calls[0])
    return g_steal_pointer (&calls);
  g_propagate_error (error, g_steal_pointer (&fault));
  return NULL;
}

gboolean
call_result_is_of_sip (const GstStructure *result)
{
  return g_str_equal (ecall_field_text (result, "element"), "ecallsip");
}
