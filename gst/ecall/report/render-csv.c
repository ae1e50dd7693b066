/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The CSV form (RFC 4180): a row for each result and each test not run, then rows with no clause
 * for what qualifies the whole run. */
#include "report-private.h"

#include "describe.h"
#include "fields.h"

#include <gst/ecall/util/csv.h>
#include <math.h>

#define DIGITS 9

enum {
  CLAUSE,
  BAND,
  ELEMENT,
  TEST,
  CONDITION,
  TITLE,
  VERDICT,
  VALUE,
  UNIT,
  MINIMUM,
  MAXIMUM,
  FAILED_CHECKS,
  WARNINGS,
  REASON,
  WITHHELD,
  N_COLUMNS
};

static const char *const heading[N_COLUMNS] = { "clause", "band", "element", "test", "condition",
  "title", "verdict", "value", "unit", "min", "max", "failed-checks", "warnings", "reason",
  "withheld" };

static void
write_row (GString *out, const char *const cells[N_COLUMNS])
{
  for (int i = 0; i < N_COLUMNS; i++) {
    if (cells[i] && (i == VALUE || i == MINIMUM || i == MAXIMUM))
      g_string_append (out, cells[i]);
    else if (cells[i])
      ecall_csv_append_text (out, cells[i]);
    g_string_append (out, i < N_COLUMNS - 1 ? "," : "\r\n");
  }
}

static EcallNumber
number_cell (double number)
{
  return isfinite (number) ? ecall_rounded (number, DIGITS) : (EcallNumber){ "" };
}

static void
write_result (GString *out, const GstEcallResult *result)
{
  const GstEcallCheck *judge = ecall_judging_check (result);
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);
  g_autoptr (GList) codes = gst_ecall_result_get_warning_codes (result);
  g_autoptr (GString) failed = g_string_new (NULL);
  g_autoptr (GString) warnings = g_string_new (NULL);
  g_autofree char *title = gst_ecall_result_get_title (result);

  for (const GList *item = checks; item; item = item->next) {
    if (gst_ecall_check_is_binding (item->data) && !gst_ecall_check_is_ok (item->data))
      g_string_append_printf (
          failed, "%s%s", failed->len ? "; " : "", gst_ecall_check_get_name (item->data));
  }
  for (const GList *item = codes; item; item = item->next)
    g_string_append_printf (warnings, "%s%s", item->prev ? " " : "", (const char *) item->data);

  write_row (out,
      (const char *[N_COLUMNS]){
          [CLAUSE] = gst_ecall_result_get_clause (result),
          [BAND] = gst_ecall_result_get_band (result),
          [ELEMENT] = gst_ecall_result_get_element (result),
          [TEST] = gst_ecall_result_get_test (result),
          [CONDITION] = gst_ecall_result_get_condition (result),
          [TITLE] = title,
          [VERDICT] = gst_ecall_verdict_get_name (gst_ecall_result_get_verdict (result)),
          [VALUE] = number_cell (gst_ecall_result_get_value (result)).text,
          [UNIT] = gst_ecall_result_get_unit (result),
          [MINIMUM] = number_cell (judge ? gst_ecall_check_get_min (judge) : NAN).text,
          [MAXIMUM] = number_cell (judge ? gst_ecall_check_get_max (judge) : NAN).text,
          [FAILED_CHECKS] = failed->str,
          [WARNINGS] = warnings->str,
          [REASON] = gst_ecall_result_get_reason (result),
          [WITHHELD] = gst_ecall_result_get_withheld (result),
      });
}

static void
write_outcome (GString *out, const EcallOutcome *outcome)
{
  if (outcome->lab_fault)
    write_row (
        out, (const char *[N_COLUMNS]){ [VERDICT] = "invalid", [REASON] = outcome->lab_fault });
  for (guint i = 0; i < outcome->deviations->len; i++)
    write_row (out,
        (const char *[N_COLUMNS]){ [VERDICT] = "deviation",
            [WARNINGS] = ecall_field_text (outcome->deviations->pdata[i], "code"),
            [REASON] = ecall_field_text (outcome->deviations->pdata[i], "message") });
  if (outcome->is_incomplete)
    write_row (
        out, (const char *[N_COLUMNS]){ [VERDICT] = "incomplete", [REASON] = outcome->counts });
}

void
ecall_render_csv (GstEcallReport *report, GString *out)
{
  g_autoptr (EcallOutcome) outcome = ecall_report_outcome (report);
  g_autoptr (GArray) rows = ecall_report_rows (report, outcome);
  g_autoptr (GList) errors = ecall_field_list (report->fields, "errors");

  write_row (out, heading);
  for (guint i = 0; i < rows->len; i++) {
    const EcallRow *row = &g_array_index (rows, EcallRow, i);

    if (row->result)
      write_result (out, row->result);
    else if (!row->further_study)
      write_row (out,
          (const char *[N_COLUMNS]){ [CLAUSE] = row->clause,
              [TITLE] = row->title,
              [VERDICT] = "not-run",
              [REASON] = row->reason });
  }
  for (const GList *item = errors; item; item = item->next)
    write_row (out,
        (const char *[N_COLUMNS]){
            [VERDICT] = "invalid", [REASON] = ecall_field_text (item->data, "message") });
  write_outcome (out, outcome);
}
