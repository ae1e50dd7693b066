/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define NTA_LEG_MAGIC_T void
#define NTA_INCOMING_MAGIC_T void
#define NTA_OUTGOING_MAGIC_T void

#include "stack.h"

#include "parser.h"

#include <gst/ecall/util/address.h>
#include <gst/ecall/util/debug.h>
#include <sofia-sip/msg_addr.h>
#include <sofia-sip/msg_header.h>
#include <sofia-sip/nta.h>
#include <sofia-sip/nta_tport.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/sip_status.h>
#include <sofia-sip/su_log.h>
#include <sofia-sip/su_uniqueid.h>
#include <sofia-sip/tport.h>

ECALL_DEBUG_CATEGORY ("ecallsipstack", "SIP messages, and the log of sofia-sip")

#define DEFAULT_PORT 5060

struct SipStack {
  su_root_t *root;
  nta_agent_t *agent;
  nta_leg_t *default_leg;
  char *address;
  GQueue arrivals; /* of SipArrival */
};

struct SipLeg {
  SipStack *stack;
  gpointer owner;
  nta_leg_t *leg;
  char *uri; /* of our own INVITE */
  GInetSocketAddress *hop;
  SipTransport transport;
  tport_t *connection; /* on which the peer called, or NULL */
  GPtrArray *incoming, *outgoing; /* the open transactions */
  nta_outgoing_t *invite;
};

static void log_to_gstreamer (void *unused, const char *format, va_list arguments)
    G_GNUC_PRINTF (2, 0);

static void
log_to_gstreamer (void *unused, const char *format, va_list arguments)
{
  g_autofree char *text = g_strdup_vprintf (format, arguments);

  GST_DEBUG ("%s", g_strchomp (text));
}

/* At exit, sofia-sip 1.12.11 deletes the thread key of its random numbers. If it never made one,
 * that is key 0, which is GLib's, and the process aborts. */
void
sip_stack_prepare (void)
{
  su_log_redirect (NULL, log_to_gstreamer, NULL);
  su_random ();
}

/* Each header as it came. sofia-sip's own encoder would drop or mend those that it finds wrong. */
static GBytes *
copy_text (msg_t *msg)
{
  GString *text = g_string_new (NULL);

  for (const msg_header_t *header = *msg_chain_head (msg); header; header = header->sh_succ) {
    if (sip_is_payload ((const sip_header_t *) header)) {
      g_string_append_len (text, header->sh_payload->pl_data, header->sh_payload->pl_len);
    } else if (header->sh_data) {
      g_string_append_len (text, header->sh_data, header->sh_len);
    } else {
      const issize_t size = MAX (msg_header_e (NULL, 0, header, 0), 0);
      g_autofree char *line = g_malloc0 (size + 2);

      msg_header_e (line, size + 1, header, 0);
      g_string_append (text, line);
    }
  }
  return g_string_free_to_bytes (text);
}

/* Takes the reference to @msg. */
static SipMessage *
convert (msg_t *msg)
{
  if (!msg)
    return NULL;
  msg_serialize (msg, NULL);

  g_autoptr (GBytes) bytes = copy_text (msg);
  SipMessage *message = sip_message_new (bytes);
  const sip_via_t *via = sip_object (msg)->sip_via;

  message->is_tcp = via && !sip_same_word (via->v_protocol, "SIP/2.0/UDP");
  GST_LOG ("%s", message->head);
  msg_destroy (msg);
  return message;
}

static void
hand_on (SipLeg *leg, msg_t *msg)
{
  const gboolean is_failure = msg && nta_msg_is_internal (msg);
  SipArrival arrival = { leg, convert (msg), is_failure };

  if (arrival.message)
    g_queue_push_tail (&leg->stack->arrivals, g_memdup2 (&arrival, sizeof arrival));
}

static int
on_ack_or_cancel (void *leg, nta_incoming_t *transaction, const sip_t *sip)
{
  if (sip)
    hand_on (leg, nta_incoming_getrequest_ackcancel (transaction));
  return 0;
}

static int
on_request (void *data, nta_leg_t *unused, nta_incoming_t *transaction, const sip_t *sip)
{
  SipLeg *leg = data;

  if (leg->incoming->len >= SIP_MAX_MESSAGES_IN_A_CALL)
    return 503;
  hand_on (leg, nta_incoming_getrequest (transaction));
  if (sip->sip_request->rq_method == sip_method_ack) {
    nta_incoming_destroy (transaction);
    return 0;
  }
  if (sip->sip_request->rq_method == sip_method_invite) {
    nta_incoming_bind (transaction, on_ack_or_cancel, leg);
    nta_leg_server_route (leg->leg, sip->sip_record_route, sip->sip_contact);
  }
  g_ptr_array_add (leg->incoming, transaction);
  return 0;
}

