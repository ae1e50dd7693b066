/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "measure.h"

#include <gst/ecall/report/fields.h>
#include <gst/ecall/report/result.h>
#include <gst/ecall/report/uncertainty.h>
#include <gst/ecall/plan/compose.h>
#include <gst/ecall/plan/field.h>
#include <gst/ecall/plan/judging.h>
#include <gst/ecall/plan/recording.h>
#include <gst/ecall/bench/fragment.h>
#include <gst/ecall/bench/pipeline.h>
#include <gst/ecall/rig/rigcopy.h>
#include <string.h>

/* How well one recording lays a sound card beside a SIP call: docs/sip-bench.md. */
#define TWO_CLOCKS_MS 1.0

char *
ecall_measure_rig_path (const EcallSchedule *schedule, const EcallAcquisition *acquisition)
{
  return g_strdup_printf (
      "%s/" ECALL_RECORDINGS "/%s.rig", schedule->options.out_dir, acquisition->name);
}

char *
ecall_measure_recording_name (const EcallAcquisition *acquisition)
{
  return g_strdup_printf (ECALL_RECORDINGS "/%s.wav", acquisition->name);
}

gboolean
ecall_measure_prepare (const EcallSchedule *schedule, const EcallAcquisition *acquisition,
    const EcallRecord *record, GError **error)
{
  g_auto (GStrv) names = ecall_key_split_list (record->inputs ? record->inputs : "");
  g_autofree char *path = ecall_measure_rig_path (schedule, acquisition);
  return ecall_rig_copy_inputs (schedule->options.rig, names, path, error) &&
      ecall_recording_restore_scales (record, path, error) &&
      ecall_recording_add_call_delays (record, path, error);
}

gboolean
ecall_measure_file (const char *recording, const char *meter, GPtrArray *results,
    GCancellable *cancellable, GError **error)
{
  g_autofree char *location = ecall_fragment_quote (recording);
  g_autofree char *description =
      g_strdup_printf ("ecallfilesrc location=%s ! %s ! fakesink", location, meter);

  g_autoptr (EcallPipeline) pipeline = ecall_pipeline_new (description, error);
  if (!pipeline || !ecall_pipeline_run (pipeline, cancellable, error))
    return FALSE;
  for (guint i = 0; i < pipeline->messages->len; i++) {
    if (gst_structure_has_name (pipeline->messages->pdata[i], GST_ECALL_RESULT_NAME))
      g_ptr_array_add (results, gst_ecall_result_new_from_structure (pipeline->messages->pdata[i]));
  }
  return TRUE;
}

gboolean
ecall_measure_run (const EcallArchive *archive, const EcallAcquisition *acquisition,
    const char *meter, GPtrArray *results, GCancellable *cancellable, GError **error)
{
  g_autofree char *recording = ecall_archive_path (archive, ECALL_RECORDINGS, acquisition, ".wav");
  return ecall_measure_file (recording, meter, results, cancellable, error);
}

char *
ecall_measure_describe_meter (const EcallArchive *archive, const EcallSchedule *schedule,
    const EcallItem *item, const char *rig)
{
  g_autofree char *baseline = item->baseline
      ? ecall_archive_path (archive, ECALL_RECORDINGS, item->baseline, ".wav")
      : NULL;
  g_autofree char *reference = item->file_reference >= 0
      ? ecall_archive_reference_path (archive, item->acquisition, item->file_reference)
      : ecall_archive_path (archive, ECALL_RECORDINGS, item->acquisition, ECALL_FIELD_ENDING);
  return ecall_compose_meter (schedule, item, rig, baseline, reference);
}

static gboolean
run_meter (const EcallArchive *archive, const EcallSchedule *schedule, const EcallItem *item,
    GPtrArray *results, GCancellable *cancellable, GError **error)
{
  g_autofree char *rig = ecall_measure_rig_path (schedule, item->acquisition);
  g_autofree char *meter = ecall_measure_describe_meter (archive, schedule, item, rig);
  return ecall_measure_run (archive, item->acquisition, meter, results, cancellable, error);
}

GstEcallResult *
ecall_measure_new_invalid (const EcallSchedule *schedule, const EcallItem *item, const char *reason)
{
  g_autofree char *element = ecall_fragment_get_element (item->meter);
  g_autofree char *test = ecall_fragment_get (item->meter, "test");
  GstEcallResult *result = gst_ecall_result_new (
      element, test ? test : "", p1140_band_name (schedule->options.band), item->test->clause);
  gst_ecall_result_set_title (result, item->test->title);
  gst_ecall_result_set_condition (result, item->test->condition);
  gst_ecall_result_set_invalid (result, "%s",
      reason ? reason : "The plan's meter= gave no result. Name one of the meters there.");
  return result;
}

