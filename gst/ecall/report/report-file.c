/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reports to and from files. */
#include "keep.h"
#include "report-private.h"

#include "deviation.h"
#include "fields.h"
#include "json-write.h"

#include <glib/gstdio.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/json-read.h>
#include <gst/ecall/util/jsonfile.h>
#include <gst/ecall/util/text.h>
#include <math.h>

#define MAX_REPORT_BYTES (64 << 20)

static const struct {
  const char *ending;
  GstEcallReportFormat format;
} endings[] = {
  { ".json", GST_ECALL_REPORT_FORMAT_JSON },
  { ".html", GST_ECALL_REPORT_FORMAT_HTML },
  { ".htm", GST_ECALL_REPORT_FORMAT_HTML },
  { ".xml", GST_ECALL_REPORT_FORMAT_JUNIT },
  { ".csv", GST_ECALL_REPORT_FORMAT_CSV },
};

static gboolean
find_format (const char *path, gboolean append, GstEcallReportFormat *format, GError **error)
{
  const char *ending = strrchr (path, '.');
  g_autofree char *name = g_filename_display_name (path);

  for (gsize i = 0; ending && i < G_N_ELEMENTS (endings); i++) {
    *format = endings[i].format;
    if (g_ascii_strcasecmp (ending, endings[i].ending) == 0 &&
        (!append || *format == GST_ECALL_REPORT_FORMAT_JSON))
      return TRUE;
  }
  if (append)
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "Cannot append to \"%s\": only a .json report can be added to. Append to one, then "
        "convert it with \"gst-ecall report\".",
        name);
  else
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "The ending of \"%s\" names no report format. Use .json, .html, .xml (JUnit) or .csv.",
        name);
  return FALSE;
}

static void
render_json (GstEcallReport *report, GString *out)
{
  ecall_json_begin_report (out, report->fields, &report->tally);
  for (guint i = 0; i < report->results->len; i++)
    ecall_json_add_result (out, report->results->pdata[i], i == 0);
  ecall_json_end_report (out, &report->tally);
}

/**
 * gst_ecall_report_render:
 * @report: a report
 * @format: the form wanted
 *
 * Renders the report in memory.
 *
 * Returns: (transfer full): the report in that form, as UTF-8
 */
char *
gst_ecall_report_render (GstEcallReport *report, GstEcallReportFormat format)
{
  static void (*const renderers[]) (GstEcallReport *, GString *) = {
    [GST_ECALL_REPORT_FORMAT_TEXT] = ecall_render_text,
    [GST_ECALL_REPORT_FORMAT_JSON] = render_json,
    [GST_ECALL_REPORT_FORMAT_HTML] = ecall_render_html,
    [GST_ECALL_REPORT_FORMAT_JUNIT] = ecall_render_junit,
    [GST_ECALL_REPORT_FORMAT_CSV] = ecall_render_csv,
  };

  g_return_val_if_fail (GST_ECALL_IS_REPORT (report), NULL);
  g_return_val_if_fail (format < G_N_ELEMENTS (renderers), NULL);

  GString *out = g_string_new (NULL);
  renderers[format](report, out);
  return g_string_free (out, FALSE);
}

/**
 * gst_ecall_report_save:
 * @report: a report
 * @path: (type filename): a file name that ends in `.json`, `.html`, `.xml` (JUnit) or `.csv`
 * @error: where to put an error
 *
 * Replaces the file in one step: if that fails, the old file is intact.
 *
 * Returns: whether it was written
 */
gboolean
gst_ecall_report_save (GstEcallReport *report, const char *path, GError **error)
{
  GstEcallReportFormat format;

  g_return_val_if_fail (GST_ECALL_IS_REPORT (report) && path != NULL, FALSE);

  if (!find_format (path, FALSE, &format, error))
    return FALSE;

  g_autofree char *text = gst_ecall_report_render (report, format);
  return ecall_file_write (path, text, -1, error);
}

/**
 * gst_ecall_report_save_all:
 * @report: a report
 * @folder: (type filename): a folder, which is made if need be
 * @error: where to put an error
 *
 * Saves `report.json`, `report.html` and `junit.xml` there, in that order.
 *
 * Returns: whether all were written
 */
gboolean
gst_ecall_report_save_all (GstEcallReport *report, const char *folder, GError **error)
{
  static const char *const names[] = { ECALL_REPORT_FILE_NAMES };

  g_return_val_if_fail (GST_ECALL_IS_REPORT (report) && folder != NULL, FALSE);

  gboolean saved = ecall_folder_prepare (folder, error);
  for (gsize i = 0; saved && i < G_N_ELEMENTS (names); i++) {
    g_autofree char *path = g_build_filename (folder, names[i], NULL);

    saved = gst_ecall_report_save (report, path, error);
  }
  return saved;
}

static gboolean
is_list_of_objects (const GstStructure *fields, const char *name)
{
  const GValue *array = gst_structure_get_value (fields, name);
  g_autoptr (GList) entries = ecall_field_list (fields, name);

  return array && GST_VALUE_HOLDS_ARRAY (array) &&
      gst_value_array_get_size (array) == g_list_length (entries);
}

