/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "siplog.h"

#include <gst/ecall/report/fields.h>
#include <math.h>
#include <string.h>

typedef struct {
  CapturedLog *captured;
  SipLog *log;
  GHashTable *seen; /* a SipMessage to the GstStructure that it was read from */
  double origin_s, timeout_s;
} LogReader;

static gboolean
was_seen_as (const LogReader *self, const SipMessage *message, const char *flag)
{
  return ecall_field_flag (g_hash_table_lookup (self->seen, message), flag);
}

/* Keeps the first doubt: @before, and then any @message's name and @after. */
static void
note_doubt (const LogReader *self, const char *before, const SipMessage *message, const char *after)
{
  g_autofree char *name = message ? sip_message_describe (message) : NULL;

  if (!self->captured->doubt)
    self->captured->doubt = g_strconcat (before, name ? "\"" : NULL, name, "\"", after, NULL);
}

/* RFC 3261 18.3 and 20.14. A receiver drops what follows the stated length, and refuses a message
 * whose length is wrong in any other way. */
static SipMessage *
parse_as_received (GBytes *bytes, gboolean is_tcp)
{
  gsize size;
  const guint8 *data = g_bytes_get_data (bytes, &size);
  const gsize head_size = sip_head_size (data, size);
  g_autofree char *head = g_strndup ((const char *) data, head_size);
  g_auto (GStrv) lengths = sip_header_list (head, "Content-Length");
  guint64 stated = size - head_size;
  const char *fault = NULL;

  if (!lengths[0])
    fault = is_tcp ? "there is no Content-Length, which TCP needs" : NULL;
  else if (lengths[1])
    fault = "there is more than one Content-Length";
  else if (!g_ascii_string_to_unsigned (lengths[0], 10, 0, size - head_size, &stated, NULL))
    fault = "Content-Length is not the length of the body";

  g_autoptr (GBytes) received = g_bytes_new_from_bytes (bytes, 0, head_size + stated);
  SipMessage *message = sip_message_new (received);
  message->is_tcp = is_tcp;
  if (fault)
    message->body->fault = fault;
  return message;
}

static void
add_message (LogReader *self, const GstStructure *seen)
{
  SipMessage *message = parse_as_received (
      ecall_field_bytes (seen, "bytes"), g_str_equal (ecall_field_text (seen, "transport"), "TCP"));

  message->time_s = ecall_field_number (seen, "time-s") - self->origin_s;
  message->is_from_ivs = ecall_field_flag (seen, "from-ivs");
  g_ptr_array_add (self->log->messages, message);
  g_ptr_array_add (self->captured->events, sip_log_new_message_event (self->log, message));
  g_hash_table_insert (self->seen, message, (gpointer) seen);
}

static void
add_direction (const LogReader *self, const GstStructure *direction)
{
  const gboolean is_from_ivs = ecall_field_flag (direction, "from-ivs");
  const char *formats = ecall_field_text (direction, "formats");

  *(is_from_ivs ? &self->log->packets_from_ivs : &self->log->packets_from_psap) =
      (guint) ecall_field_number (direction, "packets");
  if (!self->log->codec)
    self->log->codec = g_strdup (formats);
  g_ptr_array_add (self->captured->events,
      sip_log_new_event (self->log, "rtp", is_from_ivs,
          ecall_field_number (direction, "first-s") - self->origin_s, formats));
}

/* Whether it is @request itself, a response to it, or its ACK or CANCEL. */
static gboolean
belongs_to (const SipMessage *message, const SipMessage *request)
{
  return message->sequence == request->sequence &&
      (message->is_from_ivs == request->is_from_ivs) == (message->status == 0);
}

static void
drop_exchange (SipLog *log, guint request_index)
{
  for (guint i = log->messages->len - 1; i > request_index; i--) {
    if (belongs_to (sip_log_at (log, i), sip_log_at (log, request_index)))
      g_ptr_array_remove_index (log->messages, i);
  }
  g_ptr_array_remove_index (log->messages, request_index);
}

