/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "compose.h"
#include "dialog-private.h"

#include <gst/ecall/util/address.h>
#include <gst/ecall/util/debug.h>

ECALL_DEBUG_CATEGORY ("ecallsip", "One end of an eCall over SIP")

/* RFC 3261's timer C: how long a call of ours may ring. */
#define MAX_RINGING_S 180
/* Room in the log for the messages that end a call. */
#define CLOSING_MESSAGES 100

void
sip_target_clear (SipTarget *target)
{
  g_clear_pointer (&target->uri, g_free);
  g_clear_object (&target->hop);
}

double
sip_call_now_s (const SipCall *call)
{
  return (double) (g_get_monotonic_time () - call->station->origin_us) / G_USEC_PER_SEC;
}

static void
enter (SipCall *call, SipCallState state)
{
  call->state = state;
  call->state_s = call->busy_s = sip_call_now_s (call);
  if (state >= SIP_CALL_CLOSING)
    g_clear_pointer (&call->inband, sip_inband_free);
}

static SipRules
get_rules (const SipCall *call)
{
  return (SipRules){ !sip_call_is_ivs (call), sip_call_is_ivs (call), call->knobs->leeway,
    call->station->settings->modem->truth, call->station->failed_tries + 1, call->knobs->tries };
}

static void
tell (SipCall *call, const char *kind, gboolean is_ours, const char *text)
{
  g_queue_push_tail (&call->station->findings,
      sip_log_new_event (
          call->log, kind, is_ours == sip_call_is_ivs (call), sip_call_now_s (call), text));
}

/* Takes @results. */
static void
publish (SipCall *call, GPtrArray *results)
{
  for (guint i = 0; i < results->len; i++) {
    g_queue_push_tail (&call->station->findings,
        gst_structure_copy (gst_ecall_result_get_structure (results->pdata[i])));
    gst_ecall_result_free (results->pdata[i]);
  }
  g_ptr_array_unref (results);
}

/* Takes @message, which may be NULL. */
static const SipMessage *
note (SipCall *call, SipMessage *message, gboolean is_ours)
{
  if (!message)
    return NULL;

  const SipRules rules = get_rules (call);
  GPtrArray *results = g_ptr_array_new ();

  message->time_s = sip_call_now_s (call);
  message->is_from_ivs = is_ours == sip_call_is_ivs (call);
  GST_INFO ("call %u: %s %s %d", call->log->number, is_ours ? "sent" : "got", message->method,
      message->status);
  g_ptr_array_add (call->log->messages, message);
  g_queue_push_tail (&call->station->findings, sip_log_new_message_event (call->log, message));
  sip_judge_message (call->log, &rules, message, results);
  publish (call, results);
  return message;
}

const SipMessage *
sip_call_send (SipCall *call, const char *method, const SipDraft *draft)
{
  return note (call, sip_leg_request (call->leg, method, draft), TRUE);
}

const SipMessage *
sip_call_respond (SipCall *call, const SipMessage *request, int status, const SipDraft *draft)
{
  return note (call, sip_leg_respond (call->leg, request, status, draft), TRUE);
}

static SipCall *
new_call (SipStation *station, SipLeg *leg, gboolean is_call_back, GError **error)
{
  const SipSettings *settings = station->settings;
  const SipKnobs *knobs = &settings->knobs;
  SipCall *call = g_new (SipCall, 1);

  *call = (SipCall){ station, knobs, leg, sip_log_new (++station->n_calls),
    sip_media_new (settings, ecall_address_host (sip_leg_get_hop (leg)), error),
    .msd = settings->msd ? g_bytes_ref (settings->msd) : NULL, .has_sent_msd = is_call_back };
  /* TS 23.167 Annex N: in a call-back the MSD comes on request. */
  if (knobs->role == CALL_ROLE_PSAP)
    call->steps_left = call->log->steps =
        (knobs->requests_msd || is_call_back ? SIP_STEP_REQUEST_MSD : 0) |
        (knobs->requests_nonsense && !is_call_back ? SIP_STEP_REQUEST_NONSENSE : 0);
  sip_leg_set_owner (leg, call);
  return call;
}

static void
call_free (SipCall *call)
{
  g_clear_pointer (&call->media, sip_media_free);
  g_clear_pointer (&call->msd, g_bytes_unref);
  sip_leg_free (call->leg);
  sip_log_free (call->log);
  g_free (call);
}