/* NULL if the result is sound. A verdict that its own checks deny must not become a pass. */
static const char *
find_fault (const GstEcallResult *result)
{
  const char *word = ecall_field_text (gst_ecall_result_get_structure (result), "verdict");
  GstEcallVerdict verdict = gst_ecall_result_get_verdict (result);
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);
  g_autoptr (GList) curves = gst_ecall_result_get_curves (result);

  if (!*gst_ecall_result_get_element (result) || !*gst_ecall_result_get_test (result))
    return "lacks \"element\" or \"test\"";
  if (!g_str_equal (word, gst_ecall_verdict_get_name (verdict)))
    return "has no \"verdict\" of pass, fail, invalid or info";
  if (gst_structure_has_field (gst_ecall_result_get_structure (result), "value") &&
      !isfinite (gst_ecall_result_get_value (result)))
    return "has a \"value\" that is not a number";
  for (const GList *item = checks; item && verdict < GST_ECALL_VERDICT_INVALID; item = item->next) {
    if (gst_ecall_check_is_binding (item->data) && !gst_ecall_check_is_ok (item->data))
      return "does not fail, though one of its binding checks does";
  }
  for (const GList *item = curves; item; item = item->next) {
    if (ecall_curve_count_points (item->data) < 0)
      return "has a curve whose x, y and limits are not lists of one length";
  }
  return NULL;
}

/* A report from before the field `withheld` tells of a withheld pass by a warning, or by a binding
 * check that holds in a result that does not pass. */
static void
restore_withheld (GstEcallResult *result)
{
  static const char *const codes[] = { "uncalibrated", "no-baseline", "partial-campaign" };
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);

  if (gst_ecall_result_get_verdict (result) != GST_ECALL_VERDICT_INFO)
    return;
  for (gsize i = 0; i < G_N_ELEMENTS (codes); i++) {
    if (gst_ecall_result_get_warning (result, codes[i]))
      gst_ecall_result_set_withheld (result, gst_ecall_result_get_warning (result, codes[i]));
  }
  for (const GList *item = checks; item; item = item->next) {
    if (gst_ecall_check_is_binding (item->data))
      gst_ecall_result_withhold_pass (result);
  }
}

static gboolean
take_results (GstEcallReport *report, GstStructure *fields, const char *path, GError **error)
{
  g_autoptr (GList) entries = ecall_field_list (fields, "results");
  guint number = 1;

  for (const GList *item = entries; item; item = item->next, number++) {
    gst_structure_set_name (item->data, GST_ECALL_RESULT_NAME);

    g_autoptr (GstEcallResult) result = gst_ecall_result_new_from_structure (item->data);
    const char *fault = find_fault (result);
    if (fault)
      return ecall_text_fail (
          error, path, 0, "result %u %s. The report is damaged.", number, fault);
    restore_withheld (result);
    gst_ecall_report_add_result (report, result);
  }
  return TRUE;
}

/* Fields that this version does not know are kept, so that appending loses nothing. */
static gboolean
take_fields (GstEcallReport *report, GstStructure *fields, const char *path, GError **error)
{
  /* A report from before the field `deviations` names a simulated car only in its settings. */
  if (!gst_structure_has_field (fields, "deviations") &&
      *ecall_field_text (ecall_field_structure (fields, "settings"), "device"))
    gst_ecall_report_add_deviation (report, ECALL_SIMULATED_CAR_CODE, ECALL_SIMULATED_CAR_TEXT);
  gst_structure_remove_fields (fields, "format", "verdict", "missing", "lab-fault", "warnings",
      "unverified", "decision-rule", "results", NULL);
  gst_structure_remove_fields (report->fields, "version", "time", NULL);
  for (int i = 0; i < gst_structure_n_fields (fields); i++) {
    const char *name = gst_structure_nth_field_name (fields, i);
    const GValue *value = gst_structure_get_value (fields, name);
    const GValue *usual = gst_structure_get_value (report->fields, name);

    if (usual &&
        (G_VALUE_TYPE (usual) != G_VALUE_TYPE (value) ||
            (GST_VALUE_HOLDS_ARRAY (usual) && !is_list_of_objects (fields, name))))
      return ecall_text_fail (
          error, path, 0, "\"%s\" has the wrong type. The report is damaged.", name);
  }
  for (int i = 0; i < gst_structure_n_fields (report->fields); i++) {
    const char *name = gst_structure_nth_field_name (report->fields, i);

    if (!gst_structure_has_field (fields, name))
      gst_structure_set_value (fields, name, gst_structure_get_value (report->fields, name));
  }
  gst_structure_free (report->fields);
  report->fields = gst_structure_copy (fields);
  return TRUE;
}

/**
 * gst_ecall_report_new_from_file:
 * @path: (type filename): a JSON report of up to 64 MiB
 * @error: where to put an error
 *
 * Reads a report that was saved as JSON.
 *
 * Returns: (transfer full): the report, or %NULL with @error set
 */
