/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "criterion.h"

GstEcallResult *
criterion_new_result (const CrashJudge *judge, const Criterion *criterion)
{
  GstEcallResult *result = gst_ecall_result_new ("post-crash", criterion->test, NULL,
      form_is_eu (judge->form) ? criterion->eu_clause : criterion->un_clause);

  gst_ecall_result_set_title (result, criterion->title);
  return result;
}

void
criterion_add (const CrashJudge *judge, GstEcallResult *result)
{
  gst_ecall_report_add_result (judge->report, result);
  gst_ecall_result_free (result);
}

void
criterion_mark_open (GstEcallResult *result, const char *why)
{
  gst_ecall_result_set_invalid (result, "Open: %s", why);
  gst_ecall_result_set_details (result, "open", G_TYPE_BOOLEAN, TRUE, NULL);
}

gboolean
criterion_needs (const CrashJudge *judge, GstEcallResult *result, FormItemId id)
{
  if (form_text (judge->form, id))
    return TRUE;

  g_autofree char *why = g_strdup_printf ("\"%s\" is not answered.", form_items[id].key);
  criterion_mark_open (result, why);
  return FALSE;
}

void
criterion_check_flag (GstEcallResult *result, const char *name, gboolean flag, gboolean binding)
{
  gst_ecall_result_add_text_check (result, name, flag ? "yes" : "no", "yes", binding, flag);
}
