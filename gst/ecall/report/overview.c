/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "overview-private.h"

#include "describe.h"
#include "fields.h"
#include "report-private.h"

#include <gst/ecall/util/csv.h>
#include <gst/ecall/util/file.h>
#include <math.h>

#define DIGITS 9

G_DEFINE_TYPE (GstEcallOverview, gst_ecall_overview, G_TYPE_OBJECT)

static void
column_free (gpointer data)
{
  EcallColumn *column = data;

  g_free (column->clause);
  g_free (column->title);
  g_free (column->unit);
  g_free (column);
}

static void
cell_clear (gpointer cell)
{
  g_free (((EcallOverviewCell *) cell)->text);
}

static void
run_free (gpointer data)
{
  EcallOverviewRun *run = data;

  g_free (run->name);
  g_free (run->time);
  g_free (run->verdict);
  g_free (run->remark);
  g_array_unref (run->cells);
  g_free (run);
}

static void
finalize (GObject *object)
{
  GstEcallOverview *overview = GST_ECALL_OVERVIEW (object);

  g_ptr_array_unref (overview->runs);
  g_hash_table_unref (overview->columns_by_key);
  g_ptr_array_unref (overview->columns);
  G_OBJECT_CLASS (gst_ecall_overview_parent_class)->finalize (object);
}

static void
gst_ecall_overview_class_init (GstEcallOverviewClass *class)
{
  G_OBJECT_CLASS (class)->finalize = finalize;
}

static void
gst_ecall_overview_init (GstEcallOverview *overview)
{
  overview->runs = g_ptr_array_new_with_free_func (run_free);
  overview->columns = g_ptr_array_new_with_free_func (column_free);
  overview->columns_by_key = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
}

/**
 * gst_ecall_overview_new:
 *
 * Makes an overview, to which gst_ecall_overview_add_report() adds runs.
 *
 * Returns: (transfer full): one with no runs
 */
GstEcallOverview *
gst_ecall_overview_new (void)
{
  return g_object_new (GST_ECALL_TYPE_OVERVIEW, NULL);
}

const char *
ecall_standing_name (EcallStanding standing)
{
  static const char *const names[] = { "", "info", "pass", "not-run", "withheld", "invalid",
    "fail" };

  return names[standing];
}

const EcallOverviewCell *
ecall_overview_cell (const EcallOverviewRun *run, const EcallColumn *column)
{
  const EcallOverviewCell *cell = column->index < run->cells->len
      ? &g_array_index (run->cells, EcallOverviewCell, column->index)
      : NULL;

  return cell && cell->standing != ECALL_STANDING_NONE ? cell : NULL;
}

/* The newest run's cell, which holds until the next call. Only figures and notes are told apart by
 * their title. */
static EcallOverviewCell *
find_cell (GstEcallOverview *overview, EcallColumnKind kind, const char *clause, const char *title,
    const char *unit)
{
  const gboolean by_title = kind == ECALL_COLUMN_NOTE || kind == ECALL_COLUMN_FIGURE;
  g_autofree char *key =
      g_strdup_printf ("%d\n%s\n%s\n%s", kind, clause, by_title ? title : "", unit);
  EcallColumn *column = g_hash_table_lookup (overview->columns_by_key, key);
  const EcallOverviewRun *run = overview->runs->pdata[overview->runs->len - 1];

  if (!column && overview->n_columns[kind] == ECALL_OVERVIEW_MAX_COLUMNS) {
    overview->is_full = TRUE;
    return NULL;
  }
  if (!column) {
    column = g_new (EcallColumn, 1);
    *column = (EcallColumn){ kind, overview->columns->len, g_strdup (clause), g_strdup (title),
      g_strdup (unit) };
    overview->n_columns[kind]++;
    g_ptr_array_add (overview->columns, column);
    g_hash_table_insert (overview->columns_by_key, g_steal_pointer (&key), column);
  }
  if (column->index >= run->cells->len)
    g_array_set_size (run->cells, column->index + 1);
  return &g_array_index (run->cells, EcallOverviewCell, column->index);
}

static void
add_standing (
    GstEcallOverview *overview, const char *clause, const char *title, EcallStanding standing)
{
  EcallOverviewCell *cell = find_cell (overview, ECALL_COLUMN_STANDING, clause, title, "");

  if (cell)
    cell->standing = MAX (cell->standing, standing);
}

static EcallStanding
standing_of (const GstEcallResult *result)
{
  static const EcallStanding standings[] = { [GST_ECALL_VERDICT_INFO] = ECALL_STANDING_INFO,
    [GST_ECALL_VERDICT_PASS] = ECALL_STANDING_PASS,
    [GST_ECALL_VERDICT_INVALID] = ECALL_STANDING_INVALID,
    [GST_ECALL_VERDICT_FAIL] = ECALL_STANDING_FAIL };

  return gst_ecall_result_get_withheld (result) ? ECALL_STANDING_WITHHELD
                                                : standings[gst_ecall_result_get_verdict (result)];
}

