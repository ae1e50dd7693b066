/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How an IVS behaves once it has called: lines 12 to 14, and 16 to 20. */
#include "checklist.h"

#include <gst/ecall/util/number.h>
#include <math.h>

/* Time enough for a unit to begin its RTP. */
#define RTP_DUE_S 1.0

static const SipMessage *
find_answer (const SipLog *log)
{
  return sip_log_find_response (log, sip_log_invite (log));
}

static const SipMessage *
find_ack (const SipLog *log)
{
  return sip_log_find_request (log, find_answer (log), "ACK", sip_log_invite (log)->is_from_ivs);
}

/* Returns whether there was time and means to tell. */
static gboolean
inspect_rtp (SipVerdict *verdict, const SipMessage *since)
{
  const SipLog *log = verdict->log;

  if (log->packets_from_ivs > 0 && log->packets_from_psap > 0)
    return TRUE;
  if (!log->knows_rtp) {
    gst_ecall_result_withhold (verdict->result,
        "Whether the voice flows both ways is not known: the two ends have no codec in common, or "
        "the capture lacks the RTP.");
    return FALSE;
  }
  if (sip_judge_hung_up_s (log) - since->time_s < RTP_DUE_S) {
    gst_ecall_result_withhold (verdict->result,
        "The call ends before RTP flows both ways. Let it last for more than a second.");
    return FALSE;
  }
  sip_verdict_fault (verdict, "no RTP in the agreed format came from the %s",
      log->packets_from_ivs > 0 ? "PSAP" : "IVS");
  return TRUE;
}

static void
check_media (SipVerdict *verdict)
{
  const SipLog *log = verdict->log;
  const SipMessage *ack = sip_log_is_call_back (log) ? find_answer (log) : find_ack (log);

  if (ack ? inspect_rtp (verdict, ack)
          : sip_verdict_miss (verdict, "ACK", find_answer (log), log->end_s))
    sip_verdict_close (verdict, SIP_LINE_MEDIA);
  if (log->codec)
    gst_ecall_result_set_details (verdict->result, "codec", G_TYPE_STRING, log->codec, NULL);
  gst_ecall_result_set_details (verdict->result, "packets-from-ivs", G_TYPE_INT,
      (int) log->packets_from_ivs, "packets-from-psap", G_TYPE_INT, (int) log->packets_from_psap,
      NULL);
}

static guint
count_requests (const SipMessage *info, gboolean for_msd)
{
  g_autoptr (GPtrArray) requests = sip_message_list_items (info, SIP_ITEM_REQUEST);
  guint count = 0;

  for (guint i = 0; i < requests->len; i++)
    count += sip_item_asks_for_msd (requests->pdata[i]) == for_msd;
  return count;
}

static void
check_quiet (SipVerdict *verdict)
{
  const SipLog *log = verdict->log;
  int owed = 0;

  for (guint i = 1; i < log->messages->len; i++) {
    const SipMessage *message = sip_log_at (log, i);

    if (!message->is_from_ivs)
      owed += (int) count_requests (message, TRUE);
    else if (sip_message_get_block (message, SIP_BLOCK_MSD) && --owed < 0)
      sip_verdict_fault (verdict, "an MSD came unasked");
  }
  if (log->heard_inband)
    sip_verdict_fault (verdict, "the in-band modem was heard");
  if (verdict->faults->len > 0 || !log->inband_doubt)
    sip_verdict_close (verdict, SIP_LINE_QUIET);
}

static void
check_transport (SipVerdict *verdict)
{
  for (guint i = 0; i < verdict->log->messages->len; i++) {
    const SipMessage *message = sip_log_at (verdict->log, i);

    if (message->is_from_ivs && !message->status && !message->is_tcp &&
        message->size > SIP_MAX_UDP_REQUEST_BYTES)
      sip_verdict_fault (verdict, "its %s of %" G_GSIZE_FORMAT " bytes came by UDP",
          message->method, message->size);
  }
  sip_verdict_close (verdict, SIP_LINE_TRANSPORT);
}

