/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "manifest.h"

#include "audio.h"
#include "measure.h"

#include <glib/gstdio.h>
#include <gst/ecall/plan/compose.h>
#include <gst/ecall/plan/field.h>
#include <gst/ecall/plan/judging.h>
#include <gst/ecall/plan/sounds.h>
#include <gst/ecall/plan/summary.h>
#include <gst/ecall/report/report-private.h>
#include <gst/ecall/rig/rigcopy.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/parallel.h>
#include <gst/ecall/util/text.h>

ECALL_DEBUG_CATEGORY ("ecallmanifest", "Recordings that a manifest lists")

typedef struct {
  const char *path;
  EcallWork *work;
  char *scratch;
  GstEcallRig *rig; /* the lab's, or one that knows nothing */
  GPtrArray *rows;
  EcallSchedule *schedule;
  GPtrArray *tests;
  GPtrArray **results; /* by test */
  GPtrArray *field_results; /* those of them that judge the noise field */
  gint n_done; /* atomic */
  gint64 start_us;
} ManifestRun;

static void
manifest_run_clear (ManifestRun *run)
{
  g_autoptr (GDir) listing = run->scratch ? g_dir_open (run->scratch, 0, NULL) : NULL;

  for (const char *name; listing && (name = g_dir_read_name (listing));) {
    g_autofree char *path = g_build_filename (run->scratch, name, NULL);
    g_unlink (path);
  }
  if (run->scratch)
    g_rmdir (run->scratch);
  for (guint i = 0; run->results && i < run->tests->len; i++)
    g_clear_pointer (&run->results[i], g_ptr_array_unref);
  g_free (run->results);
  g_clear_pointer (&run->field_results, g_ptr_array_unref);
  g_clear_pointer (&run->tests, g_ptr_array_unref);
  g_clear_pointer (&run->schedule, ecall_schedule_free);
  g_clear_pointer (&run->rows, g_ptr_array_unref);
  g_clear_object (&run->rig);
  g_free (run->scratch);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (ManifestRun, manifest_run_clear)

static gboolean
prepare_rig (ManifestRun *run, GstEcallRig *labs, GError **error)
{
  g_autoptr (GError) failure = NULL;

  if (!(run->scratch = g_dir_make_tmp ("gst-ecall-XXXXXX", &failure))) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE,
        "%s. Set TMPDIR to a folder where you may write", failure->message);
    return FALSE;
  }

  g_autofree char *path = g_build_filename (run->scratch, "none.rig", NULL);
  if (labs)
    run->rig = g_object_ref (labs);
  else if (ecall_file_write (path, "[rig]\nname=None\n[downlink]\nchannel=0\n", -1, error))
    run->rig = gst_ecall_rig_new_from_file (path, error);
  return run->rig && ecall_rig_copy_curves (run->rig, run->scratch, error);
}

/* A wrong name or channel is found before any test is measured. */
static gboolean
check_files (const ManifestRun *run, GError **error)
{
  for (guint i = 0; i < run->rows->len; i++) {
    EcallManifestRow row = *(const EcallManifestRow *) run->rows->pdata[i];
    g_autoptr (GError) failure = NULL;

    /* Which spares it the look at the values. */
    row.sample_format = ECALL_SAMPLE_FORMAT_S32_LE;
    g_autoptr (EcallSoundFile) file = ecall_manifest_row_open (&row, &failure);
    if (!file)
      return ecall_text_fail (error, run->path, row.line, "%s", failure->message);
  }
  return TRUE;
}

static gboolean
check_folder (const char *folder, GError **error)
{
  if (!ecall_archive_exists (folder))
    return ecall_folder_prepare (folder, error) && ecall_summary_check_folder (folder, error);
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
      "%s holds a run, whose report would be replaced. Choose another folder", folder);
  return FALSE;
}

static gboolean
load (ManifestRun *run, const EcallOptions *options, GstEcallRig *labs, GError **error)
{
  g_autofree char *text = ecall_text_read (run->path, ECALL_MANIFEST_MAX_BYTES, error);

  return text && prepare_rig (run, labs, error) &&
      (run->rows = ecall_manifest_parse (
           text, run->path, gst_ecall_rig_get_inboard_ear (run->rig), error)) &&
      (run->schedule = ecall_manifest_schedule (options, labs, run->rows, error)) &&
      (run->tests = ecall_manifest_match (run->schedule, run->rows, run->path, error)) &&
      check_files (run, error) && check_folder (options->out_dir, error);
}