static gboolean
send_invite (SipCall *call)
{
  g_autoptr (SipDraft) draft = sip_draft_new ();

  sip_compose_abilities (draft, sip_call_is_ivs (call), NULL);
  sip_media_offer (call->media, call->station->rate_hz, draft);
  if (!sip_call_is_ivs (call))
    sip_draft_add_header (draft, "Priority", "psap-callback");
  else if ((call->has_sent_msd = call->knobs->has_msd_in_invite))
    sip_compose_msd (draft, call->msd, TRUE);
  enter (call, SIP_CALL_CALLING);
  return sip_call_send (call, "INVITE", draft) != NULL;
}

SipCall *
sip_call_dial (SipStation *station, const SipTarget *target, GError **error)
{
  const CallRole role = station->settings->knobs.role;
  SipLeg *leg = sip_leg_new (
      station->stack, call_role_name (role), target->uri, target->hop, target->transport);
  SipCall *call = leg ? new_call (station, leg, role == CALL_ROLE_PSAP, error) : NULL;

  if (call && call->media && send_invite (call))
    return call;
  if (!call || call->media) {
    g_autofree char *uri = sip_printable (target->uri);

    g_set_error (
        error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED, "no INVITE can be made for %s", uri);
  }
  g_clear_pointer (&call, call_free);
  return NULL;
}

/* A PSAP takes any call; an IVS takes each one for a call-back. */
SipCall *
sip_call_take (SipStation *station, const SipArrival *invite)
{
  SipCall *call =
      new_call (station, invite->leg, station->settings->knobs.role == CALL_ROLE_IVS, NULL);

  note (call, invite->message, FALSE);
  enter (call, SIP_CALL_RINGING);
  if (call->knobs->ring_s > 0)
    sip_call_respond (call, invite->message, 180, NULL);
  return call;
}

static void
add_ack (const SipCall *call, SipDraft *draft)
{
  const SipBlock *msd = sip_message_get_block (sip_log_invite (call->log), SIP_BLOCK_MSD);

  if (sip_call_is_ivs (call) || call->knobs->ack == SIP_ACK_NONE || !msd || !msd->id)
    return;
  sip_compose_control (draft,
      &(SipItem){ SIP_ITEM_ACK, msd->id,
          call->knobs->ack == SIP_ACK_TRUE && !msd->msd_fault ? SIP_FLAG_TRUE : SIP_FLAG_FALSE },
      1);
}

static void
refuse (SipCall *call, int status)
{
  g_autoptr (SipDraft) draft = sip_draft_new ();

  if (status != 487 && status != 500)
    add_ack (call, draft);
  sip_call_respond (call, sip_log_invite (call->log), status, draft);
  enter (call, SIP_CALL_REFUSED);
}

/* An INVITE without an offer gets ours, and its ACK has the answer. */
static SipDraft *
draft_acceptance (SipCall *call, const SipMessage *request, int rate_hz)
{
  SipDraft *draft = sip_draft_new ();

  sip_compose_abilities (draft, sip_call_is_ivs (call), request);
  if (request->sdp)
    sip_media_answer (call->media, rate_hz, request->sdp, draft);
  else if (g_str_equal (request->method, "INVITE"))
    sip_media_offer (call->media, rate_hz, draft);
  return draft;
}

static void
answer (SipCall *call)
{
  const SipMessage *invite = sip_log_invite (call->log);
  const SipBlock *msd = sip_message_get_block (invite, SIP_BLOCK_MSD);

  if (!call->media || (call->knobs->refuse && !sip_call_is_ivs (call))) {
    refuse (call, call->media ? (int) call->knobs->refuse : 500);
    return;
  }

  /* The modem is a narrowband one: TS 26.269 6.2. */
  const gboolean will_fall_back = call->knobs->uses_inband && sip_message_is_ecall (invite) &&
      (call->knobs->ack != SIP_ACK_TRUE || !msd || msd->msd_fault);
  g_autoptr (SipDraft) draft =
      draft_acceptance (call, invite, will_fall_back ? INBAND_RATE_HZ : call->station->rate_hz);

  add_ack (call, draft);
  sip_call_respond (call, invite, 200, draft);
  enter (call, SIP_CALL_ANSWERED);
}

static void
connect_call (SipCall *call)
{
  const gboolean is_acknowledged = sip_log_is_acknowledged (call->log);
  const SipInbandTask task = sip_log_falls_back (call->log) ? SIP_INBAND_BEGIN
      : is_acknowledged || sip_log_is_call_back (call->log) ? SIP_INBAND_WATCH
                                                            : SIP_INBAND_AWAIT;

  enter (call, SIP_CALL_CONNECTED);
  if (call->knobs->uses_inband && (task == SIP_INBAND_BEGIN || !sip_call_is_ivs (call)))
    call->inband = sip_inband_new (call->station->settings->modem, call->knobs->role, task,
        call->msd, call->log, call->state_s, &call->station->findings);
}