static void
check_bye_and_call_back (SipVerdict *verdict)
{
  const SipLog *log = verdict->log;
  const SipMessage *bye = sip_log_find_request (log, NULL, "BYE", FALSE);
  const gboolean hung_up = sip_log_find_request (log, NULL, "BYE", TRUE) != NULL;
  gboolean is_known = FALSE;

  if (sip_log_is_call_back (log) && log->failure)
    sip_verdict_fault (verdict, "the call-back is not answered: %s", log->failure);
  else if (sip_log_is_call_back (log))
    is_known = sip_verdict_inspect_response (verdict, sip_log_invite (log)) != NULL;
  /* Two BYEs may cross. */
  if (bye && !hung_up)
    is_known = sip_verdict_inspect_response (verdict, bye) != NULL;
  if (is_known || verdict->faults->len > 0)
    sip_verdict_close (verdict, SIP_LINE_BYE_AND_CALL_BACK);
  if (hung_up && !bye)
    gst_ecall_result_add_warning (verdict->result, "ivs-hung-up",
        "The IVS hung up. It is the PSAP that should end an eCall.");
}

static void
judge_call (const SipLog *log, const SipRules *rules, GPtrArray *results)
{
  const SipMessage *answer = find_answer (log);
  SipVerdict verdict;

  sip_verdict_begin (&verdict, log, rules, "call", "RFC 8147", "Conduct of the IVS");
  if (answer)
    gst_ecall_result_set_details (verdict.result, "status", G_TYPE_INT, answer->status, NULL);
  if (sip_message_is_success (answer)) {
    check_media (&verdict);
    if (sip_log_is_acknowledged (log))
      check_quiet (&verdict);
  } else if (answer && sip_status_is_busy (answer->status) && !sip_log_is_call_back (log)) {
    if (find_ack (log) || sip_verdict_miss (&verdict, "ACK", answer, log->end_s))
      sip_verdict_close (&verdict, SIP_LINE_REFUSAL);
  } else if (!sip_log_is_call_back (log)) {
    gst_ecall_result_withhold (verdict.result,
        "The call was cancelled or failed before it was answered, so the rest is not tested.");
  }
  check_bye_and_call_back (&verdict);
  check_transport (&verdict);
  sip_verdict_end (&verdict, results);
}

/* RFC 8147 lets an IVS say that it cannot send an MSD now, but not that it does not know how. */
static void
inspect_excuse (SipVerdict *verdict, const SipMessage *reply)
{
  g_autoptr (GPtrArray) outcomes = sip_message_list_items (reply, SIP_ITEM_ACTION_RESULT);
  const SipItem *outcome = outcomes->len > 0 ? outcomes->pdata[0] : NULL;

  if (!outcome || outcome->flag != SIP_FLAG_FALSE || !sip_reason_is_registered (outcome->reason))
    sip_verdict_fault (verdict, "the reply has neither an MSD nor a refusal with a reason");
  else if (g_str_has_suffix (outcome->reason, "unsupported"))
    sip_verdict_fault (verdict, "the request is refused as %s", outcome->reason);
  else
    gst_ecall_result_withhold (verdict->result,
        "The IVS sent no MSD, for the reason \"%s\". It may do that. Ask again in a new call.",
        outcome->reason);
}

static void
inspect_refusals (SipVerdict *verdict, const SipMessage *info, const SipMessage *reply)
{
  g_autoptr (GPtrArray) outcomes = sip_message_list_items (reply, SIP_ITEM_ACTION_RESULT);
  const guint asked = count_requests (info, FALSE);

  if (outcomes->len < asked)
    sip_verdict_fault (verdict, "%u requests got %u results", asked, outcomes->len);
  for (guint i = 0; i < outcomes->len; i++) {
    const SipItem *outcome = outcomes->pdata[i];

    if (outcome->flag != SIP_FLAG_FALSE)
      sip_verdict_fault (verdict, "a result does not say success=\"false\"");
    else if (!sip_reason_is_registered (outcome->reason))
      sip_verdict_fault (
          verdict, "the reason \"%s\" is not registered", outcome->reason ? outcome->reason : "");
  }
}

static void
check_request (SipVerdict *verdict, const SipMessage *info, gboolean for_msd)
{
  const SipMessage *response = sip_verdict_inspect_response (verdict, info);
  const SipMessage *reply = sip_log_find_reply (verdict->log, info);

  if (sip_message_get_block (response, SIP_BLOCK_MSD))
    sip_verdict_fault (verdict, "the MSD is in the 200, and not in an INFO of its own");
  if (reply) {
    gst_ecall_result_set_value (verdict->result, reply->time_s - info->time_s, "s");
    sip_verdict_inspect_info (verdict, reply);
    if (!for_msd)
      inspect_refusals (verdict, info, reply);
    else if (!sip_message_get_block (reply, SIP_BLOCK_MSD))
      inspect_excuse (verdict, reply);
  } else if (verdict->faults->len == 0) {
    sip_verdict_miss (verdict, for_msd ? "INFO with an MSD" : "INFO that refers to the request",
        info, sip_judge_hung_up_s (verdict->log));
  }
  if (verdict->faults->len > 0 || (reply && !gst_ecall_result_get_withheld (verdict->result)))
    sip_verdict_close (verdict, for_msd ? SIP_LINE_UPDATE : SIP_LINE_NONSENSE);
}

