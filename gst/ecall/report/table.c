/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "table.h"

#include "describe.h"
#include "fields.h"
#include "uncertainty.h"

#define CLAUSE_WIDTH 7
#define NAME_WIDTH 46
#define VALUE_WIDTH 9
#define UNIT_WIDTH 8
#define LIMIT_WIDTH 14
#define LINE_WIDTH 99
#define INDENT (CLAUSE_WIDTH + 3)

/* Control characters in a user's text would break the table or drive the terminal. */
static void
append_plain (GString *out, const char *text)
{
  g_autofree char *valid = g_utf8_make_valid (text, -1);

  for (const char *c = valid; *c; c = g_utf8_next_char (c))
    g_string_append_unichar (
        out, g_unichar_iscntrl (g_utf8_get_char (c)) ? ' ' : g_utf8_get_char (c));
}

/* In a terminal, an accent takes no column and a Chinese character two. */
static glong
width (const char *text)
{
  g_autofree char *valid = g_utf8_make_valid (text ? text : "", -1);
  glong columns = 0;

  for (const char *c = valid; *c; c = g_utf8_next_char (c))
    columns +=
        1 + g_unichar_iswide (g_utf8_get_char (c)) - g_unichar_iszerowidth (g_utf8_get_char (c));
  return columns;
}

/* Starts `text` at `column`, on a new line if this one is past it already. */
static void
put (GString *out, glong *used, glong column, const char *text)
{
  if (!text || !*text)
    return;
  if (*used > 0 && *used >= column) {
    g_string_append_c (out, '\n');
    *used = 0;
  }
  g_string_append_printf (out, "%*s", (int) (column - *used), "");
  append_plain (out, text);
  *used = column + width (text);
}

void
ecall_table_row (GString *out, EcallCells cells)
{
  const glong name = CLAUSE_WIDTH + 1;
  const glong unit = name + NAME_WIDTH + VALUE_WIDTH + 2;
  const glong limit = unit + UNIT_WIDTH + 1;
  glong used = 0;

  put (out, &used, 0, cells.clause);
  put (out, &used, used < name ? name : used + 1, cells.name);
  put (out, &used, MAX (unit - 1 - width (cells.value), INDENT), cells.value);
  put (out, &used, unit, cells.unit);
  put (out, &used, width (cells.limit) > LIMIT_WIDTH && used < unit ? unit : limit, cells.limit);
  put (out, &used, limit + LIMIT_WIDTH + 1, cells.verdict);
  g_string_append_c (out, '\n');
}

void
ecall_table_heading (GString *out)
{
  ecall_table_row (out, (EcallCells){ "Clause", "Test", "Value", "Unit", "Limit", "Verdict" });
}

void
ecall_table_remark (GString *out, const char *format, ...)
{
  va_list arguments;
  glong used = 0;

  va_start (arguments, format);
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  for (char *rest = text, *word; (word = strsep (&rest, " \n"));) {
    gboolean fits = used > 0 && used + 1 + width (word) <= LINE_WIDTH;

    put (out, &used, fits ? used + 1 : INDENT, word);
  }
  g_string_append_c (out, '\n');
}

static void
append_check (GString *out, const GstEcallCheck *check)
{
  g_autofree char *name = g_strconcat ("  ", ecall_describe_check (check),
      gst_ecall_check_is_binding (check) ? "" : " (not binding)", NULL);
  g_autofree char *found = ecall_describe_found (check);
  g_autofree char *limit = ecall_describe_limit (check);
  g_autofree char *outcome = g_strconcat ("  ", ecall_describe_outcome (check), NULL);

  ecall_table_row (
      out, (EcallCells){ NULL, name, found, gst_ecall_check_get_unit (check), limit, outcome });
}

static void
append_warnings (GString *out, const GstEcallResult *result, GHashTable *said)
{
  g_autoptr (GList) warnings =
      ecall_field_list (gst_ecall_result_get_structure (result), "warnings");
  g_autoptr (GString) repeated = g_string_new (NULL);

  for (const GList *item = warnings; item; item = item->next) {
    const char *code = ecall_field_text (item->data, "code");
    const char *message = ecall_field_text (item->data, "message");

    if (g_strcmp0 (g_hash_table_lookup (said, code), message) == 0) {
      g_string_append_printf (repeated, "%s%s", repeated->len ? ", " : "", code);
    } else {
      ecall_table_remark (out, "warning %s: %s", code, message);
      g_hash_table_insert (said, g_strdup (code), g_strdup (message));
    }
  }
  if (repeated->len > 0)
    ecall_table_remark (out, "warning %s: as above", repeated->str);
}