/* The wait begins after the BYE, so that the checklist finds a missing answer overdue. */
static void
say_bye (SipCall *call)
{
  enter (call, sip_call_send (call, "BYE", NULL) ? SIP_CALL_CLOSING : SIP_CALL_OVER);
}

static void
take_request (SipCall *call, const SipMessage *request)
{
  const char *method = request->method;

  if (g_str_equal (method, "ACK")) {
    if (call->media)
      sip_media_accept (call->media, request->sdp);
    if (call->state == SIP_CALL_ANSWERED)
      connect_call (call);
    else if (call->state == SIP_CALL_REFUSED)
      enter (call, SIP_CALL_OVER);
  } else if (g_str_equal (method, "CANCEL")) {
    if (call->state == SIP_CALL_RINGING)
      refuse (call, 487);
  } else if (g_str_equal (method, "BYE")) {
    sip_call_respond (call, request, 200, NULL);
    if (call->state == SIP_CALL_RINGING)
      refuse (call, 487);
    enter (call, SIP_CALL_OVER);
  } else if (g_str_equal (method, "INFO")) {
    sip_call_take_info (call, request);
  } else if (!g_str_equal (method, "INVITE") && !g_str_equal (method, "UPDATE")) {
    sip_call_respond (call, request, g_str_equal (method, "OPTIONS") ? 200 : 501, NULL);
  } else if (sip_call_has_voice (call)) {
    g_autoptr (SipDraft) draft = draft_acceptance (call, request, call->station->rate_hz);

    sip_call_respond (call, request, 200, draft);
  } else {
    sip_call_respond (call, request, 491, NULL);
  }
}

static void
take_response (SipCall *call, const SipMessage *response)
{
  if (response->status < 200)
    return;
  if (g_str_equal (response->method, "BYE"))
    enter (call, SIP_CALL_OVER);
  if (!g_str_equal (response->method, "INVITE") || call->state > SIP_CALL_CANCELLING)
    return;
  if (sip_message_is_success (response)) {
    sip_media_accept (call->media, response->sdp);
    sip_call_send (call, "ACK", NULL);
    connect_call (call);
  } else {
    /* The stack has sent it. */
    tell (call, "sip", TRUE, "ACK");
    enter (call, SIP_CALL_OVER);
  }
}

static void
take_failure (SipCall *call, const SipMessage *response)
{
  if (g_str_equal (response->method, "INVITE") && call->state == SIP_CALL_CALLING)
    call->log->failure =
        g_strdup (response->status == 408 ? "nothing came back" : "the peer cannot be reached");
  if (g_str_equal (response->method, "INVITE") && call->state <= SIP_CALL_CANCELLING)
    enter (call, SIP_CALL_OVER);
}

void
sip_call_receive (SipCall *call, const SipArrival *arrival)
{
  const guint logged = call->log->messages->len;

  if (arrival->is_failure)
    take_failure (call, arrival->message);
  if (arrival->is_failure || logged >= SIP_MAX_MESSAGES_IN_A_CALL || sip_call_is_over (call)) {
    sip_message_free (arrival->message);
    return;
  }
  call->wants_to_hang_up |= logged >= SIP_MAX_MESSAGES_IN_A_CALL - CLOSING_MESSAGES;
  note (call, arrival->message, FALSE);
  if (arrival->message->status)
    take_response (call, arrival->message);
  else
    take_request (call, arrival->message);
}

static gboolean
has_passed (double elapsed_s, double limit_s)
{
  return limit_s >= 0 && elapsed_s >= limit_s;
}

static void
converse (SipCall *call, double now_s)
{
  g_autofree char *codec = sip_media_describe_codec (call->media);

  if (call->wants_to_hang_up || has_passed (now_s - call->state_s, call->knobs->hang_up_s)) {
    say_bye (call);
    return;
  }
  if (sip_call_make_requests (call) || (codec && call->inband && sip_inband_is_busy (call->inband)))
    call->busy_s = now_s;
  else if (has_passed (now_s - call->busy_s, call->knobs->idle_s))
    say_bye (call);
}

void
sip_call_tend (SipCall *call)
{
  const double now_s = sip_call_now_s (call), elapsed_s = now_s - call->state_s;
  const gboolean is_overdue = elapsed_s > call->knobs->leeway.timeout_s;

  switch (call->state) {
    case SIP_CALL_CALLING:
      if (call->wants_to_hang_up || elapsed_s > MAX_RINGING_S) {
        sip_leg_cancel (call->leg);
        tell (call, "sip", TRUE, "CANCEL");
        enter (call, SIP_CALL_CANCELLING);
      }
      break;
    case SIP_CALL_RINGING:
      if (call->wants_to_hang_up)
        refuse (call, 603);
      else if (elapsed_s >= call->knobs->ring_s)
        answer (call);
      break;
    case SIP_CALL_ANSWERED:
      if (is_overdue)
        say_bye (call);
      break;
    case SIP_CALL_CONNECTED:
      converse (call, now_s);
      break;
    default:
      if (is_overdue)
        enter (call, SIP_CALL_OVER);
  }
}

