/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "recording.h"

#include <gst/ecall/plan/compose.h>
#include <gst/ecall/plan/field.h>
#include <gst/ecall/bench/continuity.h>
#include <gst/ecall/bench/line.h>
#include <gst/ecall/bench/wavfile.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/number.h>

/* The recipe of an acquisition that other equipment plays. */
#define EXPORTED "exported"

static void
replace (char **field, char *text)
{
  g_free (*field);
  *field = text;
}

char *
ecall_recording_recipe (
    const EcallSchedule *schedule, const EcallAcquisition *acquisition, GError **error)
{
  GstEcallRig *rig = schedule->options.rig;
  EcallSchedule as_named = *schedule;
  g_autofree char *device = NULL;
  as_named.options.speech_dir = (char *) ecall_options_get_speech_name (&schedule->options);
  if (!ecall_compose_device (schedule, acquisition, &device, error))
    return NULL;
  g_autoptr (GString) text = g_string_new (device);
  g_string_append_printf (text, "\n%u %s %s %u", gst_ecall_rig_get_rate (rig),
      ecall_exact (acquisition->duration_s).text,
      schedule->volumes[acquisition->arrangement.volume], acquisition->references);

  for (int role = 0; role < ECALL_N_ROLES; role++) {
    g_autofree char *detail = NULL;
    if (ecall_role_is_output (role) && acquisition->stimuli[role])
      detail = ecall_compose_stimulus (&as_named, acquisition, role, FALSE, error);
    else if (acquisition->inputs & ECALL_ROLE_BIT (role))
      detail = g_strdup (
          ecall_exact (gst_ecall_rig_get_number (rig, gst_ecall_role_get_name (role), "scale-db"))
              .text);
    else
      continue;
    if (!detail)
      return NULL;
    g_string_append_printf (
        text, "\n%d %d %s", role, gst_ecall_rig_get_channel (rig, role), detail);
  }
  if (acquisition->stimuli[GST_ECALL_ROLE_NOISE]) {
    g_autofree char *field = ecall_field_recipe (rig, error);
    if (!field)
      return NULL;
    g_string_append_printf (text, "\n%s", field);
  }
  return g_compute_checksum_for_string (G_CHECKSUM_SHA256, text->str, -1);
}

char *
ecall_recording_list_scales (GstEcallRig *rig, const char *inputs)
{
  g_auto (GStrv) roles = ecall_key_split_list (inputs ? inputs : "");
  GString *list = g_string_new (NULL);
  for (char **role = roles; *role; role++) {
    const char *scale = gst_ecall_rig_get_value (rig, *role, "scale-db");
    g_string_append_printf (list, "%s=%s;", *role, scale ? scale : "");
  }
  return g_string_free (list, FALSE);
}

gboolean
ecall_recording_restore_scales (const EcallRecord *record, const char *rig_path, GError **error)
{
  if (!record->outdated || !record->scales)
    return TRUE;
  g_autoptr (GstEcallRig) rig = gst_ecall_rig_new_from_file (rig_path, error);
  g_auto (GStrv) scales = ecall_key_split_list (record->scales);
  for (char **scale = scales; rig && *scale; scale++) {
    g_auto (GStrv) parts = g_strsplit (*scale, "=", 2);
    if (parts[0] && parts[1] &&
        !gst_ecall_rig_set_value (rig, parts[0], "scale-db", *parts[1] ? parts[1] : NULL, error))
      return FALSE;
  }
  return rig && gst_ecall_rig_save (rig, error);
}

gboolean
ecall_recording_add_call_delays (const EcallRecord *record, const char *rig_path, GError **error)
{
  static const char *const keys[] = { "send-system-delay-ms", "receive-system-delay-ms" };
  double own_ms[] = { 0, ECALL_CALL_FRAME_MS };
  if (!record->jitter_buffer_ms || !ecall_number_parse (record->jitter_buffer_ms, &own_ms[0]))
    return TRUE;
  g_autoptr (GstEcallRig) rig = gst_ecall_rig_new_from_file (rig_path, error);
  for (gsize i = 0; rig && i < G_N_ELEMENTS (keys); i++) {
    const double sum_ms = gst_ecall_rig_get_number (rig, "rig", keys[i]) + own_ms[i];
    if (!gst_ecall_rig_set_value (rig, "rig", keys[i], ecall_exact (sum_ms).text, error))
      return FALSE;
  }
  return rig && gst_ecall_rig_save (rig, error);
}

