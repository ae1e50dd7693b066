/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A customer's limits in a report. The report keeps their rules, since it makes its round trips
 * anew whenever it is read. */
#include "report-private.h"

#include "fields.h"
#include "limits.h"

#include <gst/ecall/util/text.h>

#define RULES "limits"
#define APPLIED "applied"

static void
apply_rules (const GList *rules, GstEcallResult *result)
{
  for (; rules; rules = rules->next) {
    if (ecall_rule_judge (rules->data, result))
      gst_structure_set (rules->data, APPLIED, G_TYPE_BOOLEAN, TRUE, NULL);
  }
}

void
ecall_report_judge (GstEcallReport *report, GstEcallResult *result)
{
  g_autoptr (GList) rules = ecall_field_list (report->fields, RULES);
  EcallTally *tally = &report->tally;

  apply_rules (rules, result);
  ecall_tally_add (tally, result);
  for (int band = 0; band < ECALL_N_BANDS; band++) {
    if (!tally->round_trip[band])
      continue;
    tally->counts[ecall_count_of (tally->round_trip[band])]--;
    apply_rules (rules, tally->round_trip[band]);
    tally->counts[ecall_count_of (tally->round_trip[band])]++;
  }
}

void
ecall_report_judge_again (GstEcallReport *report)
{
  g_autoptr (GList) rules = ecall_field_list (report->fields, RULES);

  for (const GList *item = rules; item; item = item->next)
    gst_structure_set (item->data, APPLIED, G_TYPE_BOOLEAN, FALSE, NULL);
  ecall_tally_clear (&report->tally);
  for (guint i = 0; i < report->results->len; i++)
    ecall_report_judge (report, report->results->pdata[i]);
}

void
ecall_report_add_rule (GstEcallReport *report, const GstStructure *rule)
{
  g_autoptr (GList) rules = ecall_field_list (report->fields, RULES);

  for (const GList *item = rules; item; item = item->next) {
    g_autoptr (GstStructure) known = gst_structure_copy (item->data);

    gst_structure_remove_field (known, APPLIED);
    if (gst_structure_is_equal (known, rule))
      return;
  }
  ecall_field_append (report->fields, RULES, gst_structure_copy (rule));
}

static gboolean
names_any (GstEcallReport *report, const EcallLimits *limits)
{
  g_autoptr (EcallOutcome) outcome = ecall_report_outcome (report);
  g_autoptr (GArray) rows = ecall_report_rows (report, outcome);

  for (guint i = 0; i < limits->rules->len; i++) {
    for (guint k = 0; k < rows->len; k++) {
      if (g_ascii_strcasecmp (ecall_field_text (limits->rules->pdata[i], "clause"),
              g_array_index (rows, EcallRow, k).clause) == 0)
        return TRUE;
    }
  }
  return FALSE;
}

/**
 * gst_ecall_report_apply_limits:
 * @report: a report that has its results
 * @path: (type filename): a limits file, with a section such as `[8.3.2]` and `max=12` for each
 *   clause
 * @error: says what is wrong with the file, or that it names no clause of the report
 *
 * Adds a check to each result that a section names. The standard's checks stay, as do those of
 * earlier limits. A section that names no result is missing, so the report cannot pass.
 *
 * Returns: whether they were applied; if not, the report is unchanged
 */
gboolean
gst_ecall_report_apply_limits (GstEcallReport *report, const char *path, GError **error)
{
  g_return_val_if_fail (GST_ECALL_IS_REPORT (report) && path != NULL, FALSE);

  g_autoptr (EcallLimits) limits = ecall_limits_load (path, error);
  if (!limits)
    return FALSE;
  if (!names_any (report, limits))
    return ecall_text_fail (error, path, 0,
        "no section, such as [%s], names a clause of this report. Give each as the table does",
        ecall_field_text (limits->rules->pdata[0], "section"));
  for (guint i = 0; i < limits->rules->len; i++)
    ecall_report_add_rule (report, limits->rules->pdata[i]);
  ecall_report_judge_again (report);
  return TRUE;
}