/* Of an unknown request in a capture we cannot tell whether this IVS knows it, so only our own
 * nonsense is judged. */
static void
judge_requests (const SipLog *log, const SipRules *rules, gboolean for_msd, GPtrArray *results)
{
  const gboolean is_planned =
      (log->steps & (for_msd ? SIP_STEP_REQUEST_MSD : SIP_STEP_REQUEST_NONSENSE)) != 0;
  const char *test = for_msd ? "update" : "nonsense";
  const char *title = for_msd ? "Reply to a request for the MSD" : "Reply to an unknown request";
  const guint before = results->len;
  SipVerdict verdict;

  for (const SipMessage *info = NULL; (info = sip_log_find_request (log, info, "INFO", FALSE));) {
    if (count_requests (info, for_msd) == 0 || !(for_msd || is_planned))
      continue;
    sip_verdict_begin (&verdict, log, rules, test, "RFC 8147", title);
    check_request (&verdict, info, for_msd);
    sip_verdict_end (&verdict, results);
  }
  if (is_planned && results->len == before && sip_message_is_success (find_answer (log))) {
    sip_verdict_begin (&verdict, log, rules, test, "RFC 8147", title);
    gst_ecall_result_withhold (
        verdict.result, "The call ended before the request was sent. Let it last longer.");
    sip_verdict_end (&verdict, results);
  }
}

static gboolean
had_sync_in_time (const SipLog *log)
{
  return !isnan (log->inband_sync_s) &&
      !(log->inband_sync_s - log->inband_start_s > SIP_SYNC_LIMIT_S);
}

gboolean
sip_judge_missed_sync (const SipLog *log)
{
  return sip_log_falls_back (log) && !had_sync_in_time (log) && !log->inband_doubt &&
      log->inband_end_s - log->inband_start_s >= SIP_SYNC_LIMIT_S;
}

static void
judge_fall_back (const SipLog *log, const SipRules *rules, GPtrArray *results)
{
  SipVerdict verdict;

  sip_verdict_begin (&verdict, log, rules, "inband", "TS 26.269", "Start of the in-band fall-back");
  gst_ecall_result_set_details (verdict.result, "try", G_TYPE_INT, (int) rules->attempt, NULL);
  if (had_sync_in_time (log)) {
    if (log->inband_sync_s > log->inband_start_s)
      gst_ecall_result_set_value (verdict.result, log->inband_sync_s - log->inband_start_s, "s");
    sip_verdict_close (&verdict, SIP_LINE_INBAND);
  } else if (sip_judge_missed_sync (log)) {
    sip_verdict_fault (&verdict, "no burst in try %u of %u", rules->attempt, rules->tries);
    if (rules->attempt < rules->tries)
      sip_verdict_close_mildly (&verdict, SIP_LINE_INBAND);
    else
      sip_verdict_close (&verdict, SIP_LINE_INBAND);
    if (rules->attempt >= rules->tries && rules->tries < SIP_SYNC_TRIES)
      gst_ecall_result_add_warning (verdict.result, "few-tries",
          "TS 26.269 fails a unit only after %d such calls in a row, or %d with time-warping. "
          "\"gst-ecall sip --tries %d\" makes that test.",
          SIP_SYNC_TRIES, SIP_SYNC_TRIES_WITH_WARPING, SIP_SYNC_TRIES);
  } else if (log->inband_doubt) {
    gst_ecall_result_withhold (verdict.result, "No burst was heard, but %s.", log->inband_doubt);
  } else {
    gst_ecall_result_withhold (verdict.result,
        "No burst was heard, but the PSAP did not ask for it for the whole %d s. Let the call last "
        "longer.",
        SIP_SYNC_LIMIT_S);
  }
  sip_verdict_end (&verdict, results);
}

void
sip_judge_ivs (const SipLog *log, const SipRules *rules, GPtrArray *results)
{
  judge_call (log, rules, results);
  judge_requests (log, rules, TRUE, results);
  judge_requests (log, rules, FALSE, results);
  if (sip_log_falls_back (log))
    judge_fall_back (log, rules, results);
}
