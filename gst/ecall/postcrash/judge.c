/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "criterion.h"

#define UN_CRITERIA \
  "The draft of what became Annex 11 of UN Regulation 144, by the draft's paragraphs. The " \
  "adopted text was not at hand. The draft gives no tolerance for position or time: unless the " \
  "settings name others, these are from EU 2017/79, Annex II, 3.1.1."
#define EU_CRITERIA \
  "EU 2017/79 as amended by 2025/1871: Annex II by its points, and Annex III for the voice. Each " \
  "item of 3.1.1 must hold in at least one of the test calls. The procedure of Annex III was not " \
  "at hand."

static void
add_form (const CrashJudge *judge)
{
  gst_ecall_report_set_title (judge->report, "Post-crash test");
  gst_ecall_report_set_note (
      judge->report, "Criteria", form_is_eu (judge->form) ? EU_CRITERIA : UN_CRITERIA);
  for (FormItemId id = 0; id < N_ITEMS; id++) {
    if (form_text (judge->form, id))
      gst_ecall_report_set_setting (judge->report, form_items[id].key, form_text (judge->form, id));
  }
}

static void
add_call (const CrashJudge *judge)
{
  const CrashCall *call = judge->call;

  for (guint i = 0; i < call->heard->len; i++) {
    if (gst_structure_has_name (call->heard->pdata[i], GST_ECALL_MODEM_EVENT_NAME))
      gst_ecall_report_add_event (judge->report, call->heard->pdata[i]);
  }
  if (call->sha256) {
    g_autofree char *name = g_filename_display_basename (call->recording);

    gst_ecall_report_add_recording (judge->report, name, call->sha256);
  }
  if (call->source)
    gst_ecall_report_set_note (judge->report, "Call", call->source);
  if (call->fault)
    gst_ecall_report_add_error (judge->report, call->fault);
}

GstEcallReport *
crash_judge (const CrashCall *call, const GPtrArray *other_msds, const Form *form)
{
  const CrashJudge judge = { call, form, gst_ecall_report_new () };

  add_form (&judge);
  add_call (&judge);
  crash_judge_msds (&judge, other_msds);
  crash_judge_answers (&judge);
  return judge.report;
}
