/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The inside of a call: dialog.c has its course, and info.c the requests within it. */
#pragma once

#include "dialog.h"
#include "media.h"

typedef enum {
  SIP_CALL_CALLING,
  SIP_CALL_CANCELLING,
  SIP_CALL_RINGING,
  SIP_CALL_ANSWERED, /* this one and the next wait for the ACK */
  SIP_CALL_REFUSED,
  SIP_CALL_CONNECTED,
  SIP_CALL_CLOSING,
  SIP_CALL_OVER,
} SipCallState;

struct SipCall {
  SipStation *station;
  const SipKnobs *knobs;
  SipLeg *leg;
  SipLog *log;
  SipMedia *media; /* NULL if there was no port for it */
  SipInband *inband;

  SipCallState state;
  double state_s; /* when that began */
  double busy_s; /* when there last was something to wait for */
  gboolean wants_to_hang_up;
  gboolean has_told_of_rtp[2]; /* the peer's, and ours */

  SipSteps steps_left;
  const SipMessage *request; /* our INFO that waits for its reply */
  GBytes *msd; /* an IVS's: the last that it sent, or the first that it will */
  gboolean has_sent_msd;
};

double sip_call_now_s (const SipCall *call);

static inline gboolean
sip_call_is_ivs (const SipCall *call)
{
  return call->knobs->role == CALL_ROLE_IVS;
}

/* These send and log. They return the logged message, or NULL. @draft may be NULL. */
const SipMessage *sip_call_send (SipCall *call, const char *method, const SipDraft *draft);
const SipMessage *sip_call_respond (
    SipCall *call, const SipMessage *request, int status, const SipDraft *draft);

void sip_call_take_info (SipCall *call, const SipMessage *info);

/* Sends a PSAP's next request, if it is due. Returns whether any is still open. */
gboolean sip_call_make_requests (SipCall *call);