static int
on_response (void *data, nta_outgoing_t *transaction, const sip_t *sip)
{
  SipLeg *leg = data;
  const int status = nta_outgoing_status (transaction);

  if (transaction == leg->invite && sip && status >= 200 && status < 300 &&
      !nta_leg_get_rtag (leg->leg)) {
    nta_leg_rtag (leg->leg, sip->sip_to->a_tag);
    nta_leg_client_route (leg->leg, sip->sip_record_route, sip->sip_contact);
  }
  hand_on (leg, nta_outgoing_getresponse (transaction));
  if (status >= 200 && transaction != leg->invite)
    g_ptr_array_remove (leg->outgoing, transaction);
  return 0;
}

static SipLeg *
new_leg (SipStack *stack)
{
  SipLeg leg = { stack,
    .incoming = g_ptr_array_new_with_free_func ((GDestroyNotify) nta_incoming_destroy),
    .outgoing = g_ptr_array_new_with_free_func ((GDestroyNotify) nta_outgoing_destroy) };

  return g_memdup2 (&leg, sizeof leg);
}

/* The host that the INVITE came from, at the port on which it takes requests: RFC 3261 18.2.2. */
static void
learn_hop (SipLeg *leg, nta_incoming_t *transaction, const sip_via_t *via)
{
  msg_t *msg = nta_incoming_getrequest (transaction);
  const su_addrinfo_t *from = msg_addrinfo (msg);
  g_autoptr (GSocketAddress) source =
      g_socket_address_new_from_native (from->ai_addr, from->ai_addrlen);
  tport_t *transport = nta_incoming_transport (leg->stack->agent, transaction, NULL);
  const gboolean is_tcp = tport_is_reliable (transport);
  guint64 port = DEFAULT_PORT;

  if (via->v_rport && !is_tcp)
    port = g_inet_socket_address_get_port (G_INET_SOCKET_ADDRESS (source));
  else if (via->v_port)
    g_ascii_string_to_unsigned (via->v_port, 10, 1, G_MAXUINT16, &port, NULL);
  leg->hop = G_INET_SOCKET_ADDRESS (g_inet_socket_address_new (
      ecall_address_host (G_INET_SOCKET_ADDRESS (source)), (guint16) port));
  leg->transport = is_tcp ? SIP_TRANSPORT_TCP : SIP_TRANSPORT_UDP;
  leg->connection = is_tcp ? tport_ref (transport) : NULL;
  tport_unref (transport);
  msg_destroy (msg);
}

static int
on_request_outside_dialog (
    void *stack, nta_leg_t *unused, nta_incoming_t *transaction, const sip_t *sip)
{
  const sip_method_t method = sip->sip_request->rq_method;

  if (method == sip_method_ack) {
    nta_incoming_destroy (transaction);
    return 0;
  }
  if (sip->sip_to->a_tag || method == sip_method_cancel)
    return 481;
  if (method != sip_method_invite)
    return method == sip_method_options ? 200 : 501;

  SipLeg *leg = new_leg (stack);
  leg->leg = nta_leg_tcreate (leg->stack->agent, on_request, leg, SIPTAG_CALL_ID (sip->sip_call_id),
      SIPTAG_FROM (sip->sip_to), SIPTAG_TO (sip->sip_from),
      NTATAG_REMOTE_CSEQ (sip->sip_cseq->cs_seq), TAG_END ());
  if (!leg->leg) {
    sip_leg_free (leg);
    return 500;
  }
  nta_incoming_tag (transaction, nta_leg_tag (leg->leg, NULL));
  learn_hop (leg, transaction, sip->sip_via);
  return on_request (leg, leg->leg, transaction, sip);
}