void
sip_call_hang_up (SipCall *call)
{
  call->wants_to_hang_up = TRUE;
}

gboolean
sip_call_is_over (const SipCall *call)
{
  return call->state == SIP_CALL_OVER;
}

const SipLog *
sip_call_get_log (const SipCall *call)
{
  return call->log;
}

/* Behind an IMS core the unit is reached by the identity that the network asserts. */
gboolean
sip_call_get_caller (const SipCall *call, SipTarget *target)
{
  static const char *const headers[] = { "P-Asserted-Identity", "Contact", "From" };
  const SipMessage *invite = sip_log_invite (call->log);

  for (gsize i = 0; invite->is_from_ivs != sip_call_is_ivs (call) && i < G_N_ELEMENTS (headers);
       i++) {
    g_auto (GStrv) values = sip_header_list (invite->head, headers[i]);
    g_autofree char *uri = sip_value_uri (values[0]);

    if (!sip_is_plain_uri (uri))
      continue;
    sip_target_clear (target);
    *target = (SipTarget){ g_steal_pointer (&uri), g_object_ref (sip_leg_get_hop (call->leg)),
      sip_leg_is_tcp (call->leg) ? SIP_TRANSPORT_TCP : SIP_TRANSPORT_UDP };
    return TRUE;
  }
  return FALSE;
}

static void
note_media (SipCall *call)
{
  const RtpCounts counts = call->media ? sip_media_counts (call->media) : (RtpCounts){ 0 };
  SipLog *log = call->log;

  log->codec = call->media ? sip_media_describe_codec (call->media) : NULL;
  log->knows_rtp = log->codec && counts.sent > 0;
  log->packets_from_ivs = sip_call_is_ivs (call) ? counts.sent : counts.usable;
  log->packets_from_psap = sip_call_is_ivs (call) ? counts.usable : counts.sent;
  if (!call->knobs->uses_inband)
    log->inband_doubt = "this PSAP was set not to use its modem";
  else if (!log->knows_rtp)
    log->inband_doubt = "no RTP could be sent to the unit";
}

gboolean
sip_call_conclude (SipCall *call)
{
  const SipRules rules = get_rules (call);
  SipStation *station = call->station;
  GPtrArray *results = g_ptr_array_new ();

  enter (call, SIP_CALL_OVER);
  call->log->end_s = call->state_s;
  note_media (call);
  sip_judge_end (call->log, &rules, results);
  publish (call, results);

  const gboolean is_retried =
      rules.judges_ivs && sip_judge_missed_sync (call->log) && rules.attempt < rules.tries;
  if (sip_log_falls_back (call->log))
    station->failed_tries = is_retried ? rules.attempt : 0;
  call_free (call);
  return is_retried;
}

gboolean
sip_call_has_voice (const SipCall *call)
{
  return call->state == SIP_CALL_ANSWERED || call->state == SIP_CALL_CONNECTED;
}

void
sip_call_exchange (SipCall *call, gint16 *voice, gint64 now_us)
{
  sip_media_exchange (call->media, voice, call->station->rate_hz, call->inband, now_us);

  const RtpCounts counts = sip_media_counts (call->media);
  for (int is_ours = 0; is_ours < 2; is_ours++) {
    if (call->has_told_of_rtp[is_ours] || (is_ours ? counts.sent : counts.usable) == 0)
      continue;

    g_autofree char *codec = sip_media_describe_codec (call->media);
    call->has_told_of_rtp[is_ours] = TRUE;
    tell (call, "rtp", is_ours, codec);
  }
}

void
sip_call_resync (SipCall *call)
{
  if (call->media)
    sip_media_resync (call->media);
}

void
sip_call_describe (const SipCall *call, GstStructure *status)
{
  const char *state = call->state <= SIP_CALL_ANSWERED ? "ringing" : "idle";

  if (call->state == SIP_CALL_CONNECTED)
    state = call->inband && sip_inband_is_busy (call->inband) ? "modem" : "voice";
  gst_structure_set (
      status, "state", G_TYPE_STRING, state, "number", G_TYPE_INT, (int) call->log->number, NULL);
  if (sip_call_has_voice (call))
    sip_media_describe (call->media, status);
}
