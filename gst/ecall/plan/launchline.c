/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "launchline.h"

#include <gst/ecall/plan/compose.h>
#include <gst/ecall/bench/fragment.h>
#include <gst/ecall/plan/measure.h>
#include <gst/ecall/plan/stimuli.h>
#include <gst/ecall/util/number.h>
#include <math.h>

typedef struct {
  const EcallSchedule *schedule;
  GstEcallRig *rig;
  EcallStimuli *stimuli;
  GString *line;
  GError **error;
} Writer;

static double
duration_s (const Writer *writer, const EcallAcquisition *acquisition)
{
  return (double) ecall_stimuli_lay_out (writer->stimuli, acquisition).length /
      gst_ecall_rig_get_rate (writer->rig);
}

static double
live_duration_s (const Writer *writer, const EcallAcquisition *acquisition)
{
  return duration_s (writer, acquisition) +
      gst_ecall_rig_get_number (writer->rig, "rig", "max-latency-ms") / 1000;
}

static char *
absolute_rig_path (const Writer *writer)
{
  const char *path = gst_ecall_rig_get_path (writer->rig);
  return g_str_equal (path, "sim") ? g_strdup (path) : g_canonicalize_filename (path, NULL);
}

/* interleave runs to the end of its longest input, so a silent channel matters only where no
 * stimulus is as long as the acquisition. */
static char *
channel_source (const Writer *writer, const EcallAcquisition *acquisition, guint channel)
{
  g_autofree char *rig = absolute_rig_path (writer);
  if (acquisition->stimuli[GST_ECALL_ROLE_NOISE] &&
      gst_ecall_rig_has_channel (writer->rig, GST_ECALL_ROLE_NOISE, channel))
    return ecall_compose_loudspeaker (writer->schedule, acquisition, rig, channel, writer->error);
  for (int output = 0; output < ECALL_N_OUTPUTS; output++) {
    if (acquisition->stimuli[output] && gst_ecall_rig_has_channel (writer->rig, output, channel))
      return ecall_compose_stimulus (writer->schedule, acquisition, output, FALSE, writer->error);
  }
  guint rate_hz = gst_ecall_rig_get_rate (writer->rig);
  return g_strdup_printf ("audiotestsrc wave=silence num-buffers=1 samplesperbuffer=%u "
                          "! audio/x-raw,format=F32LE,channels=1,rate=%u",
      MAX ((guint) (acquisition->duration_s * rate_hz), 1), rate_hz);
}

/* A description whose open end gives the rig's capture channels while the acquisition plays. */
static char *
describe_bench (const Writer *writer, const EcallAcquisition *acquisition)
{
  g_autofree char *device = NULL;
  if (!ecall_compose_device (writer->schedule, acquisition, &device, writer->error))
    return NULL;
  g_autoptr (GString) text = g_string_new (NULL);
  for (guint channel = 0; channel < MAX (gst_ecall_rig_get_playback_channels (writer->rig), 1);
       channel++) {
    g_autofree char *source = channel_source (writer, acquisition, channel);
    if (!source)
      return NULL;
    g_string_append_printf (text, "%s ! bench-out.sink_%u ", source, channel);
  }

  g_string_append (text, "interleave name=bench-out");
  if (device) {
    g_string_append_printf (text, " ! %s", device);
  } else {
    g_autofree char *playback = ecall_bench_describe_playback (writer->rig);
    g_autofree char *capture = ecall_bench_describe_capture (writer->rig);
    g_string_append_printf (text, " ! %s %s", playback, capture);
  }
  return g_string_free (g_steal_pointer (&text), FALSE);
}

/* Appends a command that writes @source, which it takes, to a file. Returns the file's path. */
static char *
add_file (Writer *writer, char *source, const EcallItem *item, const char *kind)
{
  g_autofree char *owned = source;
  if (!owned)
    return NULL;
  const char *folder = writer->schedule->options.out_dir;
  g_autofree char *name = g_strdup_printf ("%s_%s.wav", item->test->id, kind);
  g_autofree char *absolute = g_canonicalize_filename (folder ? folder : ".", NULL);
  char *path = g_build_filename (absolute, name, NULL);
  g_autofree char *location = ecall_fragment_quote (path);
  g_autofree char *description =
      g_strdup_printf ("%s ! wavenc ! filesink location=%s", owned, location);
  g_autofree char *command = ecall_fragment_to_command (description);
  g_string_append_printf (writer->line, "%s && ", command);
  return path;
}

static char *
describe_baseline (const Writer *writer, const EcallAcquisition *acquisition)
{
  g_autofree char *bench = describe_bench (writer, acquisition);
  if (!bench || !gst_ecall_rig_is_live (writer->rig))
    return g_steal_pointer (&bench);
  return g_strdup_printf (
      "%s ! audiobuffersplit output-buffer-duration=1/10 ! identity eos-after=%d", bench,
      (int) ceil (live_duration_s (writer, acquisition) * 10) + 1);
}

