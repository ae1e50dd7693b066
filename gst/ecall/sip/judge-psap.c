/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How a PSAP takes a call: lines 21 to 24. */
#include "checklist.h"

static void
check_answer (SipVerdict *verdict, const SipMessage *answer, const SipBlock *msd)
{
  const SipBlock *control = sip_message_get_block (answer, SIP_BLOCK_CONTROL);

  if (!sip_message_is_success (answer) && !sip_status_is_busy (answer->status))
    sip_verdict_fault (verdict, "the call is refused with %d", answer->status);
  else if (control)
    sip_verdict_inspect_block (verdict, answer, control);
  else if (msd)
    sip_verdict_fault (verdict, "the %d has no control part", answer->status);
  sip_verdict_close (verdict, SIP_LINE_ANSWER);
}

static void
check_ack (SipVerdict *verdict, const SipMessage *answer, const SipBlock *msd)
{
  g_autoptr (GPtrArray) acks = sip_message_list_items (answer, SIP_ITEM_ACK);
  const SipItem *first = acks->len > 0 ? acks->pdata[0] : NULL;
  const SipFlag flag = sip_message_get_ack (answer, msd);

  if (!first)
    sip_verdict_fault (verdict, "there is no ack");
  else if (flag == SIP_FLAG_ABSENT && !sip_item_refers_to (first, msd))
    sip_verdict_fault (verdict, "ref is \"%s\", and the MSD's id is \"%s\"",
        first->ref ? first->ref : "", msd->id ? msd->id : "");
  else if (flag == SIP_FLAG_ABSENT)
    sip_verdict_fault (verdict, "received is missing, or no boolean");
  else if (flag == SIP_FLAG_FALSE && !msd->msd_fault && !msd->encoding)
    sip_verdict_fault (verdict, "received is false for a good MSD");
  for (guint i = 0; sip_log_at (verdict->log, i) != answer; i++) {
    const SipMessage *early = sip_log_at (verdict->log, i);

    if (early->status && sip_message_get_block (early, SIP_BLOCK_CONTROL))
      sip_verdict_fault (verdict, "the %d has a control part", early->status);
  }
  sip_verdict_close (verdict, SIP_LINE_ACK);
}

static void
check_broken_msd (SipVerdict *verdict, const SipMessage *answer, const SipBlock *msd)
{
  if (sip_message_get_ack (answer, msd) == SIP_FLAG_TRUE)
    sip_verdict_fault (verdict, "received is true, though %s", msd->msd_fault);
  if (!sip_message_is_success (answer))
    sip_verdict_fault (verdict, "the call is refused with %d", answer->status);
  sip_verdict_close (verdict, SIP_LINE_BROKEN_MSD);
}

static void
inspect_update (SipVerdict *verdict, const SipMessage *info)
{
  const SipBlock *msd = sip_message_get_block (info, SIP_BLOCK_MSD);

  sip_verdict_inspect_response (verdict, info);
  for (guint i = 0; msd && i < verdict->log->messages->len; i++) {
    const SipMessage *message = sip_log_at (verdict->log, i);

    if (message->time_s >= info->time_s && sip_message_get_ack (message, msd) != SIP_FLAG_ABSENT)
      sip_verdict_fault (verdict, "an MSD that was asked for got an ack");
  }
}

static gboolean
is_of_ecall (const SipMessage *info)
{
  g_autofree char *package = sip_message_get_package (info, "Info-Package");

  return sip_message_is_request (info, "INFO") && (package || info->blocks->len > 0);
}

