/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parts of a SIP body (RFC 2046 5.1, RFC 5621). An MSD may hold any byte, so everything goes by
 * lengths. A body that breaks the rules is read as far as it can be, and the fault is named. */
#pragma once

#include <glib.h>

typedef struct {
  char *head; /* its headers; for a body that is not multipart, the message's */
  char *type; /* without parameters; "" if it has none */
  GBytes *content;
} SipPart;

typedef struct {
  GPtrArray *parts; /* of SipPart; those of nested multiparts stand in their place */
  gboolean is_multipart;
  const char *fault; /* the first, or NULL */
  gboolean lacks_final_hyphens; /* as in 3GPP's examples */
} SipBody;

SipBody *sip_body_split (const char *head, GBytes *content);
void sip_body_free (SipBody *body);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (SipBody, sip_body_free)

/* A message that we are about to send. */
typedef struct {
  GString *headers; /* whole lines, beyond those of the dialog */
  GPtrArray *parts; /* of SipPart */
} SipDraft;

SipDraft *sip_draft_new (void);
void sip_draft_free (SipDraft *draft);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (SipDraft, sip_draft_free)

/* Control characters in @value become blanks, so that it stays one header. */
void sip_draft_add_header (SipDraft *draft, const char *name, const char *value);

/* @head is further whole lines, or NULL. */
void sip_draft_add_part (
    SipDraft *draft, const char *type, const char *head, gconstpointer data, gsize size);

/* The body, or NULL if there are no parts. A lone part without further headers is sent as it is. */
GBytes *sip_draft_join (const SipDraft *draft, char **content_type);