static gboolean
open_agent (SipStack *self, GInetSocketAddress *address)
{
  g_autofree char *wanted = ecall_address_format (address);
  g_autofree char *host = g_strndup (wanted, strrchr (wanted, ':') - wanted);
  g_autofree char *uri = g_inet_socket_address_get_port (address)
      ? g_strconcat ("sip:", wanted, NULL)
      : g_strconcat ("sip:", host, ":*", NULL);

  /* The copy keeps each header as it came. Only a fault in the headers of the transaction itself
   * stops a message. No peer is shunned for having failed once. */
  self->agent = nta_agent_create (self->root, URL_STRING_MAKE (uri), NULL, NULL, NTATAG_UA (1),
      NTATAG_MCLASS (sip_parser_get ()), NTATAG_CLIENT_RPORT (1),
      NTATAG_SIPFLAGS (MSG_DO_EXTRACT_COPY), NTATAG_MAXSIZE (SIP_MAX_MESSAGE_BYTES),
      NTATAG_CANCEL_487 (0), NTATAG_MERGE_482 (1), NTATAG_USE_NAPTR (0), NTATAG_USE_SRV (0),
      NTATAG_BAD_REQ_MASK (sip_mask_request), NTATAG_BAD_RESP_MASK (sip_mask_response),
      NTATAG_GRAYLIST (0), NTATAG_BLACKLIST (0), TAG_END ());
  if (!self->agent)
    return FALSE;

  const char *port = nta_agent_via (self->agent)->v_port;
  self->address = g_strconcat (host, ":", port ? port : G_STRINGIFY (DEFAULT_PORT), NULL);
  self->default_leg = nta_leg_tcreate (
      self->agent, on_request_outside_dialog, self, NTATAG_NO_DIALOG (1), TAG_END ());
  return self->default_leg != NULL;
}

SipStack *
sip_stack_new (GInetSocketAddress *address, GError **error)
{
  SipStack *self = g_new0 (SipStack, 1);

  su_init ();
  self->root = su_root_create (NULL);
  if (self->root && open_agent (self, address))
    return self;

  const int cause = errno;
  g_autofree char *text = ecall_address_format (address);
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
      "Cannot listen on %s: %s. Give an address of this computer, and a port that is free for both "
      "UDP and TCP.",
      text, g_strerror (cause));
  sip_stack_free (self);
  return NULL;
}

void
sip_stack_free (SipStack *stack)
{
  for (SipArrival arrival; sip_stack_next (stack, &arrival);) {
    sip_message_free (arrival.message);
    if (!arrival.leg->owner)
      sip_leg_free (arrival.leg);
  }
  g_clear_pointer (&stack->default_leg, nta_leg_destroy);
  g_clear_pointer (&stack->agent, nta_agent_destroy);
  g_clear_pointer (&stack->root, su_root_destroy);
  su_deinit ();
  g_free (stack->address);
  g_free (stack);
}

const char *
sip_stack_get_address (const SipStack *stack)
{
  return stack->address;
}

void
sip_stack_wait (SipStack *stack, int wait_ms)
{
  su_root_step (stack->root, g_queue_is_empty (&stack->arrivals) ? wait_ms : 0);
}

gboolean
sip_stack_next (SipStack *stack, SipArrival *arrival)
{
  g_autofree SipArrival *next = g_queue_pop_head (&stack->arrivals);

  if (next)
    *arrival = *next;
  return next != NULL;
}

guint
sip_stack_count_rejected (SipStack *stack)
{
  usize_t messages = 0, requests = 0, responses = 0;

  nta_agent_get_stats (stack->agent, NTATAG_S_BAD_MESSAGE_REF (messages),
      NTATAG_S_BAD_REQUEST_REF (requests), NTATAG_S_BAD_RESPONSE_REF (responses), TAG_END ());
  return messages + requests + responses;
}

SipLeg *
sip_leg_new (SipStack *stack, const char *user, const char *uri, GInetSocketAddress *hop,
    SipTransport transport)
{
  g_autofree char *from = g_strdup_printf ("<sip:%s@%s>", user, stack->address);
  g_autofree char *to = g_strdup_printf ("<%s>", uri);
  g_autofree char *call_id = g_uuid_string_random ();
  SipLeg *leg = new_leg (stack);

  leg->uri = g_strdup (uri);
  leg->hop = g_object_ref (hop);
  leg->transport = transport;
  if (sip_is_plain_uri (uri))
    leg->leg = nta_leg_tcreate (stack->agent, on_request, leg, SIPTAG_CALL_ID_STR (call_id),
        SIPTAG_FROM_STR (from), SIPTAG_TO_STR (to), TAG_END ());
  if (leg->leg && nta_leg_tag (leg->leg, NULL))
    return leg;
  sip_leg_free (leg);
  return NULL;
}

void
sip_leg_free (SipLeg *leg)
{
  for (GList *link = leg->stack->arrivals.head, *next; link; link = next) {
    SipArrival *arrival = link->data;

    next = link->next;
    if (arrival->leg == leg) {
      sip_message_free (arrival->message);
      g_free (arrival);
      g_queue_delete_link (&leg->stack->arrivals, link);
    }
  }
  g_ptr_array_unref (leg->incoming);
  g_ptr_array_unref (leg->outgoing);
  g_clear_pointer (&leg->leg, nta_leg_destroy);
  g_clear_pointer (&leg->connection, tport_unref);
  g_clear_object (&leg->hop);
  g_free (leg->uri);
  g_free (leg);
}

