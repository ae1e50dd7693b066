/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The CSV form (RFC 4180): a row for each result and each test not run, then rows with no clause
 * for what qualifies the whole run. */
#include "report-private.h"

#include "describe.h"
#include "fields.h"
#include "uncertainty.h"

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
  MARGIN,
  UNCERTAINTY,
  NEAR_LIMIT,
  CUSTOMER_MINIMUM,
  CUSTOMER_MAXIMUM,
  UNVERIFIED,
  N_COLUMNS
};

static const char *const heading[N_COLUMNS] = { "clause", "band", "element", "test", "condition",
  "title", "verdict", "value", "unit", "min", "max", "failed-checks", "warnings", "reason",
  "withheld", "margin", "uncertainty", "near-limit", "customer-min", "customer-max", "unverified" };

static void
write_row (GString *out, const char *const cells[N_COLUMNS])
{
  static const gboolean is_number[N_COLUMNS] = { [VALUE] = TRUE,
    [MINIMUM] = TRUE,
    [MAXIMUM] = TRUE,
    [MARGIN] = TRUE,
    [CUSTOMER_MINIMUM] = TRUE,
    [CUSTOMER_MAXIMUM] = TRUE };

  for (int i = 0; i < N_COLUMNS; i++) {
    if (cells[i] && is_number[i])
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
  const GstEcallCheck *customers = ecall_customers_check (result);
  g_autoptr (GString) unverified = g_string_new (NULL);
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);
  g_autoptr (GList) codes = gst_ecall_result_get_warning_codes (result);
  g_autoptr (GString) failed = g_string_new (NULL);
  g_autoptr (GString) warnings = g_string_new (NULL);
  g_autofree char *title = gst_ecall_result_get_title (result);

  for (const GList *item = checks; item; item = item->next) {
    if (gst_ecall_check_is_binding (item->data) && !gst_ecall_check_is_ok (item->data))
      g_string_append_printf (
          failed, "%s%s", failed->len ? "; " : "", ecall_describe_check (item->data));
  }
  for (const GList *item = codes; item; item = item->next)
    g_string_append_printf (warnings, "%s%s", item->prev ? " " : "", (const char *) item->data);
  for (const EcallUnverifiedMethod *method = ecall_unverified_methods; method->bit; method++) {
    if (ecall_unverified_of (result) & method->bit)
      g_string_append_printf (unverified, "%s%s", unverified->len ? " " : "", method->code);
  }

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
          [MARGIN] = number_cell (judge ? gst_ecall_check_get_margin (judge) : NAN).text,
          [UNCERTAINTY] = number_cell (gst_ecall_result_get_uncertainty (result)).text,
          [NEAR_LIMIT] = ecall_is_near_limit (result) ? "yes" : NULL,
          [CUSTOMER_MINIMUM] =
              number_cell (customers ? gst_ecall_check_get_min (customers) : NAN).text,
          [CUSTOMER_MAXIMUM] =
              number_cell (customers ? gst_ecall_check_get_max (customers) : NAN).text,
          [UNVERIFIED] = unverified->str,
      });
}

static void
write_coded (GString *out, const char *kind, const GPtrArray *entries)
{
  for (guint i = 0; i < entries->len; i++)
    write_row (out,
        (const char *[N_COLUMNS]){ [VERDICT] = kind,
            [WARNINGS] = ecall_field_text (entries->pdata[i], "code"),
            [REASON] = ecall_field_text (entries->pdata[i], "message") });
}

static void
write_outcome (GString *out, const EcallOutcome *outcome)
{
  if (outcome->lab_fault)
    write_row (
        out, (const char *[N_COLUMNS]){ [VERDICT] = "invalid", [REASON] = outcome->lab_fault });
  write_coded (out, "deviation", outcome->deviations);
  write_coded (out, "warning", outcome->warnings);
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
