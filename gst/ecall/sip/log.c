/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "log.h"

#include <gst/ecall/report/fields.h>
#include <gst/ecall/report/result.h>
#include <math.h>

SipLog *
sip_log_new (guint number)
{
  SipLog log = { number, g_ptr_array_new_with_free_func ((GDestroyNotify) sip_message_free),
    .inband_start_s = NAN, .inband_sync_s = NAN, .inband_end_s = NAN };

  return g_memdup2 (&log, sizeof log);
}

void
sip_log_free (SipLog *log)
{
  g_ptr_array_unref (log->messages);
  g_free (log->failure);
  g_free (log->codec);
  g_free (log);
}

static guint
index_after (const SipLog *log, const SipMessage *message)
{
  guint index = 0;

  return g_ptr_array_find (log->messages, message, &index) ? index + 1 : 0;
}

const SipMessage *
sip_log_find_response (const SipLog *log, const SipMessage *request)
{
  for (guint i = index_after (log, request); i < log->messages->len; i++) {
    const SipMessage *message = sip_log_at (log, i);

    if (message->status >= 200 && message->is_from_ivs != request->is_from_ivs &&
        message->sequence == request->sequence && g_str_equal (message->method, request->method))
      return message;
  }
  return NULL;
}

const SipMessage *
sip_log_find_request (
    const SipLog *log, const SipMessage *after, const char *method, gboolean is_from_ivs)
{
  for (guint i = index_after (log, after); i < log->messages->len; i++) {
    const SipMessage *message = sip_log_at (log, i);

    if (sip_message_is_request (message, method) && message->is_from_ivs == is_from_ivs)
      return message;
  }
  return NULL;
}

static gboolean
asks_for_msd (const SipMessage *info)
{
  g_autoptr (GPtrArray) requests = sip_message_list_items (info, SIP_ITEM_REQUEST);

  for (guint i = 0; i < requests->len; i++) {
    if (sip_item_asks_for_msd (requests->pdata[i]))
      return TRUE;
  }
  return FALSE;
}

const SipMessage *
sip_log_find_reply (const SipLog *log, const SipMessage *info)
{
  const SipBlock *asked = sip_message_get_block (info, SIP_BLOCK_CONTROL);
  const gboolean wants_msd = asks_for_msd (info);

  for (const SipMessage *reply = info; (reply = sip_log_find_request (log, reply, "INFO", TRUE));) {
    g_autoptr (GPtrArray) acks = sip_message_list_items (reply, SIP_ITEM_ACK);

    if (wants_msd && sip_message_get_block (reply, SIP_BLOCK_MSD))
      return reply;
    for (guint i = 0; i < acks->len; i++) {
      if (sip_item_refers_to (acks->pdata[i], asked))
        return reply;
    }
  }
  return NULL;
}

gboolean
sip_log_is_acknowledged (const SipLog *log)
{
  const SipMessage *invite = sip_log_invite (log);

  return sip_message_get_ack (sip_log_find_response (log, invite),
             sip_message_get_block (invite, SIP_BLOCK_MSD)) == SIP_FLAG_TRUE;
}

gboolean
sip_log_falls_back (const SipLog *log)
{
  const SipMessage *invite = sip_log_invite (log);

  return !sip_log_is_call_back (log) && sip_message_is_ecall (invite) &&
      sip_message_is_success (sip_log_find_response (log, invite)) &&
      !sip_log_is_acknowledged (log);
}

void
sip_log_note_inband (SipLog *log, const GstStructure *event)
{
  const char *kind = ecall_field_text (event, "event");

  if (g_str_equal (kind, "start") && isnan (log->inband_start_s))
    log->inband_start_s = ecall_field_number (event, "time-s");
  if (g_str_equal (kind, "send"))
    log->heard_inband = TRUE;
  if ((g_str_equal (kind, "burst") || g_str_equal (kind, "msd")) && isnan (log->inband_sync_s)) {
    log->heard_inband = TRUE;
    log->inband_sync_s = ecall_field_number (event, "heard-s");
  }
}

GstStructure *
sip_log_new_event (
    const SipLog *log, const char *kind, gboolean is_from_ivs, double time_s, const char *text)
{
  /* clang-format off */
  return gst_structure_new (GST_ECALL_MODEM_EVENT_NAME,
      "event", G_TYPE_STRING, kind,
      "direction", G_TYPE_STRING, is_from_ivs ? "uplink" : "downlink",
      "time-s", G_TYPE_DOUBLE, time_s,
      "value", G_TYPE_INT, 0,
      "text", G_TYPE_STRING, text,
      "call", G_TYPE_INT, (int) log->number,
      NULL);
  /* clang-format on */
}

GstStructure *
sip_log_new_message_event (const SipLog *log, const SipMessage *message)
{
  g_autofree char *text = sip_message_describe (message);
  GstStructure *event = sip_log_new_event (log, "sip", message->is_from_ivs, message->time_s, text);

  gst_structure_set (event, "value", G_TYPE_INT, message->status, NULL);
  return event;
}