void
ecall_result_set_text_setting (GstEcallResult *result, const char *name, const char *text)
{
  g_auto (GValue) value = G_VALUE_INIT;
  g_value_set_string (g_value_init (&value, G_TYPE_STRING), text);
  gst_ecall_result_set_setting (result, name, &value);
}

/* Names the run's own files from its folder, so that the report holds wherever that is moved. */
static void
name_files (GstEcallResult *result, const EcallItem *item)
{
  static const char *const settings[] = { "rig", "baseline-location", "reference-location" };
  for (gsize i = 0; i < G_N_ELEMENTS (settings); i++) {
    const char *path = ecall_field_text (gst_ecall_result_get_settings (result), settings[i]);
    const char *tail = g_strrstr (path, "/" ECALL_RECORDINGS "/");
    if (tail)
      ecall_result_set_text_setting (result, settings[i], tail + 1);
  }
  g_autofree char *recording = ecall_measure_recording_name (item->acquisition);
  ecall_result_set_text_setting (result, "recording", recording);
}

static void
warn (GstEcallResult *result, const char *code, const char *message)
{
  if (message && !gst_ecall_result_get_warning (result, code))
    gst_ecall_result_add_warning (result, code, "%s", message);
}

static void
add_warnings (GstEcallResult *result, const EcallRecord *record)
{
  warn (result, "non-standard-stimulus", record->stand_in);
  warn (result, "stimulus-limited", record->limited);
  warn (result, "repeated", record->repeated);
  warn (result, "unconfirmed-condition", record->unconfirmed);
  warn (result, "recording-changed", record->changed);
  warn (result, "earlier-settings", record->outdated);
  g_autofree char *kept = record->superseded
      ? g_strdup_printf ("What was recorded of this before is kept in %s.", record->superseded)
      : NULL;
  warn (result, "superseded", kept);
}

static void
note_two_clocks (GstEcallResult *delay)
{
  warn (delay, "two-clocks",
      "The call and the sound card share no clock. The card's input latency, which is not in the "
      "uncertainty, makes the send delay read low and the receive delay high. It cancels in the "
      "round trip.");
  ecall_uncertainty_widen_method (delay, TWO_CLOCKS_MS);
}

/* Why no figure may be taken from the two, which may be one, or NULL. */
static const char *
find_fault (const EcallRecord *record, const EcallRecord *baseline)
{
  const char *faults[] = { record->fault, baseline->fault, record->unfit, baseline->unfit };
  for (gsize i = 0; i < G_N_ELEMENTS (faults); i++) {
    if (faults[i])
      return faults[i];
  }
  if (!record->outdated != !baseline->outdated ||
      (record->outdated && g_strcmp0 (record->scales, baseline->scales) != 0))
    return "The recording and its baseline were made with different settings. --resume mends that.";
  return NULL;
}

GPtrArray *
ecall_measure (const EcallArchive *archive, const EcallSchedule *schedule, const EcallItem *item,
    const EcallRecord *records, GCancellable *cancellable, GError **error)
{
  const EcallRecord *record = &records[item->acquisition->index];
  const EcallRecord *baseline = item->baseline ? &records[item->baseline->index] : record;
  const char *fault = find_fault (record, baseline);
  g_autoptr (GPtrArray) results =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_ecall_result_free);
  g_autoptr (GError) failure = NULL;
  if (!fault && !run_meter (archive, schedule, item, results, cancellable, &failure))
    fault = failure->message;
  if (!fault)
    ecall_field_judge (archive, schedule, item, records, results, cancellable);
  if (g_cancellable_set_error_if_cancelled (cancellable, error))
    return NULL;
  if (results->len == 0)
    g_ptr_array_add (results, ecall_measure_new_invalid (schedule, item, fault));

  for (guint i = 0; i < results->len; i++) {
    name_files (results->pdata[i], item);
    add_warnings (results->pdata[i], record);
    add_warnings (results->pdata[i], baseline);
    if (record->jitter_buffer_ms && ecall_fragment_has_element (item->meter, "p1140delay"))
      note_two_clocks (results->pdata[i]);
    if (item->file_reference >= 0)
      warn (results->pdata[i], "reference-not-captured",
          "The rig has no channel for the reference, so the figure trusts the output's "
          "calibration.");
  }
  ecall_schedule_judge (schedule, results);
  return g_steal_pointer (&results);
}
