/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One SIP message, with what it carries for an eCall (RFC 8147 6). */
#pragma once

#include "control.h"
#include "headers.h"
#include "multipart.h"
#include "standard.h"

#include <gst/ecall/msd/msd.h>

typedef enum {
  SIP_BLOCK_MSD,
  SIP_BLOCK_CONTROL,
} SipBlockKind;

/* A part that is an MSD or a control part, by its type or else by the Call-Info that names it. */
typedef struct {
  SipBlockKind kind;
  const SipPart *part;
  char *id; /* bare; that of the Call-Info if the part has none; or NULL */
  SipControl *control;
  GBytes *bytes; /* of an MSD, after any encoding is undone */
  const char *encoding; /* in which an MSD came in place of binary, or NULL */
  GstEcallMsd *msd; /* NULL if it does not decode */
  char *msd_fault; /* why it is no MSD of EN 15722, or NULL */
} SipBlock;

typedef struct {
  char *head;
  gsize size;
  char *method; /* of a response, that of its request */
  char *uri; /* NULL in a response */
  int status; /* 0 in a request */
  guint32 sequence;
  SipBody *body;
  const SipPart *sdp; /* or NULL */
  GPtrArray *blocks; /* of SipBlock */

  /* For whoever saw it to fill in. */
  double time_s;
  gboolean is_from_ivs, is_tcp;
} SipMessage;

/* The start line and the headers of a whole message, up to and with the empty line; 0 if there is
 * none. */
gsize sip_head_size (const guint8 *data, gsize size);

/* Takes any bytes. */
SipMessage *sip_message_new (GBytes *bytes);
void sip_message_free (SipMessage *message);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (SipMessage, sip_message_free)

static inline gboolean
sip_message_is_request (const SipMessage *message, const char *method)
{
  return message->status == 0 && g_str_equal (message->method, method);
}

static inline gboolean
sip_message_is_success (const SipMessage *message)
{
  return message && message->status >= 200 && message->status < 300;
}

/* Whether the request is to be sent again, amended: with a password (RFC 3261 22), an extension
 * (421), a longer session (422) or a security agreement (494). */
static inline gboolean
sip_status_is_challenge (int status)
{
  return status == 401 || status == 407 || status == 421 || status == 422 || status == 494;
}

/* The first of that kind, or NULL. These take a @message of NULL. */
const SipBlock *sip_message_get_block (const SipMessage *message, SipBlockKind kind);
guint sip_message_count_blocks (const SipMessage *message, SipBlockKind kind);

/* The SipItems of that kind in all its control parts. */
GPtrArray *sip_message_list_items (const SipMessage *message, SipItemKind kind);

/* Whether the item's ref names @block. */
gboolean sip_item_refers_to (const SipItem *item, const SipBlock *block);

/* What the ack in @message says of @msd, which may be NULL. */
SipFlag sip_message_get_ack (const SipMessage *message, const SipBlock *msd);

/* The purpose of the Call-Info that points to @id, or NULL. */
char *sip_message_get_purpose (const SipMessage *message, const char *id);

/* The id in the first Call-Info with the purpose of that kind, or NULL. */
char *sip_message_get_reference (const SipMessage *message, SipBlockKind kind);

/* The name of the INFO package as the header spells it, or NULL if it does not list it. */
char *sip_message_get_package (const SipMessage *message, const char *header);

typedef enum {
  SIP_SERVICE_NONE,
  SIP_SERVICE_AUTOMATIC,
  SIP_SERVICE_MANUAL,
  SIP_SERVICE_TEST,
} SipService;

/* *@is_misspelt, if given, is set where the URN has 3GPP's colons in place of dots. */
SipService sip_service_of_uri (const char *uri, gboolean *is_misspelt);

/* Whether an INVITE has any mark of an eCall. */
gboolean sip_message_is_ecall (const SipMessage *invite);

/* A few printable words, such as "200 OK, ack: received". */
char *sip_message_describe (const SipMessage *message);
