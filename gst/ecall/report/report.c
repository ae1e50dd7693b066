/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A report's content. */
#include "report-private.h"

#include "changes.h"
#include "describe.h"
#include "fields.h"

G_DEFINE_FINAL_TYPE (GstEcallReport, gst_ecall_report, G_TYPE_OBJECT)

static void
gst_ecall_report_finalize (GObject *object)
{
  GstEcallReport *report = GST_ECALL_REPORT (object);

  gst_structure_free (report->fields);
  g_ptr_array_unref (report->results);
  g_clear_pointer (&report->changes, g_ptr_array_unref);
  g_hash_table_unref (report->sounds);
  ecall_tally_clear (&report->tally);
  G_OBJECT_CLASS (gst_ecall_report_parent_class)->finalize (object);
}

static void
gst_ecall_report_class_init (GstEcallReportClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = gst_ecall_report_finalize;
}

static void
sound_free (gpointer data)
{
  EcallSound *sound = data;

  g_clear_pointer (&sound->clip, ecall_clip_free);
  g_free (sound->text);
  g_free (sound);
}

static void
gst_ecall_report_init (GstEcallReport *report)
{
  static const char *const lists[] = { "calibration", "recordings", "not-run", "further-study",
    "deviations", "errors", "events" };
  g_autoptr (GDateTime) now = g_date_time_new_now_local ();
  g_autofree char *time = g_date_time_format (now, "%Y-%m-%dT%H:%M:%S%:z");

  report->results = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_ecall_result_free);
  report->sounds = g_hash_table_new_full (NULL, NULL, NULL, sound_free);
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
 * Starts a report, to which gst_ecall_report_add_result() adds results.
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
 * Adds a test's result. A send and a receive delay of one band also make a `round-trip` result,
 * from the longest of each. Such a result of another report is not taken, since this one makes its
 * own.
 */
void
gst_ecall_report_add_result (GstEcallReport *report, const GstEcallResult *result)
{
  g_return_if_fail (GST_ECALL_IS_REPORT (report) && result != NULL);

  if (ecall_tally_made (result))
    return;
  g_ptr_array_add (report->results, gst_ecall_result_copy (result));
  ecall_report_judge (report, report->results->pdata[report->results->len - 1]);
}

gboolean
ecall_result_wants_sound (const GstEcallResult *result)
{
  return ecall_guidance_of (result)->heard &&
      (gst_ecall_result_get_verdict (result) == GST_ECALL_VERDICT_FAIL ||
          g_str_equal (gst_ecall_result_get_element (result), "silentcall"));
}

