/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The INFO requests within a call: RFC 8147 6 and 9.1, RFC 6086. */
#include "compose.h"
#include "dialog-private.h"

/* The peer's message that says what it can take. */
static const SipMessage *
find_abilities (const SipCall *call)
{
  const SipMessage *invite = sip_log_invite (call->log);

  return invite->is_from_ivs == sip_call_is_ivs (call) ? sip_log_find_response (call->log, invite)
                                                       : invite;
}

static void
send_msd (SipCall *call)
{
  g_autoptr (SipDraft) draft = sip_compose_info (find_abilities (call));

  if (call->has_sent_msd) {
    g_autoptr (GBytes) earlier = call->msd;

    call->msd = sip_compose_next_msd (earlier);
  }
  call->has_sent_msd = TRUE;
  sip_compose_msd (draft, call->msd, FALSE);
  sip_call_send (call, "INFO", draft);
}

/* One result for each request, but none for an MSD that is sent: RFC 8147 9.1.1.2. */
static void
obey (SipCall *call, const SipBlock *block)
{
  SipItem items[1 + SIP_MAX_CONTROL_ITEMS] = { { SIP_ITEM_ACK, block->id } };
  gsize count = 1;
  gboolean sends_msd = FALSE;

  for (guint i = 0; i < block->control->items->len; i++) {
    const SipItem *item = &g_array_index (block->control->items, SipItem, i);
    const gboolean wants_data = g_strcmp0 (item->action, SIP_ACTION_SEND_DATA) == 0;

    sends_msd |= sip_item_asks_for_msd (item);
    if (item->kind == SIP_ITEM_REQUEST && !sip_item_asks_for_msd (item))
      items[count++] = (SipItem){ SIP_ITEM_ACTION_RESULT, NULL, SIP_FLAG_FALSE, item->action,
        .reason = wants_data ? "data-unsupported" : "unsupported" };
  }
  if (sends_msd)
    send_msd (call);
  if (count > 1) {
    g_autoptr (SipDraft) draft = sip_compose_info (find_abilities (call));

    sip_compose_control (draft, items, count);
    sip_call_send (call, "INFO", draft);
  }
}

/* An INFO with an eCall's parts is taken whatever its package; the checklist names that fault. */
void
sip_call_take_info (SipCall *call, const SipMessage *info)
{
  g_autofree char *named = sip_header_get (info->head, "Info-Package");
  g_autofree char *ours = sip_message_get_package (info, "Info-Package");

  if (named && !ours && info->blocks->len == 0) {
    g_autoptr (SipDraft) draft = sip_draft_new ();

    sip_draft_add_header (draft, "Recv-Info", SIP_MSD_NAME);
    sip_call_respond (call, info, 469, draft);
    return;
  }
  sip_call_respond (call, info, 200, NULL);
  for (guint i = 0; sip_call_is_ivs (call) && i < info->blocks->len; i++) {
    const SipBlock *block = info->blocks->pdata[i];

    if (block->control && call->state < SIP_CALL_CLOSING)
      obey (call, block);
  }
}

static gboolean
is_waiting (const SipCall *call)
{
  const SipMessage *response = sip_log_find_response (call->log, call->request);

  if (sip_call_now_s (call) - call->request->time_s > call->knobs->leeway.timeout_s)
    return FALSE;
  return !response ||
      (sip_message_is_success (response) && !sip_log_find_reply (call->log, call->request));
}

gboolean
sip_call_make_requests (SipCall *call)
{
  static const SipItem for_msd[] = {
    { SIP_ITEM_REQUEST, .action = SIP_ACTION_SEND_DATA, .datatype = SIP_DATATYPE_MSD },
  };
  static const SipItem nonsense[] = {
    { SIP_ITEM_REQUEST, .action = "no-such-action" },
    { SIP_ITEM_REQUEST, .action = SIP_ACTION_SEND_DATA, .datatype = "no-such-datatype" },
  };

  if (call->request && is_waiting (call))
    return TRUE;
  call->request = NULL;
  if (!call->steps_left)
    return FALSE;

  g_autoptr (SipDraft) draft = sip_compose_info (find_abilities (call));
  const gboolean asks_for_msd = (call->steps_left & SIP_STEP_REQUEST_MSD) != 0;

  sip_compose_control (draft, asks_for_msd ? for_msd : nonsense,
      asks_for_msd ? G_N_ELEMENTS (for_msd) : G_N_ELEMENTS (nonsense));
  call->steps_left &= asks_for_msd ? ~SIP_STEP_REQUEST_MSD : ~SIP_STEP_REQUEST_NONSENSE;
  call->request = sip_call_send (call, "INFO", draft);
  return TRUE;
}

void
sip_call_request_msd (SipCall *call)
{
  if (!sip_call_is_ivs (call))
    call->steps_left |= SIP_STEP_REQUEST_MSD;
}
