/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is said of a call's SIP, which neither regulation's post-crash test judges. */
#include "criterion.h"

static void
list_faults (const GstEcallResult *result, GString *faults)
{
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);

  for (const GList *item = checks; item; item = item->next) {
    const char *found = gst_ecall_check_get_found (item->data);

    if (!gst_ecall_check_is_ok (item->data) && found)
      g_string_append_printf (faults, " %s: %s.", gst_ecall_check_get_name (item->data), found);
  }
}

/* Why a message was not read at all. */
static const char *
find_trouble (const GstEcallResult *result)
{
  const char *test = gst_ecall_result_get_test (result);

  if (!g_str_equal (test, "bench") && !g_str_equal (test, "invite"))
    return NULL;
  return gst_ecall_result_get_reason (result) ? gst_ecall_result_get_reason (result)
                                              : gst_ecall_result_get_withheld (result);
}

void
crash_judge_warn_of_sip (const CrashJudge *judge, GstEcallResult *result)
{
  const GPtrArray *heard = judge->call->heard;
  g_autoptr (GString) faults = g_string_new (NULL);

  for (guint i = 0; i < heard->len; i++) {
    if (!call_result_is_of_sip (heard->pdata[i]))
      continue;

    g_autoptr (GstEcallResult) of_sip = gst_ecall_result_new_from_structure (heard->pdata[i]);
    list_faults (of_sip, faults);
    if (find_trouble (of_sip))
      g_string_append_printf (faults, " %s", find_trouble (of_sip));
  }
  if (faults->len > 0)
    gst_ecall_result_add_warning (result, "sip-checklist",
        "The SIP checklist, which is no criterion here, finds this.%s", faults->str);
}