void
ecall_report_set_sound (GstEcallReport *report, const GstEcallResult *result, EcallSound sound)
{
  g_hash_table_insert (report->sounds, (gpointer) result, g_memdup2 (&sound, sizeof sound));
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
 * Lists a test that was asked for and left out. It is missing, so the report cannot pass.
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
 * gst_ecall_report_add_deviation:
 * @report: a report
 * @code: a fixed word for programs, such as `fewer-seats`
 * @message: how the run departs from the standard, for people
 *
 * States a departure from the standard. It is named beside the verdict, and does not change it.
 */
void
gst_ecall_report_add_deviation (GstEcallReport *report, const char *code, const char *message)
{
  add_entry (report, "deviations", "code", code, "message", message, NULL);
}

/**
 * gst_ecall_report_add_error:
 * @report: a report
 * @message: why the run is incomplete
 *
 * Records why the run broke off. A report with an error is `invalid`, unless a result fails.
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

EcallOutcome *
ecall_report_outcome (GstEcallReport *report)
{
  return ecall_outcome_new (&report->tally, report->fields);
}

/**
 * gst_ecall_report_get_verdict:
 * @report: a report
 *
 * Judges the report as a whole. It passes only if nothing is missing, and is `info` otherwise. A
 * failed test of the lab, such as its room noise, makes it `invalid` and not `fail`.
 *
 * Returns: else the highest verdict of its results, and at least %GST_ECALL_VERDICT_INVALID if it
 * has none or has an error
 */
GstEcallVerdict
gst_ecall_report_get_verdict (GstEcallReport *report)
{
  g_return_val_if_fail (GST_ECALL_IS_REPORT (report), GST_ECALL_VERDICT_INVALID);

  g_autoptr (EcallOutcome) outcome = ecall_report_outcome (report);
  return outcome->verdict;
}

static GList *
copy_entries (const GPtrArray *entries)
{
  GList *list = NULL;

  for (guint i = entries->len; i > 0; i--)
    list = g_list_prepend (list, gst_structure_copy (entries->pdata[i - 1]));
  return list;
}

/**
 * gst_ecall_report_get_missing:
 * @report: a report
 *
 * Lists the tests that were asked for and got no verdict, by clause. Each has the strings `clause`,
 * `title`, `reason` and `kind`, which is `withheld` or `not-run`.
 *
 * Returns: (transfer full) (element-type GstStructure): what is missing
 */
GList *
gst_ecall_report_get_missing (GstEcallReport *report)
{
  g_return_val_if_fail (GST_ECALL_IS_REPORT (report), NULL);

  g_autoptr (EcallOutcome) outcome = ecall_report_outcome (report);
  return copy_entries (outcome->missing);
}

/**
 * gst_ecall_report_get_deviations:
 * @report: a report
 *
 * Lists the departures from the standard: those that were added, then those that warnings of the
 * results tell of. Each has the strings `code` and `message`.
 *
 * Returns: (transfer full) (element-type GstStructure): the deviations
 */
GList *
gst_ecall_report_get_deviations (GstEcallReport *report)
{
  g_return_val_if_fail (GST_ECALL_IS_REPORT (report), NULL);

  g_autoptr (EcallOutcome) outcome = ecall_report_outcome (report);
  return copy_entries (outcome->deviations);
}

/**
 * gst_ecall_report_is_accepted:
 * @report: a report
 * @require_complete: whether anything missing, and any deviation, counts against it too
 *
 * Decides as the exit status of `gst-ecall` does.
 *
 * Returns: %TRUE where that is 0; never for `fail` or `invalid`
 */
gboolean
gst_ecall_report_is_accepted (GstEcallReport *report, gboolean require_complete)
{
  g_return_val_if_fail (GST_ECALL_IS_REPORT (report), FALSE);

  g_autoptr (EcallOutcome) outcome = ecall_report_outcome (report);
  return ecall_outcome_is_accepted (outcome, require_complete);
}

/**
 * gst_ecall_report_describe:
 * @report: a report
 *
 * Sums the report up for people, as the last line of its table does.
 *
 * Returns: (transfer full): such as "INCOMPLETE: 14 passed, 1 withheld; deviations: fewer-seats"
 */
char *
gst_ecall_report_describe (GstEcallReport *report)
{
  g_return_val_if_fail (GST_ECALL_IS_REPORT (report), NULL);

  g_autoptr (EcallOutcome) outcome = ecall_report_outcome (report);
  return ecall_outcome_describe (outcome);
}

/**
 * gst_ecall_report_get_results:
 * @report: a report
 *
 * Lists all results that the report holds.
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
 * Returns: (transfer none): the fields of its JSON form, but for `format`, `results` and what
 * follows from those. Its `deviations` lack those that only a warning tells of
 */
const GstStructure *
gst_ecall_report_get_structure (GstEcallReport *report)
{
  g_return_val_if_fail (GST_ECALL_IS_REPORT (report), NULL);

  return report->fields;
}

static int
compare_rows (gconstpointer a, gconstpointer b)
{
  return ecall_compare_clauses (((const EcallRow *) a)->clause, ((const EcallRow *) b)->clause);
}

static void
add_row_without_result (GArray *rows, const GstStructure *entry, gboolean further_study)
{
  EcallRow row = { ecall_field_text (entry, "clause"), NULL, ecall_field_text (entry, "title"),
    further_study ? "Left for further study by the standard." : ecall_field_text (entry, "reason"),
    further_study };

  g_array_append_val (rows, row);
}

GArray *
ecall_report_rows (GstEcallReport *report, const EcallOutcome *outcome)
{
  g_autoptr (GList) results = gst_ecall_report_get_results (report);
  g_autoptr (GList) further_study = ecall_field_list (report->fields, "further-study");
  GArray *rows = g_array_new (FALSE, FALSE, sizeof (EcallRow));

  for (const GList *item = results; item; item = item->next) {
    EcallRow row = { gst_ecall_result_get_clause (item->data), item->data };

    g_array_append_val (rows, row);
  }
  for (guint i = 0; i < outcome->missing->len; i++) {
    if (ecall_missing_is_not_run (outcome->missing->pdata[i]))
      add_row_without_result (rows, outcome->missing->pdata[i], FALSE);
  }
  for (const GList *item = further_study; item; item = item->next)
    add_row_without_result (rows, item->data, TRUE);
  g_array_sort (rows, compare_rows); /* stable */
  return rows;
}

const char *
ecall_report_title (GstEcallReport *report)
{
  const char *title = ecall_field_text (report->fields, "title");

  return *title ? title : "eCall test report";
}