/* The request that was sent again after a challenge is the one that counts. */
static void
drop_challenged (SipLog *log)
{
  for (guint i = 0; i < log->messages->len;) {
    const SipMessage *request = sip_log_at (log, i);
    const SipMessage *response = request->status ? NULL : sip_log_find_response (log, request);
    const SipMessage *again = response && sip_status_is_challenge (response->status)
        ? sip_log_find_request (log, response, request->method, request->is_from_ivs)
        : NULL;
    guint index;

    if (!again) {
      i++;
      continue;
    }
    drop_exchange (log, i);
    if (i == 0 && g_ptr_array_find (log->messages, again, &index))
      g_ptr_array_insert (log->messages, 0, g_ptr_array_steal_index (log->messages, index));
  }
}

/* A proxy that tries one PSAP after another keeps the refusals to itself. */
static void
drop_refusals_before_success (SipLog *log)
{
  const SipMessage *invite = sip_log_invite (log);
  gboolean is_answered = FALSE;

  for (guint i = log->messages->len - 1; i > 0; i--) {
    const SipMessage *message = sip_log_at (log, i);

    if (!belongs_to (message, invite))
      continue;
    if (is_answered && (message->status >= 300 || sip_message_is_request (message, "ACK")))
      g_ptr_array_remove_index (log->messages, i);
    else
      is_answered |= sip_message_is_success (message) && g_str_equal (message->method, "INVITE");
  }
}

/* An IVS has not refused a call-back that the PSAP gave up before the answer was due. */
static void
drop_early_cancel (const LogReader *self)
{
  SipLog *log = self->log;
  const SipMessage *answer = sip_log_find_response (log, sip_log_invite (log));
  const SipMessage *cancel = sip_log_find_request (log, NULL, "CANCEL", FALSE);

  if (sip_log_is_call_back (log) && cancel && answer && answer->status == 487 &&
      cancel->time_s - sip_log_invite (log)->time_s < self->timeout_s) {
    log->end_s = cancel->time_s;
    g_ptr_array_remove (log->messages, (gpointer) answer);
  }
}

/* In the exchange that @other is part of: the request of @method, or with NULL a final response. */
static const SipMessage *
find_in_exchange (const SipLog *log, const SipMessage *other, const char *method)
{
  const gboolean asker_is_ivs = other->is_from_ivs == (other->status == 0);

  for (guint i = 0; i < log->messages->len; i++) {
    const SipMessage *message = sip_log_at (log, i);

    if (message->sequence == other->sequence &&
        (message->is_from_ivs == asker_is_ivs) == !!method &&
        (method ? sip_message_is_request (message, method) : message->status >= 200))
      return message;
  }
  return NULL;
}

/* A sender that gets no answer sends again: a request over UDP, and a 2xx to an INVITE over any
 * transport (RFC 3261 17.1, 13.3.1.4). If it did not, it most likely got one. */
static gboolean
lacks_its_answer (const LogReader *self, const SipMessage *message)
{
  const gboolean is_of_invite = g_str_equal (message->method, "INVITE");

  if (was_seen_as (self, message, "repeated") ||
      self->log->end_s - message->time_s < self->timeout_s)
    return FALSE;
  if (message->status)
    return is_of_invite && sip_message_is_success (message) &&
        !find_in_exchange (self->log, message, "ACK");
  return !message->is_tcp && !is_of_invite && !g_str_equal (message->method, "ACK") &&
      !find_in_exchange (self->log, message, NULL);
}

static void
look_for_damage (const LogReader *self, const SipMessage *message)
{
  if (was_seen_as (self, message, "cut")) {
    g_ptr_array_add (self->captured->cut, (gpointer) message);
    note_doubt (self, "The capture lacks the end of ", message,
        ", or its Content-Length is too large. Capture whole packets.");
  } else if (was_seen_as (self, message, "altered")) {
    note_doubt (self, "The copies of ", message,
        " differ in their parts, so a proxy has changed it. Capture next to one end.");
  }
}