static void
add_margins (GstEcallOverview *overview, const GstEcallResult *result, const char *title)
{
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);

  for (const GList *item = checks; item; item = item->next) {
    const char *unit = gst_ecall_check_get_unit (item->data);
    const double margin = gst_ecall_check_get_margin (item->data);
    EcallOverviewCell *cell = gst_ecall_check_is_binding (item->data) && !isnan (margin)
        ? find_cell (overview, ECALL_COLUMN_MARGIN, gst_ecall_result_get_clause (result), title,
              ecall_unit_of_difference (unit))
        : NULL;

    if (cell && (cell->standing == ECALL_STANDING_NONE || margin < cell->value))
      *cell = (EcallOverviewCell){ standing_of (result), margin };
  }
}

/* Of a test that a run has measured several times, the worst is kept. */
static void
add_figure (GstEcallOverview *overview, const GstEcallResult *result)
{
  const GstEcallCheck *check = ecall_judging_check (result);
  const EcallOverviewCell figure = { standing_of (result), gst_ecall_result_get_value (result),
    check ? gst_ecall_check_get_min (check) : NAN, check ? gst_ecall_check_get_max (check) : NAN,
    check ? gst_ecall_check_get_margin (check) : NAN };
  g_autofree char *title = ecall_describe_test (result);
  EcallOverviewCell *cell = isnan (figure.value)
      ? NULL
      : find_cell (overview, ECALL_COLUMN_FIGURE, gst_ecall_result_get_clause (result), title,
            gst_ecall_result_get_unit (result));

  if (cell &&
      (figure.standing > cell->standing ||
          (figure.standing == cell->standing && figure.margin < cell->margin)))
    *cell = figure;
}

static gboolean
add_note (GQuark name, const GValue *value, gpointer overview)
{
  EcallOverviewCell *cell =
      find_cell (overview, ECALL_COLUMN_NOTE, "", g_quark_to_string (name), "");

  if (cell)
    *cell = (EcallOverviewCell){ ECALL_STANDING_INFO, .text = ecall_describe_value (value) };
  return TRUE;
}

/* Takes @verdict and @remark. */
static EcallOverviewRun *
add_run (
    GstEcallOverview *overview, const char *name, const char *time, char *verdict, char *remark)
{
  EcallOverviewRun *run = g_new (EcallOverviewRun, 1);

  *run = (EcallOverviewRun){ g_utf8_make_valid (name, -1), g_strdup (time), verdict, remark,
    g_array_sized_new (FALSE, TRUE, sizeof (EcallOverviewCell), overview->columns->len) };
  g_array_set_clear_func (run->cells, cell_clear);
  g_ptr_array_add (overview->runs, run);
  overview->is_full = FALSE;
  return run;
}

/**
 * gst_ecall_overview_add_report:
 * @overview: an overview
 * @name: what to call the run, such as its folder
 * @report: its report, which is not kept
 *
 * Adds a run. Runs are shown in the order of their recording.
 */
void
gst_ecall_overview_add_report (GstEcallOverview *overview, const char *name, GstEcallReport *report)
{
  g_return_if_fail (GST_ECALL_IS_OVERVIEW (overview) && name && GST_ECALL_IS_REPORT (report));

  g_autoptr (EcallOutcome) outcome = ecall_report_outcome (report);
  g_autoptr (GList) results = gst_ecall_report_get_results (report);
  const GstStructure *notes = ecall_field_structure (report->fields, "notes");
  const GstStructure *settings = ecall_field_structure (report->fields, "settings");
  const char *recorded = settings ? ecall_field_text (settings, "recorded") : "";
  EcallOverviewRun *run =
      add_run (overview, name, *recorded ? recorded : ecall_field_text (report->fields, "time"),
          g_ascii_strdown (outcome->heading, -1), ecall_outcome_describe (outcome));

  if (notes)
    gst_structure_foreach (notes, add_note, overview);
  for (const GList *item = results; item; item = item->next) {
    g_autofree char *title = gst_ecall_result_get_title (item->data);

    add_standing (
        overview, gst_ecall_result_get_clause (item->data), title, standing_of (item->data));
    add_margins (overview, item->data, title);
    add_figure (overview, item->data);
  }
  for (guint i = 0; i < outcome->missing->len; i++) {
    const GstStructure *entry = outcome->missing->pdata[i];

    if (ecall_missing_is_not_run (entry))
      add_standing (overview, ecall_field_text (entry, "clause"), ecall_field_text (entry, "title"),
          ECALL_STANDING_NOT_RUN);
  }
  if (overview->is_full) {
    g_autofree char *remark = run->remark;
    run->remark = g_strconcat (remark, "; the table is too full to show all of it", NULL);
  }
}