GHashTable *
ecall_table_said_new (void)
{
  return g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
}

static void
append_failure (GString *out, const GstEcallResult *result, GHashTable *said)
{
  const EcallGuidance *guidance = ecall_guidance_of (result);
  g_autofree char *margins = ecall_describe_failed_margins (result);

  if (*margins)
    ecall_table_remark (out, "margin: %s", margins);
  if (guidance->requirement && g_hash_table_insert (said, g_strdup (guidance->requirement), NULL)) {
    ecall_table_remark (out, "requirement: %s", guidance->requirement);
    ecall_table_remark (out, "check first: %s", guidance->first_checks);
  }
}

static void
append_figures (GString *out, const GstEcallResult *result, gboolean is_brief, GHashTable *said)
{
  const GstEcallCheck *judge = ecall_judging_check (result);
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);
  g_autofree char *name = ecall_describe_test (result);
  g_autofree char *limit = ecall_describe_limit (judge);
  EcallNumber value = ecall_describe_headline (result);

  ecall_table_row (out,
      (EcallCells){ gst_ecall_result_get_clause (result), name, value.text,
          gst_ecall_result_get_unit (result), limit, ecall_describe_standing (result) });
  for (const GList *item = checks; item; item = item->next) {
    const gboolean is_met =
        !gst_ecall_check_is_binding (item->data) && gst_ecall_check_is_ok (item->data);

    if (item->data != judge && !(is_brief && is_met && judge))
      append_check (out, item->data);
  }
  if (gst_ecall_result_get_reason (result))
    ecall_table_remark (out, "%s", gst_ecall_result_get_reason (result));
  if (gst_ecall_result_get_withheld (result))
    ecall_table_remark (out, "withheld: %s", gst_ecall_result_get_withheld (result));
  if (ecall_is_near_limit (result))
    ecall_table_remark (out, "near the limit: within its uncertainty of %s %s",
        ecall_describe_uncertainty (result).text,
        ecall_unit_of_difference (gst_ecall_result_get_unit (result)));
  if (gst_ecall_result_get_verdict (result) == GST_ECALL_VERDICT_FAIL)
    append_failure (out, result, said);
}

void
ecall_table_figures (GString *out, const GstEcallResult *result, GHashTable *said)
{
  append_figures (out, result, TRUE, said);
}

void
ecall_table_result (GString *out, const GstEcallResult *result, GHashTable *said)
{
  append_figures (out, result, FALSE, said);
  append_warnings (out, result, said);
}

static void
append_coded (GString *out, const char *heading, const GPtrArray *entries)
{
  if (entries->len > 0)
    g_string_append_printf (out, "%s:\n", heading);
  for (guint i = 0; i < entries->len; i++)
    ecall_table_remark (out, "%s: %s", ecall_field_text (entries->pdata[i], "code"),
        ecall_field_text (entries->pdata[i], "message"));
}

void
ecall_table_outcome (GString *out, const EcallOutcome *outcome)
{
  g_autofree char *line = ecall_outcome_describe (outcome);

  append_coded (out, "Unverified methods", outcome->unverified);
  append_coded (out, "Calibration", outcome->warnings);
  if (outcome->missing->len > 0)
    g_string_append (out, "Missing:\n");
  for (guint i = 0; i < outcome->missing->len; i++) {
    const GstStructure *entry = outcome->missing->pdata[i];

    ecall_table_remark (out, "%s: %s %s", ecall_missing_is_not_run (entry) ? "not run" : "withheld",
        ecall_field_text (entry, "clause"), ecall_field_text (entry, "title"));
  }
  append_coded (out, "Deviations from the standard", outcome->deviations);
  if (outcome->lab_fault) {
    g_string_append (out, "Lab:\n");
    ecall_table_remark (out, "%s", outcome->lab_fault);
  }
  append_plain (out, line);
  g_string_append_c (out, '\n');
}
