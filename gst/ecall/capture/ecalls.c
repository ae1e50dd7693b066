/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Messages are told apart by their tags and CSeq. Addresses say nothing, since a capture may have
 * several hops. */
#include "ecalls.h"

#include <string.h>

/* A copy on the same path that comes sooner was captured twice, and not sent twice. */
#define MIN_REPEAT_US (G_USEC_PER_SEC / 5)
/* No INVITE is repeated after so long a silence: twice the longest interval of TS 24.229 7.8. */
#define FORGOTTEN_US (64 * G_USEC_PER_SEC)
/* Or after this long, once the call has been hung up. */
#define STRAGGLER_US (2 * G_USEC_PER_SEC)
/* Of the calls with one Call-ID, so many of the latest are looked at. */
#define MAX_CANDIDATES 32
/* A parsed message takes about this many times its bytes, and this much besides. */
#define MEMORY_PER_BYTE 4
#define MEMORY_PER_MESSAGE 1024

struct EcallCollector {
  GPtrArray *messages; /* of EcallMessage */
  GHashTable *calls; /* a marked Call-ID to a GPtrArray of its CapturedEcalls */
  gsize bytes;
};

static void
message_free (gpointer data)
{
  EcallMessage *kept = data;

  g_bytes_unref (kept->bytes);
  sip_message_free (kept->message);
  g_free (kept->call_id);
  g_free (kept->from_tag);
  g_free (kept->to_tag);
  g_free (kept->from_uri);
  g_free (kept);
}

EcallCollector *
ecall_collector_new (void)
{
  EcallCollector collector = { g_ptr_array_new_with_free_func (message_free),
    g_hash_table_new_full (g_str_hash, g_str_equal, g_free, (GDestroyNotify) g_ptr_array_unref) };

  return g_memdup2 (&collector, sizeof collector);
}

void
ecall_collector_free (EcallCollector *collector)
{
  g_ptr_array_unref (collector->messages);
  g_hash_table_unref (collector->calls);
  g_free (collector);
}

gsize
ecall_collector_get_bytes (const EcallCollector *collector)
{
  return collector->bytes;
}

static char *
get_tag (const char *head, const char *name)
{
  g_autofree char *value = sip_header_get (head, name);
  char *tag = sip_value_parameter (value, "tag");

  return tag ? tag : g_strdup ("");
}

static char *
get_uri (const char *head, const char *name)
{
  g_autofree char *value = sip_header_get (head, name);

  return sip_value_uri (value ? value : "");
}

/* RFC 7090 */
static gboolean
is_call_back (const SipMessage *message)
{
  return sip_header_has (message->head, "Priority", "psap-callback");
}

static gboolean
has_mark (const EcallMessage *kept)
{
  g_autofree char *package = sip_message_get_package (kept->message, "Recv-Info");

  return package || kept->message->blocks->len > 0 || sip_message_is_ecall (kept->message) ||
      is_call_back (kept->message) || sip_service_of_uri (kept->from_uri, NULL);
}

static gboolean
is_of_a_call (const SipMessage *message)
{
  static const char *const others[] = { "REGISTER", "OPTIONS", "SUBSCRIBE", "NOTIFY", "PUBLISH",
    "MESSAGE", NULL };

  return !g_strv_contains (others, message->method);
}

void
ecall_collector_take (EcallCollector *collector, const CapturedSip *captured)
{
  const gsize size = captured->head_size + (captured->is_cut ? 0 : captured->body_size);
  GBytes *bytes = g_bytes_new (captured->body - captured->head_size, size);
  g_autofree char *call_id = sip_header_get (captured->head, "Call-ID");
  EcallMessage *kept = g_new (EcallMessage, 1);

  *kept = (EcallMessage){ captured->time_us, captured->flow, bytes, sip_message_new (bytes),
    sip_printable (call_id ? call_id : ""), get_tag (captured->head, "From"),
    get_tag (captured->head, "To"), get_uri (captured->head, "From"), captured->is_cut,
    captured->follows_gap };
  kept->message->is_tcp = captured->is_tcp;

  const gboolean is_known = g_hash_table_contains (collector->calls, kept->call_id);
  if (!is_of_a_call (kept->message) || !(is_known || has_mark (kept))) {
    message_free (kept);
    return;
  }
  if (!is_known)
    g_hash_table_insert (collector->calls, g_strdup (kept->call_id), g_ptr_array_new ());
  g_ptr_array_add (collector->messages, kept);
  collector->bytes += MEMORY_PER_BYTE * size + MEMORY_PER_MESSAGE;
}