static void
note_call (GstEcallRig *rig, EcallLine *line, const EcallCapture *capture, EcallRecord *record)
{
  replace (&record->codec, g_strdup (ecall_line_get_codec (line)));
  replace (&record->jitter_buffer_ms,
      g_strdup (ecall_exact (gst_ecall_rig_get_number (rig, "rig", "jitter-buffer-ms")).text));
  if (capture->clipped_samples > 0)
    replace (&record->limited,
        g_strdup_printf ("%u samples of the downlink were limited to the call's full scale.",
            capture->clipped_samples));
}

/* Notes what a reader of the results must know about the stimuli, and saves the references. */
static gboolean
store_stimuli (EcallArchive *archive, const EcallStimuli *stimuli,
    const EcallAcquisition *acquisition, EcallRecord *record, GError **error)
{
  for (int output = 0; output < ECALL_N_OUTPUTS; output++) {
    const EcallStimulus *played = ecall_stimuli_get (stimuli, acquisition, output, FALSE);
    if (played && played->stand_in && !record->stand_in)
      record->stand_in = g_strdup (played->stand_in);
    if (played && played->limited_samples > 0)
      replace (&record->limited,
          g_strdup_printf ("%u samples of the %s were limited to G.711 full scale.",
              played->limited_samples, gst_ecall_role_get_name (output)));

    const EcallStimulus *reference = ecall_stimuli_get (stimuli, acquisition, output, TRUE);
    g_autofree char *path = ecall_archive_reference_path (archive, acquisition, output);
    if (reference &&
        !ecall_wav_write (path, &reference->signal, 1, reference->signal.length,
            reference->signal.rate_hz, FALSE, error))
      return FALSE;
  }
  return TRUE;
}

/* Only the channels that the acquisition's tests read: a whole plan is a quarter of an hour of
 * audio. */
static gboolean
store_capture (EcallArchive *archive, GstEcallRig *rig, const EcallAcquisition *acquisition,
    const EcallCapture *capture, EcallRecord *record, GError **error)
{
  DspSignal channels[ECALL_N_ROLES] = { { NULL, 0, 0 } };
  const EcallRoles groups[] = { acquisition->inputs & ~acquisition->evidence,
    acquisition->evidence };
  g_autoptr (GString) inputs = g_string_new (NULL);
  guint n_channels = 0;
  for (gsize i = 0; i < G_N_ELEMENTS (groups); i++) {
    for (int role = ECALL_N_OUTPUTS; role < ECALL_N_ROLES; role++) {
      if (!(groups[i] & ECALL_ROLE_BIT (role)))
        continue;
      g_string_append_printf (
          inputs, "%s%s", n_channels ? ", " : "", gst_ecall_role_get_name (role));
      channels[n_channels++] = capture->channels[gst_ecall_rig_get_channel (rig, role)];
    }
  }
  g_autofree char *path = ecall_archive_path (archive, ECALL_RECORDINGS, acquisition, ".wav");
  if (!ecall_wav_write (path, channels, n_channels, channels[0].length,
          gst_ecall_rig_get_rate (rig), gst_ecall_rig_is_live (rig), error))
    return FALSE;

  replace (&record->inputs, g_strdup (inputs->str));
  replace (&record->scales, ecall_recording_list_scales (rig, inputs->str));
  replace (&record->fault, g_strdup (capture->fault));
  replace (&record->sha256, ecall_file_sha256 (path, error));
  return record->sha256 != NULL;
}

double
ecall_recording_duration_s (
    const EcallSchedule *schedule, const EcallStimuli *stimuli, const EcallAcquisition *acquisition)
{
  GstEcallRig *rig = schedule->options.rig;
  double latency_s = gst_ecall_rig_is_live (rig)
      ? gst_ecall_rig_get_number (rig, "rig", "max-latency-ms") / 1000
      : 0;
  return (double) ecall_stimuli_lay_out (stimuli, acquisition).length /
      gst_ecall_rig_get_rate (rig) +
      latency_s;
}

