/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A report's content. */
#include "report-private.h"

#include "changes.h"
#include "fields.h"

G_DEFINE_FINAL_TYPE (GstEcallReport, gst_ecall_report, G_TYPE_OBJECT)

static void
gst_ecall_report_finalize (GObject *object)
{
  GstEcallReport *report = GST_ECALL_REPORT (object);

  gst_structure_free (report->fields);
  g_ptr_array_unref (report->results);
  g_clear_pointer (&report->changes, g_ptr_array_unref);
  ecall_tally_clear (&report->tally);
  G_OBJECT_CLASS (gst_ecall_report_parent_class)->finalize (object);
}

static void
gst_ecall_report_class_init (GstEcallReportClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = gst_ecall_report_finalize;
}

static void
gst_ecall_report_init (GstEcallReport *report)
{
  static const char *const lists[] = { "calibration", "recordings", "not-run", "further-study",
    "errors", "events" };
  g_autoptr (GDateTime) now = g_date_time_new_now_local ();
  g_autofree char *time = g_date_time_format (now, "%Y-%m-%dT%H:%M:%S%:z");

  report->results = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_ecall_result_free);
  report->fields = gst_structure_new_empty ("ecall-report");
  ecall_field_set_text (report->fields, "version", gst_ecall_version ());
  ecall_field_set_text (report->fields, "time", time);
  ecall_field_ensure_structure (report->fields, "notes");
  ecall_field_ensure_structure (report->fields, "settings");
  for (gsize i = 0; i < G_N_ELEMENTS (lists); i++)
    ecall_field_ensure_array (report->fields, lists[i]);
}

/**
 * gst_ecall_report_new:
 *
 * Starts a report.
 *
 * Returns: (transfer full): an empty report, dated now
 */
GstEcallReport *
gst_ecall_report_new (void)
{
  return g_object_new (GST_ECALL_TYPE_REPORT, NULL);
}

/**
 * gst_ecall_report_add_result:
 * @report: a report
 * @result: a result, which is copied
 *
 * A send and a receive delay of one band also make a `round-trip` result, from the longest of
 * each. Such a result of another report is not taken, since this one makes its own.
 */
void
gst_ecall_report_add_result (GstEcallReport *report, const GstEcallResult *result)
{
  g_return_if_fail (GST_ECALL_IS_REPORT (report) && result != NULL);

  if (ecall_tally_made (result))
    return;
  g_ptr_array_add (report->results, gst_ecall_result_copy (result));
  ecall_tally_add (&report->tally, result);
}

/**
 * gst_ecall_report_add_event:
 * @report: a report
 * @event: an `ecall-modem` structure, which is copied
 *
 * Adds one thing that a modem heard.
 */
void
gst_ecall_report_add_event (GstEcallReport *report, const GstStructure *event)
{
  g_return_if_fail (GST_ECALL_IS_REPORT (report) && event != NULL);

  ecall_field_append (report->fields, "events", gst_structure_copy (event));
}

/* Appends an entry made of names and texts, in pairs. A text may be NULL. */
static void G_GNUC_NULL_TERMINATED
add_entry (GstEcallReport *report, const char *list, ...)
{
  va_list pairs;

  g_return_if_fail (GST_ECALL_IS_REPORT (report));

  GstStructure *entry = gst_structure_new_empty (list);
  va_start (pairs, list);
  for (const char *name; (name = va_arg (pairs, const char *));)
    ecall_field_set_text (entry, name, va_arg (pairs, const char *));
  va_end (pairs);
  ecall_field_append (report->fields, list, entry);
}

/**
 * gst_ecall_report_add_not_run:
 * @report: a report
 * @clause: the test's clause
 * @title: its name for people
 * @reason: why it was not run
 *
 * Lists a test that was left out. It counts beside the verdict, and does not change it.
 */
void
gst_ecall_report_add_not_run (
    GstEcallReport *report, const char *clause, const char *title, const char *reason)
{
  add_entry (report, "not-run", "clause", clause, "title", title, "reason", reason, NULL);
}

/**
 * gst_ecall_report_add_further_study:
 * @report: a report
 * @clause: a clause that has no test yet
 * @title: its heading
 *
 * Lists a clause that the standard leaves for further study.
 */
void
gst_ecall_report_add_further_study (GstEcallReport *report, const char *clause, const char *title)
{
  add_entry (report, "further-study", "clause", clause, "title", title, NULL);
}

/**
 * gst_ecall_report_add_error:
 * @report: a report
 * @message: why the run is incomplete
 *
 * A report with an error is `invalid`, unless a result fails.
 */
void
gst_ecall_report_add_error (GstEcallReport *report, const char *message)
{
  add_entry (report, "errors", "message", message, NULL);
}

/**
 * gst_ecall_report_add_calibration:
 * @report: a report
 * @role: the channel, such as `ear-left`
 * @text: its calibration in words
 * @date: (nullable): when it was calibrated
 *
 * Records how one channel was calibrated.
 */
void
gst_ecall_report_add_calibration (
    GstEcallReport *report, const char *role, const char *text, const char *date)
{
  add_entry (report, "calibration", "role", role, "text", text, "date", date, NULL);
}

/**
 * gst_ecall_report_add_recording:
 * @report: a report
 * @file: the name of a recording
 * @sha256: (nullable): its SHA-256 in hexadecimal
 *
 * Records a file that results were measured on.
 */
void
gst_ecall_report_add_recording (GstEcallReport *report, const char *file, const char *sha256)
{
  add_entry (report, "recordings", "file", file, "sha256", sha256, NULL);
}

/**
 * gst_ecall_report_set_title:
 * @report: a report
 * @title: (nullable): the heading of the page
 *
 * Replaces the heading "eCall test report".
 */