static gboolean
measure (gpointer input, gpointer data, GCancellable *cancellable, GError **error)
{
  const EcallListedTest *test = input;
  ManifestRun *run = data;
  guint index = 0;

  g_ptr_array_find (run->tests, test, &index);
  GST_INFO ("%s: %s", test->item->test->id, test->meter);
  g_autoptr (GPtrArray) results =
      ecall_listed_test_measure (test, run->schedule, run->rig, run->scratch, index, cancellable);
  if (g_cancellable_set_error_if_cancelled (cancellable, error))
    return FALSE;
  ecall_field_judge_by_tests (test->item, run->field_results, results);
  ecall_schedule_judge (run->schedule, results);
  for (guint i = 0; i < results->len; i++)
    ecall_work_emit (run->work, "result", test->item->test, results->pdata[i]);
  run->results[index] = g_steal_pointer (&results);
  ecall_work_count (run->work, test->item->test->title,
      (guint) g_atomic_int_add (&run->n_done, 1) + 1, run->tests->len, run->start_us);
  return TRUE;
}

/* The noise field comes first, since the tests in noise rest on it. */
static gboolean
measure_all (ManifestRun *run, GCancellable *cancellable, GError **error)
{
  g_autoptr (GPtrArray) others = g_ptr_array_new ();

  run->field_results = g_ptr_array_new ();
  for (guint i = 0; i < run->tests->len; i++) {
    EcallListedTest *test = run->tests->pdata[i];

    if (!ecall_item_tests_field (test->item))
      g_ptr_array_add (others, test);
    else if (measure (test, run, cancellable, error))
      g_ptr_array_extend (run->field_results, run->results[i], NULL, NULL);
    else
      return FALSE;
  }
  return ecall_for_each (others, measure, run, ECALL_THREAD_PER_CORE, cancellable, error);
}

static void
add_files (const ManifestRun *run, GstEcallReport *report)
{
  g_autoptr (GHashTable) seen = g_hash_table_new (g_str_hash, g_str_equal);

  for (guint i = 0; i < run->rows->len; i++) {
    const EcallManifestRow *row = run->rows->pdata[i];
    g_autofree char *sha256 =
        g_hash_table_add (seen, row->path) ? ecall_file_sha256 (row->path, NULL) : NULL;

    if (sha256)
      gst_ecall_report_add_recording (report, row->file, sha256);
  }
}

static GstEcallReport *
new_report (ManifestRun *run, gboolean has_rig)
{
  EcallSchedule *schedule = run->schedule;
  g_autofree GPtrArray **by_item = g_new0 (GPtrArray *, schedule->items->len);
  g_autofree const EcallRecord **records =
      g_new0 (const EcallRecord *, schedule->acquisitions->len + 1);
  g_autoptr (GPtrArray) lists = g_ptr_array_new_with_free_func ((GDestroyNotify) g_ptr_array_unref);
  g_autofree char *name = g_filename_display_basename (run->path);
  g_autofree char *folder = g_path_get_dirname (run->path);

  for (guint i = 0; i < run->tests->len; i++) {
    GPtrArray **list = &by_item[((const EcallListedTest *) run->tests->pdata[i])->item->index];

    if (!*list)
      g_ptr_array_add (lists, *list = g_ptr_array_new ());
    g_ptr_array_extend (*list, run->results[i], NULL, NULL);
  }
  g_set_object (&schedule->options.rig, run->rig);

  GstEcallReport *report = ecall_summary_new (schedule, by_item, records, FALSE, NULL);
  /* The rig that stands in for none has a role only because a rig must. */
  if (!has_rig)
    gst_structure_remove_field (report->fields, "calibration");
  gst_ecall_report_set_setting (report, "manifest", name);
  add_files (run, report);
  gst_ecall_report_load_sounds (report, folder, FALSE);
  return report;
}

gboolean
ecall_manifest_run (const char *path, const EcallOptions *options, GstEcallRig *rig,
    EcallWork *work, GstEcallReport **report, GCancellable *cancellable, GError **error)
{
  g_auto (ManifestRun) run = { path, work, .start_us = g_get_monotonic_time () };

  if (!load (&run, options, rig, error))
    return FALSE;
  run.results = g_new0 (GPtrArray *, run.tests->len + 1);
  if (!measure_all (&run, cancellable, error))
    return FALSE;
  *report = new_report (&run, rig != NULL);
  return gst_ecall_report_save_all (*report, options->out_dir, error);
}