GstEcallReport *
gst_ecall_report_new_from_file (const char *path, GError **error)
{
  g_return_val_if_fail (path != NULL, NULL);

  g_autoptr (JsonObject) root = ecall_json_read (path, MAX_REPORT_BYTES, error);
  g_autoptr (GstStructure) fields =
      root ? ecall_json_to_structure (root, "ecall-report", path, error) : NULL;
  if (!fields)
    return NULL;

  double format = ecall_field_number (fields, "format");
  if (format > ECALL_REPORT_FORMAT_VERSION) {
    ecall_text_fail (error, path, 0, "its format is newer than %d. Update gst-ecall to read it.",
        ECALL_REPORT_FORMAT_VERSION);
    return NULL;
  }
  if (format != ECALL_REPORT_FORMAT_VERSION || !is_list_of_objects (fields, "results")) {
    ecall_text_fail (error, path, 0,
        "this is not a gst-ecall report, which has \"format\": %d and a list of \"results\".",
        ECALL_REPORT_FORMAT_VERSION);
    return NULL;
  }

  g_autoptr (GstEcallReport) report = gst_ecall_report_new ();
  if (!take_results (report, fields, path, error) || !take_fields (report, fields, path, error))
    return NULL;
  if (gst_structure_has_field (report->fields, "limits"))
    ecall_report_judge_again (report);
  return g_steal_pointer (&report);
}

/* An empty file, as mktemp leaves it, has nothing to lose. */
static GstEcallReport *
open_to_append (const char *path, GError **error)
{
  GStatBuf status;

  if (g_stat (path, &status) != 0 || status.st_size == 0)
    return gst_ecall_report_new ();
  return gst_ecall_report_new_from_file (path, error);
}

/**
 * gst_ecall_report_check_location:
 * @path: (type filename): where a report is to go
 * @append: whether it is for gst_ecall_report_append()
 * @error: where to put an error
 *
 * Finds a wrong ending, an unwritable place or a damaged report before a long test starts. Changes
 * nothing.
 *
 * Returns: whether a report could be written there now
 */
gboolean
gst_ecall_report_check_location (const char *path, gboolean append, GError **error)
{
  GstEcallReportFormat format;

  g_return_val_if_fail (path != NULL, FALSE);

  if (!find_format (path, append, &format, error) || !ecall_file_check_writable (path, error))
    return FALSE;

  g_autoptr (GstEcallReport) existing = append ? open_to_append (path, error) : NULL;
  return !append || existing;
}

static int
compare_entries (gconstpointer a, gconstpointer b)
{
  /* A list read from a file names its entries as add_entry() does. */
  return !gst_structure_is_equal (a, b);
}

static void
merge_list (GstStructure *whole, const GstStructure *part, const char *name)
{
  g_autoptr (GList) entries = ecall_field_list (part, name);
  g_autoptr (GList) known = g_str_equal (name, "events") ? NULL : ecall_field_list (whole, name);

  for (const GList *item = entries; item; item = item->next) {
    if (!g_list_find_custom (known, item->data, compare_entries))
      ecall_field_append (whole, name, gst_structure_copy (item->data));
  }
}

static gboolean
copy_field (GQuark name, const GValue *value, gpointer structure)
{
  gst_structure_id_set_value (structure, name, value);
  return TRUE;
}

static void
merge (GstEcallReport *whole, GstEcallReport *part)
{
  for (guint i = 0; i < part->results->len; i++)
    gst_ecall_report_add_result (whole, part->results->pdata[i]);
  for (int i = 0; i < gst_structure_n_fields (part->fields); i++) {
    const char *name = gst_structure_nth_field_name (part->fields, i);
    const GValue *value = gst_structure_get_value (part->fields, name);

    if (GST_VALUE_HOLDS_ARRAY (value))
      merge_list (whole->fields, part->fields, name);
    else if (GST_VALUE_HOLDS_STRUCTURE (value))
      gst_structure_foreach (gst_value_get_structure (value), copy_field,
          ecall_field_ensure_structure (whole->fields, name));
    else
      gst_structure_set_value (whole->fields, name, value);
  }
}

/**
 * gst_ecall_report_append:
 * @report: a report
 * @path: (type filename): a `.json` report, which need not exist yet
 * @error: where to put an error
 *
 * Adds all of @report to the one in the file. Processes that do this at once take turns, and lose
 * nothing.
 *
 * Returns: (transfer full): the whole report as written, or %NULL with @error set
 */
GstEcallReport *
gst_ecall_report_append (GstEcallReport *report, const char *path, GError **error)
{
  GstEcallReportFormat format;

  g_return_val_if_fail (GST_ECALL_IS_REPORT (report) && path != NULL, NULL);

  if (!find_format (path, TRUE, &format, error))
    return NULL;

  g_autoptr (EcallFileLock) lock = ecall_file_lock (path, error);
  g_autoptr (GstEcallReport) whole = lock ? open_to_append (path, error) : NULL;
  if (!whole)
    return NULL;
  merge (whole, report);
  return gst_ecall_report_save (whole, path, error) ? g_steal_pointer (&whole) : NULL;
}