gboolean
ecall_recording_make (EcallArchive *archive, const EcallSchedule *schedule,
    const EcallStimuli *stimuli, const EcallAcquisition *acquisition, EcallPlayback playback,
    EcallRecord *record, GCancellable *cancellable, GError **error)
{
  GstEcallRig *rig = schedule->options.rig;
  g_autofree char *device = NULL;
  if (!ecall_compose_device (schedule, acquisition, &device, error))
    return FALSE;
  playback.device = device;
  /* Live, the other channels give levels to watch, and microphones in which a hole shows. */
  for (int role = ECALL_N_OUTPUTS; role < ECALL_N_ROLES; role++) {
    int channel = gst_ecall_rig_get_channel (rig, role);
    if (channel >= 0 && (!device || (acquisition->inputs & ECALL_ROLE_BIT (role))))
      playback.wanted |= G_GUINT64_CONSTANT (1) << channel;
  }

  g_autoptr (GDateTime) now = g_date_time_new_now_utc ();
  g_autoptr (EcallCapture) capture = ecall_bench_play (rig, &playback, cancellable, error);
  if (!capture)
    return FALSE;
  if (!device)
    ecall_capture_align (capture, rig, &playback);
  if (playback.line)
    note_call (rig, playback.line, capture, record);
  replace (&record->time, g_date_time_format (now, "%FT%TZ"));
  return (device || ecall_archive_supersede (archive, acquisition, record, error)) &&
      store_stimuli (archive, stimuli, acquisition, record, error) &&
      ecall_field_store (archive, rig, stimuli, acquisition, error) &&
      store_capture (archive, rig, acquisition, capture, record, error);
}

static gboolean
export_acquisition (EcallArchive *archive, const EcallSchedule *schedule,
    const EcallStimuli *stimuli, const EcallAcquisition *acquisition, GError **error)
{
  GstEcallRig *rig = schedule->options.rig;
  EcallPlayback playback = ecall_stimuli_lay_out (stimuli, acquisition);
  g_autofree char *path = ecall_archive_path (archive, ECALL_STIMULI, acquisition, ".wav");
  g_auto (EcallRecord) record = { .recipe = g_strdup (EXPORTED) };
  return ecall_wav_write (path, playback.channels,
             MAX (gst_ecall_rig_get_playback_channels (rig), 1), playback.length,
             gst_ecall_rig_get_rate (rig), FALSE, error) &&
      store_stimuli (archive, stimuli, acquisition, &record, error) &&
      ecall_field_store (archive, rig, stimuli, acquisition, error) &&
      ecall_archive_put (archive, acquisition, &record, error);
}

static gboolean
write_order (
    const EcallSchedule *schedule, GPtrArray *acquisitions, const char *folder, GError **error)
{
  g_autoptr (GString) text = g_string_new (
      "Play these files in this order. Start each capture before its playback, and\n"
      "save it under the same name in ../" ECALL_CAPTURES ", with the rig's channels.\n");
  const EcallArrangement *arrangement = NULL;
  for (guint i = 0; i < acquisitions->len; i++) {
    const EcallAcquisition *acquisition = acquisitions->pdata[i];
    g_autofree char *change =
        ecall_schedule_describe_change (schedule, arrangement, &acquisition->arrangement);
    if (change)
      g_string_append_printf (text, "\n%s\n", change);
    g_string_append_printf (text, "  %s.wav\n", acquisition->name);
    arrangement = &acquisition->arrangement;
  }
  g_autofree char *path = g_build_filename (folder, "order.txt", NULL);
  return ecall_file_write (path, text->str, -1, error);
}

static gboolean
has_captures (const char *folder)
{
  g_autofree char *captures = g_build_filename (folder, ECALL_CAPTURES, NULL);
  g_autoptr (GDir) listing = g_dir_open (captures, 0, NULL);
  return listing && g_dir_read_name (listing);
}

/* Captures can be measured only beside the stimuli that they were made with. A further choice of
 * tests adds to those; it cannot tell whether the others still fit, so it must keep the setup. */
