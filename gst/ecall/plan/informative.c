/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "informative.h"

#include <gst/ecall/report/deviation.h>
#include <gst/ecall/report/fields.h>

gboolean
ecall_item_only_informs (const EcallSchedule *schedule, const EcallItem *item)
{
  for (guint i = 0; item->is_informative && i < schedule->items->len; i++) {
    const EcallItem *other = schedule->items->pdata[i];
    if (other->is_covered && !other->is_informative)
      return TRUE;
  }
  return FALSE;
}

gboolean
ecall_acquisition_only_informs (const EcallSchedule *schedule, const EcallAcquisition *acquisition)
{
  for (guint i = 0; i < schedule->items->len; i++) {
    const EcallItem *item = schedule->items->pdata[i];
    if (item->is_covered && (item->acquisition == acquisition || item->baseline == acquisition) &&
        !ecall_item_only_informs (schedule, item))
      return FALSE;
  }
  return TRUE;
}

gboolean
ecall_schedule_informs_on (const EcallSchedule *schedule, const char *clause)
{
  for (guint i = 0; i < schedule->items->len; i++) {
    const EcallItem *item = schedule->items->pdata[i];
    if (item->is_covered && item->is_informative && g_str_equal (item->test->clause, clause))
      return TRUE;
  }
  return FALSE;
}

static void
add_no_figure (GstEcallReport *report, const GstEcallTest *test, const char *reason)
{
  g_autofree char *title = g_strjoin (", ", test->title, test->condition, NULL);
  g_autofree char *text = g_strdup_printf ("%s: no figure. %s", title, reason);

  gst_ecall_report_add_further_study (report, test->clause, text);
}

/* There is no pass to withhold, unless a customer sets a limit. The warning that came with the
 * reason stays. */
static void
add_figure (GstEcallReport *report, const GstEcallResult *result)
{
  g_autoptr (GstStructure) fields = gst_structure_copy (gst_ecall_result_get_structure (result));

  ecall_field_set_text (fields, ECALL_DOUBT_FIELD, gst_ecall_result_get_withheld (result));
  gst_structure_remove_field (fields, "withheld");
  g_autoptr (GstEcallResult) plain = gst_ecall_result_new_from_structure (fields);
  g_auto (GValue) yes = G_VALUE_INIT;

  g_value_set_boolean (g_value_init (&yes, G_TYPE_BOOLEAN), TRUE);
  gst_ecall_result_set_setting (plain, ECALL_INFORMATIVE_SETTING, &yes);
  gst_ecall_report_add_result (report, plain);
}

void
ecall_report_inform (GstEcallReport *report, const EcallItem *item, const GPtrArray *results,
    const char *why_not_run)
{
  if (!results)
    add_no_figure (report, item->test, why_not_run ? why_not_run : "There is no recording of it.");
  for (guint i = 0; results && i < results->len; i++) {
    const GstEcallResult *result = results->pdata[i];
    const GstEcallVerdict verdict = gst_ecall_result_get_verdict (result);

    if (verdict == GST_ECALL_VERDICT_INFO)
      add_figure (report, result);
    else if (verdict == GST_ECALL_VERDICT_INVALID)
      add_no_figure (report, item->test, gst_ecall_result_get_reason (result));
    else /* A plan cannot hide a verdict by calling its test informative. */
      gst_ecall_report_add_result (report, result);
  }
}
