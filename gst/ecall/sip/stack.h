/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* SIP's transports, transactions and dialogs, by sofia-sip's nta. Only the thread that made a stack
 * may use it. Each leg has one numeric next hop for all that we send, whatever the headers say, so
 * no name is looked up and no redirect is followed. */
#pragma once

#include "message.h"

#include <gio/gio.h>

typedef enum {
  SIP_TRANSPORT_AUTO,
  SIP_TRANSPORT_UDP,
  SIP_TRANSPORT_TCP,
} SipTransport;

typedef struct SipStack SipStack;
typedef struct SipLeg SipLeg;

/* A message that has come in. Each request but ACK and CANCEL waits for sip_leg_respond(). */
typedef struct {
  SipLeg *leg; /* a new one for a first INVITE, and then the receiver's to free */
  SipMessage *message; /* the receiver's to free */
  gboolean is_failure; /* a response of the stack's own making: no answer, or no connection */
} SipArrival;

/* Call it as soon as sofia-sip is loaded, even if no stack follows. */
void sip_stack_prepare (void);

/* Listens on UDP and TCP. Port 0 takes any. */
SipStack *sip_stack_new (GInetSocketAddress *address, GError **error);
void sip_stack_free (SipStack *stack);

/* As "ADDRESS:PORT". */
const char *sip_stack_get_address (const SipStack *stack);

/* Waits for the network, at most that long. */
void sip_stack_wait (SipStack *stack, int wait_ms);
gboolean sip_stack_next (SipStack *stack, SipArrival *arrival);

/* How many messages were too malformed or too large to be handed on. */
guint sip_stack_count_rejected (SipStack *stack);

/* A leg for a call of ours to @uri, from the user @user. NULL if @uri is none. */
SipLeg *sip_leg_new (SipStack *stack, const char *user, const char *uri, GInetSocketAddress *hop,
    SipTransport transport);
void sip_leg_free (SipLeg *leg);

void sip_leg_set_owner (SipLeg *leg, gpointer owner);
gpointer sip_leg_get_owner (const SipLeg *leg);
GInetSocketAddress *sip_leg_get_hop (const SipLeg *leg);
gboolean sip_leg_is_tcp (const SipLeg *leg);

/* These return what was sent, or NULL if it could not be. @draft may be NULL. */
SipMessage *sip_leg_request (SipLeg *leg, const char *method, const SipDraft *draft);
SipMessage *sip_leg_respond (
    SipLeg *leg, const SipMessage *request, int status, const SipDraft *draft);

/* Of our own INVITE. */
void sip_leg_cancel (SipLeg *leg);
