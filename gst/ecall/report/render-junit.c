/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The JUnit form: a failure is the unit's, an error is the bench's or the run's, and a test with no
 * verdict is skipped. */
#include "report-private.h"

#include "describe.h"
#include "fields.h"
#include "markup.h"
#include "table.h"

typedef struct {
  GString *cases;
  guint tests, failures, errors, skipped;
} Suite;

/* `outcome` is the name of the child element, or NULL for a pass. */
static void
add_case (Suite *suite, const char *group, const char *name, const char *outcome,
    const char *message, const char *output)
{
  suite->tests++;
  suite->failures += g_strcmp0 (outcome, "failure") == 0;
  suite->errors += g_strcmp0 (outcome, "error") == 0;
  suite->skipped += g_strcmp0 (outcome, "skipped") == 0;

  ecall_markup (suite->cases, "    <testcase classname=\"%s\" name=\"%s\">\n", group, name);
  if (outcome)
    ecall_markup (suite->cases, "      <%s message=\"%s\"/>\n", outcome, message);
  if (output)
    ecall_markup (suite->cases, "      <system-out>%s</system-out>\n", output);
  g_string_append (suite->cases, "    </testcase>\n");
}

/* Build servers track a test by its name, so a repeated one gets a number. */
static char *
unique_name (GHashTable *seen, const char *clause, const char *title)
{
  char *name = g_strstrip (g_strjoin (" ", clause, title, NULL));
  guint count = GPOINTER_TO_UINT (g_hash_table_lookup (seen, name)) + 1;
  char *unique = count > 1 ? g_strdup_printf ("%s #%u", name, count) : g_strdup (name);

  g_hash_table_insert (seen, name, GUINT_TO_POINTER (count));
  return unique;
}

static void
add_result (Suite *suite, GHashTable *seen, const GstEcallResult *result)
{
  static const char *const outcomes[ECALL_N_COUNTS] = {
    [ECALL_COUNT_FAILED] = "failure",
    [ECALL_COUNT_LAB_FAILED] = "error",
    [ECALL_COUNT_INVALID] = "error",
    [ECALL_COUNT_WITHHELD] = "skipped",
  };
  EcallCount count = ecall_count_of (result);
  g_autofree char *title = ecall_describe_test (result);
  g_autofree char *name = unique_name (seen, gst_ecall_result_get_clause (result), title);
  g_autofree char *group = g_strjoin (
      ".", gst_ecall_result_get_element (result), gst_ecall_result_get_test (result), NULL);
  g_autofree char *trouble = ecall_describe_trouble (result, NULL);
  g_autofree char *message =
      g_strconcat (count == ECALL_COUNT_LAB_FAILED ? ECALL_LAB_FAULT_TEXT " " : "", trouble, NULL);
  g_autoptr (GHashTable) said = ecall_table_said_new ();
  g_autoptr (GString) output = g_string_new (NULL);

  ecall_table_result (output, result, said);
  if (*ecall_describe_uncertainty (result).text)
    ecall_table_remark (output, "uncertainty: %s %s", ecall_describe_uncertainty (result).text,
        ecall_unit_of_difference (gst_ecall_result_get_unit (result)));
  add_case (suite, group, name, outcomes[count], message, output->str);
}

static void
add_cases (Suite *suite, GstEcallReport *report, const EcallOutcome *outcome)
{
  g_autoptr (GArray) rows = ecall_report_rows (report, outcome);
  g_autoptr (GList) errors = ecall_field_list (report->fields, "errors");
  g_autoptr (GHashTable) seen = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);

  for (guint i = 0; i < rows->len; i++) {
    const EcallRow *row = &g_array_index (rows, EcallRow, i);
    g_autofree char *name = row->result ? NULL : unique_name (seen, row->clause, row->title);

    if (row->result)
      add_result (suite, seen, row->result);
    else
      add_case (suite, "not-run", name, "skipped", row->reason, NULL);
  }
  for (const GList *item = errors; item; item = item->next) {
    g_autofree char *name = unique_name (seen, "", "The run is complete");

    add_case (suite, "run", name, "error", ecall_field_text (item->data, "message"), NULL);
  }
  if (ecall_tally_total (&report->tally) == 0 && !errors)
    add_case (suite, "run", "The run has results", "error", "Nothing was measured.", NULL);

  /* A build server shows a suite as green however many of its tests are skipped. */
  if (outcome->is_incomplete) {
    g_autofree char *message = ecall_outcome_describe (outcome);

    add_case (suite, "run", "Every test has a verdict", "error", message, NULL);
  }
}

static void
write_property (GString *out, const char *name, const char *text)
{
  ecall_markup (out, "      <property name=\"%s\" value=\"%s\"/>\n", name, text);
}

static void
write_coded (GString *out, const char *kind, const GPtrArray *entries)
{
  for (guint i = 0; i < entries->len; i++) {
    g_autofree char *name =
        g_strjoin (".", kind, ecall_field_text (entries->pdata[i], "code"), NULL);

    write_property (out, name, ecall_field_text (entries->pdata[i], "message"));
  }
}

static void
write_outcome (GString *out, const EcallOutcome *outcome)
{
  write_property (out, "verdict", outcome->heading);
  write_coded (out, "deviation", outcome->deviations);
  write_coded (out, "warning", outcome->warnings);
  write_coded (out, "unverified", outcome->unverified);
}

static void
write_properties (GString *out, const GstStructure *fields)
{
  for (int i = 0; i < gst_structure_n_fields (fields); i++) {
    const char *name = gst_structure_nth_field_name (fields, i);
    g_autofree char *text = ecall_describe_value (gst_structure_get_value (fields, name));

    write_property (out, name, text);
  }
}

void
ecall_render_junit (GstEcallReport *report, GString *out)
{
  g_autoptr (GString) cases = g_string_new (NULL);
  g_autoptr (GString) closing = g_string_new (NULL);
  g_autoptr (EcallOutcome) outcome = ecall_report_outcome (report);
  Suite suite = { cases };

  add_cases (&suite, report, outcome);
  ecall_table_outcome (closing, outcome);
  g_string_append_printf (out,
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      "<testsuites tests=\"%u\" failures=\"%u\" errors=\"%u\">\n",
      suite.tests, suite.failures, suite.errors);
  ecall_markup (out,
      "  <testsuite name=\"%s\" timestamp=\"%s\" tests=\"%u\" failures=\"%u\" errors=\"%u\" "
      "skipped=\"%u\">\n    <properties>\n      <property name=\"gst-ecall\" value=\"%s\"/>\n",
      ecall_report_title (report), ecall_field_text (report->fields, "time"), suite.tests,
      suite.failures, suite.errors, suite.skipped, ecall_field_text (report->fields, "version"));
  write_outcome (out, outcome);
  write_properties (out, ecall_field_structure (report->fields, "notes"));
  write_properties (out, ecall_field_structure (report->fields, "settings"));
  g_string_append_printf (out, "    </properties>\n%s", cases->str);
  ecall_markup (
      out, "    <system-out>%s</system-out>\n  </testsuite>\n</testsuites>\n", closing->str);
}