void
gst_ecall_report_set_title (GstEcallReport *report, const char *title)
{
  g_return_if_fail (GST_ECALL_IS_REPORT (report));

  ecall_field_set_text (report->fields, "title", title);
}

static void
set_named_text (GstEcallReport *report, const char *group, const char *name, const char *text)
{
  g_return_if_fail (GST_ECALL_IS_REPORT (report) && name != NULL);

  g_autofree char *valid_name = g_utf8_make_valid (name, -1);
  ecall_field_set_text (ecall_field_ensure_structure (report->fields, group), valid_name, text);
}

/**
 * gst_ecall_report_set_note:
 * @report: a report
 * @name: what the note is about, such as "vehicle"
 * @text: (nullable): any text; %NULL removes the note
 *
 * Sets one of the lab's own notes, which head the page.
 */
void
gst_ecall_report_set_note (GstEcallReport *report, const char *name, const char *text)
{
  set_named_text (report, "notes", name, text);
}

/**
 * gst_ecall_report_set_setting:
 * @report: a report
 * @name: the setting, such as "rig"
 * @text: (nullable): its value; %NULL removes the setting
 *
 * Records a setting of the whole run.
 */
void
gst_ecall_report_set_setting (GstEcallReport *report, const char *name, const char *text)
{
  set_named_text (report, "settings", name, text);
}

/**
 * gst_ecall_report_compare_with:
 * @report: a report that has all its results
 * @earlier: the report of an earlier run
 *
 * From now on, the text and HTML forms of @report also show what has changed since @earlier.
 */
void
gst_ecall_report_compare_with (GstEcallReport *report, GstEcallReport *earlier)
{
  g_return_if_fail (GST_ECALL_IS_REPORT (report) && GST_ECALL_IS_REPORT (earlier));

  g_clear_pointer (&report->changes, g_ptr_array_unref);
  report->changes = ecall_changes_between (earlier, report);
}

static guint
count (GstEcallReport *report, const char *list)
{
  return gst_value_array_get_size (gst_structure_get_value (report->fields, list));
}

/**
 * gst_ecall_report_get_verdict:
 * @report: a report
 *
 * Judges the report as a whole.
 *
 * Returns: the highest verdict of its results, and at least %GST_ECALL_VERDICT_INVALID if it has
 * none or has an error
 */
GstEcallVerdict
gst_ecall_report_get_verdict (GstEcallReport *report)
{
  g_return_val_if_fail (GST_ECALL_IS_REPORT (report), GST_ECALL_VERDICT_INVALID);

  return ecall_tally_verdict (&report->tally, count (report, "errors") > 0);
}

/**
 * gst_ecall_report_get_results:
 * @report: a report
 *
 * Lists the results.
 *
 * Returns: (transfer container) (element-type GstEcallResult): the results in the order added, then
 * the round trips; good until the next result is added
 */
GList *
gst_ecall_report_get_results (GstEcallReport *report)
{
  GList *list = NULL;

  g_return_val_if_fail (GST_ECALL_IS_REPORT (report), NULL);

  for (guint i = 0; i < report->results->len; i++)
    list = g_list_prepend (list, report->results->pdata[i]);
  for (int band = 0; band < ECALL_N_BANDS; band++) {
    if (report->tally.round_trip[band])
      list = g_list_prepend (list, report->tally.round_trip[band]);
  }
  return g_list_reverse (list);
}

/**
 * gst_ecall_report_get_structure:
 * @report: a report
 *
 * Gives access to the notes, calibration, recordings, events and errors.
 *
 * Returns: (transfer none): the fields of its JSON form, but for `format`, `verdict` and `results`
 */
const GstStructure *
gst_ecall_report_get_structure (GstEcallReport *report)
{
  g_return_val_if_fail (GST_ECALL_IS_REPORT (report), NULL);

  return report->fields;
}

/* 8.9 comes before 8.10, and both before a row with no clause. */
static int
compare_rows (gconstpointer a, gconstpointer b)
{
  const char *first = ((const EcallRow *) a)->clause;
  const char *second = ((const EcallRow *) b)->clause;

  return *first && *second ? strverscmp (first, second) : !*first - !*second;
}

static void
add_rows_without_result (GArray *rows, GstEcallReport *report, gboolean further_study)
{
  g_autoptr (GList) entries =
      ecall_field_list (report->fields, further_study ? "further-study" : "not-run");

  for (const GList *item = entries; item; item = item->next) {
    EcallRow row = { ecall_field_text (item->data, "clause"), NULL,
      ecall_field_text (item->data, "title"),
      further_study ? "Left for further study by the standard."
                    : ecall_field_text (item->data, "reason"),
      further_study };

    g_array_append_val (rows, row);
  }
}

GArray *
ecall_report_rows (GstEcallReport *report)
{
  g_autoptr (GList) results = gst_ecall_report_get_results (report);
  GArray *rows = g_array_new (FALSE, FALSE, sizeof (EcallRow));

  for (const GList *item = results; item; item = item->next) {
    EcallRow row = { gst_ecall_result_get_clause (item->data), item->data };

    g_array_append_val (rows, row);
  }
  add_rows_without_result (rows, report, FALSE);
  add_rows_without_result (rows, report, TRUE);
  g_array_sort (rows, compare_rows); /* stable */
  return rows;
}

char *
ecall_report_counts (GstEcallReport *report)
{
  g_autofree char *results = ecall_tally_describe (&report->tally, count (report, "errors") > 0);
  guint not_run = count (report, "not-run");

  return not_run ? g_strdup_printf ("%s, %u not run", results, not_run)
                 : g_steal_pointer (&results);
}

const char *
ecall_report_title (GstEcallReport *report)
{
  const char *title = ecall_field_text (report->fields, "title");

  return *title ? title : "eCall test report";
}