static gboolean
opens_call (const EcallMessage *kept)
{
  return sip_message_is_request (kept->message, "INVITE") && !*kept->to_tag;
}

/* Scripted ends may choose the same tag. */
static gboolean
is_of_caller (const CapturedEcall *ecall, const EcallMessage *kept)
{
  const EcallMessage *first = captured_ecall_at (ecall, 0);

  return g_str_equal (kept->from_tag, first->from_tag) &&
      (!g_str_equal (kept->to_tag, first->from_tag) ||
          g_str_equal (kept->from_uri, first->from_uri));
}

/* A caller may try again with the same Call-ID and tag, while the first try still ends. */
static CapturedEcall *
find_call (const GPtrArray *calls, const EcallMessage *kept)
{
  for (guint back = 1; back <= MIN (calls->len, MAX_CANDIDATES); back++) {
    CapturedEcall *ecall = calls->pdata[calls->len - back];
    const EcallMessage *first = captured_ecall_at (ecall, 0);

    if (is_of_caller (ecall, kept)
            ? !ecall->has_invite || kept->message->sequence >= first->message->sequence
            : g_str_equal (kept->to_tag, first->from_tag))
      return ecall;
  }
  return NULL;
}

/* The ACK of a 2xx is no copy of that of an earlier refusal on another hop. */
static EcallMessage *
find_original (const CapturedEcall *ecall, const EcallMessage *kept)
{
  const SipMessage *message = kept->message;

  for (guint i = ecall->messages->len; i > 0; i--) {
    EcallMessage *earlier = ecall->messages->pdata[i - 1];

    if (earlier->is_of_caller != kept->is_of_caller ||
        earlier->message->sequence != message->sequence)
      continue;
    if (earlier->message->status == message->status &&
        g_str_equal (earlier->message->method, message->method))
      return earlier;
    if (sip_message_is_request (message, "ACK") && sip_message_is_success (earlier->message))
      return NULL;
  }
  return NULL;
}

/* Whether @invite is neither a copy, nor the answer to a challenge. */
static gboolean
begins_anew (const CapturedEcall *ecall, const EcallMessage *invite)
{
  const EcallMessage *last = captured_ecall_at (ecall, ecall->messages->len - 1);
  const gint64 silence_us = invite->time_us - last->time_us;
  gboolean has_ended = silence_us > FORGOTTEN_US;
  int status = 0;

  if (!ecall->has_invite)
    return has_ended || last->message->sequence != invite->message->sequence;
  for (guint i = 0; i < ecall->messages->len; i++) {
    const SipMessage *message = captured_ecall_at (ecall, i)->message;

    has_ended |= g_str_equal (message->method, "BYE") && silence_us > STRAGGLER_US;
    if (message->status >= 200 && g_str_equal (message->method, "INVITE"))
      status = message->status;
  }
  return has_ended || !(find_original (ecall, invite) || sip_status_is_challenge (status));
}

static void
note_copy (EcallMessage *original, EcallMessage *copy)
{
  original->is_repeated |= capture_flow_equal (&original->flow, &copy->flow) &&
      copy->time_us - original->time_us >= MIN_REPEAT_US;
  if (copy->is_cut)
    return;
  if (original->is_cut) {
    GBytes *bytes = original->bytes;
    SipMessage *message = original->message;

    original->bytes = copy->bytes;
    original->message = copy->message;
    original->is_cut = FALSE;
    copy->bytes = bytes;
    copy->message = message;
  } else {
    original->is_altered |= original->message->blocks->len != copy->message->blocks->len;
  }
}

