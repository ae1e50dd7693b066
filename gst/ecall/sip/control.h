/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The XML of a control part (RFC 8147 9.1). Its schema is invalid as printed, so the rules are
 * those of the prose. Unknown elements and attributes are passed over. */
#pragma once

#include <glib.h>

typedef enum {
  SIP_ITEM_ACK,
  SIP_ITEM_ACTION_RESULT,
  SIP_ITEM_REQUEST,
} SipItemKind;

typedef enum {
  SIP_FLAG_ABSENT, /* or no boolean */
  SIP_FLAG_FALSE,
  SIP_FLAG_TRUE,
} SipFlag;

/* A text is NULL where its attribute is absent. */
typedef struct {
  SipItemKind kind;
  char *ref; /* of an action's result, that of its ack */
  SipFlag flag; /* "received" or "success" */
  char *action, *datatype, *reason;
} SipItem;

typedef struct {
  GArray *items; /* of SipItem, as far as the XML could be read */
  char *fault; /* the first, or NULL */
  gboolean is_misspelt; /* the root or its namespace, in letter case alone */
} SipControl;

SipControl *sip_control_parse (GBytes *xml);
void sip_control_free (SipControl *control);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (SipControl, sip_control_free)

/* The document with these items. An action's result goes into the ack before it. */
char *sip_control_format (const SipItem *items, gsize count);

gboolean sip_item_asks_for_msd (const SipItem *item);

/* RFC 8147 14.8.2 */
gboolean sip_reason_is_registered (const char *reason);