static void
check_requests (SipVerdict *verdict, const SipMessage *answer)
{
  const SipLog *log = verdict->log;
  g_autofree char *offered = sip_header_get (sip_log_invite (log)->head, "Recv-Info");
  int updates = 0;

  if (offered)
    sip_verdict_inspect_package (
        verdict, sip_log_is_call_back (log) ? sip_log_invite (log) : answer, "Recv-Info");
  for (guint i = 0; i < log->messages->len; i++) {
    const SipMessage *info = sip_log_at (log, i);

    if (is_of_ecall (info) && info->is_from_ivs) {
      updates += sip_message_get_block (info, SIP_BLOCK_MSD) != NULL;
      inspect_update (verdict, info);
    } else if (is_of_ecall (info)) {
      sip_verdict_inspect_info (verdict, info);
    }
  }
  sip_verdict_close (verdict, SIP_LINE_REQUESTS);
  gst_ecall_result_set_details (verdict->result, "updates", G_TYPE_INT, updates, NULL);
}

/* Returns whether the PSAP's answer can be judged at all. */
static gboolean
is_reached (SipVerdict *verdict, const SipMessage *answer)
{
  if (!answer)
    gst_ecall_result_set_invalid (verdict->result,
        "The INVITE got no final response: %s. Check the peer's address, port and transport.",
        verdict->log->failure ? verdict->log->failure : "the call or its record ends first");
  else if (answer->status == 401 || answer->status == 407)
    gst_ecall_result_set_invalid (verdict->result,
        "The peer wants a password (%d), which gst-ecall cannot give. Let it take calls from this "
        "address without one.",
        answer->status);
  else if (answer->status >= 300 && answer->status < 400)
    gst_ecall_result_set_invalid (verdict->result,
        "The peer redirects the call (%d), and gst-ecall follows no redirect. Call the test PSAP's "
        "own address.",
        answer->status);
  else if (answer->status == 487)
    gst_ecall_result_set_invalid (
        verdict->result, "The call was cancelled before the PSAP answered. Let it ring longer.");
  return gst_ecall_result_get_verdict (verdict->result) != GST_ECALL_VERDICT_INVALID;
}

static void
judge_answer (SipVerdict *verdict, const SipMessage *answer)
{
  static const char *const acks[] = { "none", "false", "true" };
  const SipMessage *invite = sip_log_invite (verdict->log);
  const SipBlock *msd = sip_message_get_block (invite, SIP_BLOCK_MSD);

  gst_ecall_result_set_value (verdict->result, answer->time_s - invite->time_s, "s");
  gst_ecall_result_set_details (verdict->result, "status", G_TYPE_INT, answer->status, "ack",
      G_TYPE_STRING, acks[sip_message_get_ack (answer, msd)], NULL);
  if (msd && msd->msd_fault && !sip_message_is_success (answer) &&
      !sip_status_is_busy (answer->status)) {
    check_broken_msd (verdict, answer, msd);
    gst_ecall_result_withhold (verdict->result,
        "The PSAP refused a call whose MSD is broken, so its ack is not tested. Call with a good "
        "MSD.");
    return;
  }
  check_answer (verdict, answer, msd);
  if (msd && sip_message_get_block (answer, SIP_BLOCK_CONTROL))
    check_ack (verdict, answer, msd);
  if (msd && msd->msd_fault)
    check_broken_msd (verdict, answer, msd);
}

void
sip_judge_psap (const SipLog *log, const SipRules *rules, GPtrArray *results)
{
  const SipMessage *answer = sip_log_find_response (log, sip_log_invite (log));
  SipVerdict verdict;

  sip_verdict_begin (&verdict, log, rules, "answer", "RFC 8147", "Conduct of the PSAP");
  if (!sip_log_is_call_back (log) && is_reached (&verdict, answer))
    judge_answer (&verdict, answer);
  if (sip_message_is_success (answer))
    check_requests (&verdict, answer);
  if (log->codec)
    gst_ecall_result_set_details (verdict.result, "codec", G_TYPE_STRING, log->codec, NULL);
  if (sip_message_is_success (answer) && log->packets_from_psap == 0)
    gst_ecall_result_add_warning (verdict.result, "no-rtp", "No RTP was seen from the PSAP.");
  sip_verdict_end (&verdict, results);
}