/* The noise as each microphone is to hear it. */
static char *
describe_original (const Writer *writer, const EcallAcquisition *acquisition)
{
  EcallNoiseField field;
  if (!ecall_noise_field_read (&field, writer->rig, writer->error))
    return NULL;
  GString *text = g_string_new (NULL);
  for (guint k = 0; k < field.n_microphones; k++) {
    g_autofree char *source =
        ecall_compose_original (writer->schedule, acquisition, &field, k, TRUE);
    g_string_append_printf (text, "%s ! originals.sink_%u ", source, k);
  }
  return g_string_free (g_string_append (text, "interleave name=originals"), FALSE);
}

static gboolean
add_measurement (Writer *writer, const EcallItem *item, const char *baseline, const char *reference)
{
  g_autofree char *bench = describe_bench (writer, item->acquisition);
  if (!bench)
    return FALSE;
  g_autofree char *rig = absolute_rig_path (writer);
  g_autofree char *meter = ecall_compose_meter (writer->schedule, item, rig, baseline, reference);
  gboolean is_live = gst_ecall_rig_is_live (writer->rig);
  if (is_live) {
    g_autofree char *start_s = ecall_fragment_get (meter, "start-s");
    ecall_fragment_offer_number (&meter, "duration-s",
        live_duration_s (writer, item->acquisition) -
            (start_s ? g_ascii_strtod (start_s, NULL) : 0));
  }
  g_autofree char *description =
      g_strdup_printf ("%s ! %s ! ecallreport%s", bench, meter, is_live ? " stop-after=1" : "");
  g_autofree char *command = ecall_fragment_to_command (description);
  g_string_append (writer->line, command);
  return TRUE;
}

static gboolean
write_line (Writer *writer, const EcallItem *item)
{
  g_autofree char *baseline = NULL;
  g_autofree char *reference = NULL;
  if (item->baseline &&
      !(baseline = add_file (writer, describe_baseline (writer, item->baseline), item, "baseline")))
    return FALSE;
  if (item->file_reference >= 0 &&
      !(reference = add_file (writer,
            ecall_compose_stimulus (
                writer->schedule, item->acquisition, item->file_reference, TRUE, writer->error),
            item, "reference")))
    return FALSE;
  if (!reference && ecall_item_needs_original (item) &&
      !(reference =
              add_file (writer, describe_original (writer, item->acquisition), item, "original")))
    return FALSE;
  return add_measurement (writer, item, baseline, reference);
}

/* The line that measures an item's stored recording, with the rig that its last analysis wrote. */
static gboolean
write_analysis (Writer *writer, const EcallItem *item)
{
  g_autoptr (EcallArchive) archive =
      ecall_archive_open (writer->schedule->options.recordings_dir, writer->error);
  if (!archive)
    return FALSE;
  g_autofree char *rig = ecall_archive_path (archive, ECALL_RECORDINGS, item->acquisition, ".rig");
  g_autofree char *path = ecall_archive_path (archive, ECALL_RECORDINGS, item->acquisition, ".wav");
  g_autofree char *location = ecall_fragment_quote (path);
  g_autofree char *meter = ecall_measure_describe_meter (archive, writer->schedule, item, rig);
  g_autofree char *description =
      g_strdup_printf ("ecallfilesrc location=%s ! %s ! ecallreport", location, meter);
  g_autofree char *command = ecall_fragment_to_command (description);
  g_string_append (writer->line, command);
  return TRUE;
}

GStrv
ecall_launch_lines (const EcallSchedule *schedule, GError **error)
{
  GstEcallRig *rig = schedule->options.rig;
  const gboolean plays = !schedule->options.recordings_dir;
  if (plays && !ecall_bench_check (rig, error))
    return NULL;
  if (plays && ecall_rig_has_call (rig)) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "No gst-launch line can keep the SIP call of %s in step with its sound card. Make the run, "
        "and \"gst-ecall analyse --print\" gives the lines that measure its recordings",
        gst_ecall_rig_get_path (rig));
    return NULL;
  }
  /* A live line needs each acquisition's length, and must not pass a ceiling either. */
  g_autoptr (GPtrArray) acquisitions = plays && gst_ecall_rig_is_live (rig)
      ? ecall_schedule_list_needed (schedule)
      : g_ptr_array_new ();
  g_autoptr (EcallStimuli) stimuli = ecall_stimuli_new (schedule, acquisitions, NULL, error);
  if (!stimuli)
    return NULL;

  g_autoptr (GStrvBuilder) lines = g_strv_builder_new ();
  for (guint i = 0; i < schedule->items->len; i++) {
    const EcallItem *item = schedule->items->pdata[i];
    if (!item->is_selected || !item->acquisition)
      continue;
    g_autoptr (GString) line = g_string_new (NULL);
    Writer writer = { schedule, rig, stimuli, line, error };
    if (!(plays ? write_line : write_analysis) (&writer, item))
      return NULL;
    if (!g_utf8_validate (line->str, -1, NULL)) {
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
          "The line for %s needs a path that is not UTF-8, which gst-launch-1.0 refuses. Rename "
          "the rig, speech or output folder, or give it through a symbolic link",
          item->test->id);
      return NULL;
    }
    g_strv_builder_add (lines, line->str);
  }
  return g_strv_builder_end (lines);
}