static EcallArchive *
open_for_export (EcallSchedule *schedule, GError **error)
{
  EcallOptions options = schedule->options;
  options.resume = options.only && has_captures (options.out_dir);
  g_autoptr (EcallArchive) archive = ecall_archive_create (&options, error);
  if (!archive || !options.resume)
    return g_steal_pointer (&archive);
  if (!ecall_archive_has_setup (archive, schedule)) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "%s holds captures that were made for another rig, plan or band. Choose another folder",
        options.out_dir);
    return NULL;
  }
  ecall_archive_extend (archive, schedule);
  return g_steal_pointer (&archive);
}

gboolean
ecall_recording_export (EcallSchedule *schedule, GCancellable *cancellable, GError **error)
{
  if (ecall_rig_has_call (schedule->options.rig)) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "Other equipment cannot play into the SIP call of %s. Write the stimuli with a rig that "
        "gives the downlink and the uplink channels of that equipment",
        gst_ecall_rig_get_path (schedule->options.rig));
    return FALSE;
  }
  g_autofree char *played = g_build_filename (schedule->options.out_dir, ECALL_STIMULI, NULL);
  g_autofree char *captures = g_build_filename (schedule->options.out_dir, ECALL_CAPTURES, NULL);
  g_autoptr (GPtrArray) acquisitions = ecall_schedule_list_needed (schedule);
  g_autoptr (EcallArchive) archive = open_for_export (schedule, error);
  g_autoptr (EcallStimuli) stimuli =
      archive ? ecall_stimuli_new (schedule, acquisitions, cancellable, error) : NULL;
  if (!stimuli || !ecall_folder_prepare (played, error) ||
      !ecall_folder_prepare (captures, error) ||
      !ecall_archive_begin (archive, schedule, NULL, error))
    return FALSE;
  for (guint i = 0; i < acquisitions->len; i++) {
    if (g_cancellable_set_error_if_cancelled (cancellable, error) ||
        !export_acquisition (archive, schedule, stimuli, acquisitions->pdata[i], error))
      return FALSE;
  }
  return write_order (schedule, acquisitions, played, error);
}

gboolean
ecall_recording_is_imported (const EcallRecord *record)
{
  return g_strcmp0 (record->recipe, EXPORTED) == 0;
}

gboolean
ecall_recording_import (EcallArchive *archive, const EcallSchedule *schedule,
    const EcallAcquisition *acquisition, EcallRecord *record, GError **error)
{
  g_autofree char *capture_path = ecall_archive_path (archive, ECALL_CAPTURES, acquisition, ".wav");
  g_autofree char *stimulus_path = ecall_archive_path (archive, ECALL_STIMULI, acquisition, ".wav");
  if (!ecall_recording_is_imported (record) || !g_file_test (capture_path, G_FILE_TEST_EXISTS))
    return TRUE;

  GstEcallRig *rig = schedule->options.rig;
  guint rate_hz = gst_ecall_rig_get_rate (rig);
  guint outputs = MAX (gst_ecall_rig_get_playback_channels (rig), 1);
  g_autoptr (EcallCapture) played = ecall_wav_read (stimulus_path, outputs, rate_hz, error);
  g_autoptr (EcallCapture) capture = played
      ? ecall_wav_read (capture_path, gst_ecall_rig_get_capture_channels (rig), rate_hz, error)
      : NULL;
  if (!capture)
    return FALSE;
  EcallPlayback playback = { .length = played->channels[0].length };
  for (guint channel = 0; channel < outputs; channel++)
    playback.channels[channel] = played->channels[channel];
  g_autofree char *field_path =
      ecall_archive_path (archive, ECALL_RECORDINGS, acquisition, ECALL_FIELD_ENDING);
  g_autoptr (EcallCapture) original = ecall_wav_read (field_path, 1, rate_hz, NULL);
  if (original)
    playback.noise = original->channels[0];
  ecall_capture_align (capture, rig, &playback);
  return store_capture (archive, rig, acquisition, capture, record, error) &&
      ecall_archive_put (archive, acquisition, record, error);
}