/**
 * gst_ecall_overview_add_trouble:
 * @overview: an overview
 * @name: what to call the run
 * @trouble: why it has no report
 *
 * Adds a row for a run whose report cannot be read, so that it is not overlooked.
 */
void
gst_ecall_overview_add_trouble (GstEcallOverview *overview, const char *name, const char *trouble)
{
  g_return_if_fail (GST_ECALL_IS_OVERVIEW (overview) && name && trouble);

  add_run (overview, name, "", g_strdup ("unreadable"), g_utf8_make_valid (trouble, -1));
}

/* Those with no time come last. The sort is stable. */
static int
compare_runs (gconstpointer first, gconstpointer second)
{
  g_autoptr (GTimeZone) utc = g_time_zone_new_utc ();
  g_autoptr (GDateTime) a =
      g_date_time_new_from_iso8601 ((*(EcallOverviewRun *const *) first)->time, utc);
  g_autoptr (GDateTime) b =
      g_date_time_new_from_iso8601 ((*(EcallOverviewRun *const *) second)->time, utc);

  return a && b ? g_date_time_compare (a, b) : !a - !b;
}

/* A clause's margins follow its verdict. */
static int
compare_columns (gconstpointer first, gconstpointer second)
{
  static const int groups[ECALL_N_COLUMN_KINDS] = { 0, 1, 1, 2 };
  const EcallColumn *a = *(EcallColumn *const *) first, *b = *(EcallColumn *const *) second;
  const int by_clause = ecall_compare_clauses (a->clause, b->clause);

  if (groups[a->kind] != groups[b->kind])
    return groups[a->kind] - groups[b->kind];
  return by_clause ? by_clause : (int) a->kind - (int) b->kind;
}

static char *
name_column (const EcallColumn *column)
{
  switch (column->kind) {
    case ECALL_COLUMN_NOTE:
      return g_strconcat ("note ", column->title, NULL);
    case ECALL_COLUMN_STANDING:
      return g_strconcat (column->clause, " verdict", NULL);
    default:
      return g_strdup_printf ("%s %s [%s]", column->clause,
          column->kind == ECALL_COLUMN_MARGIN ? "margin" : column->title, column->unit);
  }
}

static void
write_csv_row (const GstEcallOverview *overview, const EcallOverviewRun *run, GString *out)
{
  const char *const texts[] = { run->name, run->time, run->verdict, run->remark };

  for (gsize i = 0; i < G_N_ELEMENTS (texts); i++)
    ecall_csv_append_text (g_string_append (out, i ? "," : ""), texts[i]);
  for (guint i = 0; i < overview->columns->len; i++) {
    const EcallColumn *column = overview->columns->pdata[i];
    const EcallOverviewCell *cell = ecall_overview_cell (run, column);

    g_string_append_c (out, ',');
    if (cell && column->kind <= ECALL_COLUMN_STANDING)
      ecall_csv_append_text (out, cell->text ? cell->text : ecall_standing_name (cell->standing));
    else if (cell)
      g_string_append (out, ecall_rounded (cell->value, DIGITS).text);
  }
  g_string_append (out, "\r\n");
}

static void
render_csv (const GstEcallOverview *overview, GString *out)
{
  g_string_append (out, "run,time,verdict,remark");
  for (guint i = 0; i < overview->columns->len; i++) {
    g_autofree char *name = name_column (overview->columns->pdata[i]);
    ecall_csv_append_text (g_string_append_c (out, ','), g_strstrip (name));
  }
  g_string_append (out, "\r\n");
  for (guint i = 0; i < overview->runs->len; i++)
    write_csv_row (overview, overview->runs->pdata[i], out);
}

/**
 * gst_ecall_overview_save:
 * @overview: an overview
 * @path: (type filename): a file that ends in `.csv` or `.html`
 * @error: says why it could not be written
 *
 * Writes the table or the page, and replaces the file in one step.
 *
 * Returns: whether it was written
 */
gboolean
gst_ecall_overview_save (GstEcallOverview *overview, const char *path, GError **error)
{
  g_return_val_if_fail (GST_ECALL_IS_OVERVIEW (overview) && path, FALSE);

  g_autofree char *lower = g_ascii_strdown (path, -1);
  g_autoptr (GString) text = g_string_new (NULL);

  g_ptr_array_sort (overview->runs, compare_runs);
  g_ptr_array_sort (overview->columns, compare_columns);
  if (g_str_has_suffix (lower, ".csv")) {
    render_csv (overview, text);
  } else if (g_str_has_suffix (lower, ".html")) {
    ecall_overview_render_html (overview, text);
  } else {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "The name of a summary ends in .csv or .html.");
    return FALSE;
  }
  return ecall_file_write (path, text->str, (gssize) text->len, error);
}