void
sip_leg_set_owner (SipLeg *leg, gpointer owner)
{
  leg->owner = owner;
}

gpointer
sip_leg_get_owner (const SipLeg *leg)
{
  return leg->owner;
}

GInetSocketAddress *
sip_leg_get_hop (const SipLeg *leg)
{
  return leg->hop;
}

gboolean
sip_leg_is_tcp (const SipLeg *leg)
{
  return leg->transport == SIP_TRANSPORT_TCP;
}

/* A draft in the form that nta takes it. */
typedef struct {
  char *contact, *type;
  GBytes *body;
  sip_payload_t payload;
  const char *headers;
} SipContents;

static void
contents_clear (SipContents *contents)
{
  g_free (contents->contact);
  g_free (contents->type);
  g_clear_pointer (&contents->body, g_bytes_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SipContents, contents_clear)

static void
contents_fill (SipContents *contents, const SipLeg *leg, const char *method, const SipDraft *draft)
{
  if (g_str_equal (method, "INVITE") || g_str_equal (method, "UPDATE"))
    contents->contact = g_strdup_printf (
        "<sip:ecall@%s%s>", leg->stack->address, sip_leg_is_tcp (leg) ? ";transport=tcp" : "");
  contents->headers = draft && draft->headers->len > 0 ? draft->headers->str : NULL;
  contents->body = draft ? sip_draft_join (draft, &contents->type) : NULL;
  sip_payload_init (&contents->payload);
  if (contents->body) {
    contents->payload.pl_data = (char *) g_bytes_get_data (contents->body, NULL);
    contents->payload.pl_len = g_bytes_get_size (contents->body);
  }
}

#define CONTENT_TAGS(contents) \
  TAG_IF ((contents).contact, SIPTAG_CONTACT_STR ((contents).contact)), \
      TAG_IF ((contents).headers, SIPTAG_HEADER_STR ((contents).headers)), \
      TAG_IF ((contents).body, SIPTAG_CONTENT_TYPE_STR ((contents).type)), \
      TAG_IF ((contents).body, SIPTAG_PAYLOAD (&(contents).payload)), TAG_END ()

SipMessage *
sip_leg_request (SipLeg *leg, const char *method, const SipDraft *draft)
{
  static const char *const transports[] = { "", ";transport=udp", ";transport=tcp" };
  g_autofree char *address = ecall_address_format (leg->hop);
  g_autofree char *hop = g_strconcat ("sip:", address, transports[leg->transport], NULL);
  const gboolean is_ack = g_str_equal (method, "ACK");
  const gboolean is_connected = leg->connection && tport_is_clear_to_send (leg->connection);
  const sip_contact_t *target = NULL;
  g_auto (SipContents) contents = { NULL };

  contents_fill (&contents, leg, method, draft);
  nta_leg_get_route (leg->leg, NULL, &target);

  nta_outgoing_t *transaction = nta_outgoing_tcreate (leg->leg, is_ack ? NULL : on_response, leg,
      URL_STRING_MAKE (hop), sip_method_code (method), method,
      target ? NULL : URL_STRING_MAKE (leg->uri ? leg->uri : hop),
      TAG_IF (is_connected, NTATAG_TPORT (leg->connection)), CONTENT_TAGS (contents));
  if (!transaction)
    return NULL;
  if (g_str_equal (method, "INVITE"))
    leg->invite = transaction;
  g_ptr_array_add (leg->outgoing, transaction);
  return convert (nta_outgoing_getrequest (transaction));
}

SipMessage *
sip_leg_respond (SipLeg *leg, const SipMessage *request, int status, const SipDraft *draft)
{
  for (guint i = 0; i < leg->incoming->len; i++) {
    nta_incoming_t *transaction = leg->incoming->pdata[i];
    g_auto (SipContents) contents = { NULL };

    if (nta_incoming_cseq (transaction) != request->sequence ||
        nta_incoming_status (transaction) >= 200 ||
        g_strcmp0 (nta_incoming_method_name (transaction), request->method) != 0)
      continue;
    contents_fill (&contents, leg, status < 300 ? request->method : "", draft);
    nta_incoming_treply (transaction, status,
        status == 469 ? "Bad Info Package" : sip_status_phrase (status), CONTENT_TAGS (contents));

    SipMessage *sent = convert (nta_incoming_getresponse (transaction));
    if (status >= 200 && !g_str_equal (request->method, "INVITE"))
      g_ptr_array_remove_index (leg->incoming, i);
    return sent;
  }
  return NULL;
}

void
sip_leg_cancel (SipLeg *leg)
{
  if (leg->invite)
    nta_outgoing_cancel (leg->invite);
}