static void
call_free (gpointer ecall)
{
  g_ptr_array_unref (((CapturedEcall *) ecall)->messages);
  g_free (ecall);
}

static void
place (GPtrArray *all, GPtrArray *calls, EcallMessage *kept)
{
  CapturedEcall *ecall = find_call (calls, kept);

  kept->is_of_caller = !ecall || is_of_caller (ecall, kept);
  if (!ecall || (opens_call (kept) && begins_anew (ecall, kept))) {
    ecall = g_new (CapturedEcall, 1);
    *ecall = (CapturedEcall){ g_ptr_array_new () };
    g_ptr_array_add (calls, ecall);
    g_ptr_array_add (all, ecall);
  }

  EcallMessage *original = find_original (ecall, kept);
  if (original) {
    note_copy (original, kept);
  } else if (opens_call (kept) && !ecall->has_invite) {
    ecall->has_invite = TRUE;
    g_ptr_array_insert (ecall->messages, 0, kept);
  } else if (ecall->messages->len < SIP_MAX_MESSAGES_IN_A_CALL) {
    g_ptr_array_add (ecall->messages, kept);
  } else {
    ecall->is_too_long = TRUE;
  }
}

static gboolean
is_from_caller (const EcallMessage *kept)
{
  return kept->is_of_caller == (kept->message->status == 0);
}

/* Sets *@caller_is_ivs by the first message that shows it. FALSE if this is no eCall. */
static gboolean
find_roles (const CapturedEcall *ecall, gboolean *caller_is_ivs)
{
  for (guint i = 0; i < ecall->messages->len; i++) {
    const EcallMessage *kept = captured_ecall_at (ecall, i);
    g_autoptr (GPtrArray) requests = sip_message_list_items (kept->message, SIP_ITEM_REQUEST);
    g_autofree char *to = get_uri (kept->message->head, "To");

    if (i == 0 && ecall->has_invite && is_call_back (kept->message) &&
        !sip_message_get_block (kept->message, SIP_BLOCK_MSD))
      *caller_is_ivs = FALSE;
    else if (sip_service_of_uri (to, NULL))
      *caller_is_ivs = kept->is_of_caller;
    else if (sip_message_is_ecall (kept->message))
      *caller_is_ivs = is_from_caller (kept);
    else if (sip_service_of_uri (kept->from_uri, NULL))
      *caller_is_ivs = !kept->is_of_caller;
    else if (requests->len > 0 && sip_item_asks_for_msd (requests->pdata[0]))
      *caller_is_ivs = !is_from_caller (kept);
    else
      continue;
    return TRUE;
  }
  return FALSE;
}

static int
compare_times (gconstpointer a, gconstpointer b)
{
  const gint64 first_us = (*(EcallMessage *const *) a)->time_us;
  const gint64 second_us = (*(EcallMessage *const *) b)->time_us;

  return (first_us > second_us) - (first_us < second_us);
}

GPtrArray *
ecall_collector_finish (EcallCollector *collector)
{
  g_autoptr (GPtrArray) all = g_ptr_array_new ();
  GPtrArray *ecalls = g_ptr_array_new_with_free_func (call_free);

  g_ptr_array_sort (collector->messages, compare_times);
  for (guint i = 0; i < collector->messages->len; i++) {
    EcallMessage *kept = collector->messages->pdata[i];

    place (all, g_hash_table_lookup (collector->calls, kept->call_id), kept);
  }
  g_hash_table_remove_all (collector->calls);
  for (guint i = 0; i < all->len; i++) {
    CapturedEcall *ecall = all->pdata[i];
    gboolean caller_is_ivs;

    if (!find_roles (ecall, &caller_is_ivs)) {
      call_free (ecall);
      continue;
    }
    for (guint k = 0; k < ecall->messages->len; k++) {
      const EcallMessage *kept = captured_ecall_at (ecall, k);

      kept->message->is_from_ivs = is_from_caller (kept) == caller_is_ivs;
    }
    g_ptr_array_add (ecalls, ecall);
  }
  return ecalls;
}