static void
look_for_gap (const LogReader *self, const SipMessage *message)
{
  if (was_seen_as (self, message, "follows-gap") && message != sip_log_invite (self->log))
    note_doubt (self, "The capture lacks TCP segments before ", message, ".");
  else if (message->status
          ? !find_in_exchange (self->log, message, message->method)
          : g_str_equal (message->method, "ACK") && !find_in_exchange (self->log, message, NULL))
    note_doubt (self, "The capture has ", message, ", but not the message that it answers.");
  else if (lacks_its_answer (self, message))
    note_doubt (self, "The capture has no answer to ", message,
        ", but its sender did not repeat it, and so may have had one.");
}

static void
look_for_doubts (const LogReader *self, const GstStructure *sip)
{
  const SipLog *log = self->log;
  guint from_ivs = 0;

  for (guint i = 0; i < log->messages->len; i++) {
    look_for_damage (self, sip_log_at (log, i));
    from_ivs += sip_log_at (log, i)->is_from_ivs;
  }
  self->captured->is_misleading = self->captured->doubt != NULL;
  if (from_ivs == 0 || from_ivs == log->messages->len)
    note_doubt (self,
        from_ivs ? "The capture has no SIP message from the PSAP."
                 : "The capture has no SIP message from the IVS.",
        NULL, NULL);
  if (ecall_field_flag (sip, "too-long"))
    note_doubt (self,
        "Only the call's first " G_STRINGIFY (SIP_MAX_MESSAGES_IN_A_CALL) " messages are read.",
        NULL, NULL);
  for (guint i = 0; i < log->messages->len; i++)
    look_for_gap (self, sip_log_at (log, i));
}

static void
stand_in_for_invite (SipLog *log)
{
  g_autoptr (GBytes) nothing = g_bytes_new_static ("", 0);
  SipMessage *invite = sip_message_new (nothing);

  invite->is_from_ivs = TRUE;
  g_ptr_array_insert (log->messages, 0, invite);
}

CapturedLog *
captured_log_new (
    const GstStructure *sip, const GstStructure *account, guint number, double timeout_s)
{
  g_autoptr (GList) messages = ecall_field_list (sip, "messages");
  g_autoptr (GList) directions = ecall_field_list (sip, "directions");
  g_autoptr (GHashTable) seen = g_hash_table_new (NULL, NULL);
  const double sound_s = account ? ecall_field_number (account, "start-s") : NAN;
  const double origin_s = fmin (ecall_field_number (messages->data, "time-s"), sound_s);
  CapturedLog *captured = g_new (CapturedLog, 1);

  *captured = (CapturedLog){ sip_log_new (number),
    g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free), g_ptr_array_new (),
    ecall_field_flag (sip, "has-invite"), sound_s - origin_s };

  LogReader self = { captured, captured->log, seen, origin_s, timeout_s };
  /* No capture can show that a stream was not sent, so knows_rtp stays unset. */
  self.log->end_s = ecall_field_number (sip, "end-s") - origin_s;
  for (const GList *item = messages; item; item = item->next)
    add_message (&self, item->data);
  for (const GList *item = directions; item; item = item->next)
    add_direction (&self, item->data);
  if (captured->has_invite) {
    drop_challenged (self.log);
    drop_refusals_before_success (self.log);
  }
  look_for_doubts (&self, sip);
  if (captured->has_invite)
    drop_early_cancel (&self);
  else
    stand_in_for_invite (self.log);
  return captured;
}

void
captured_log_free (CapturedLog *captured)
{
  sip_log_free (captured->log);
  g_ptr_array_unref (captured->events);
  g_ptr_array_unref (captured->cut);
  g_free (captured->doubt);
  g_free (captured);
}
