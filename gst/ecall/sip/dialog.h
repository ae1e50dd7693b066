/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One call of a PSAP or an IVS, from its INVITE to its verdict. */
#pragma once

#include "settings.h"

/* What the calls of one end share. */
typedef struct {
  const SipSettings *settings;
  SipStack *stack;
  GQueue findings; /* events and results, as GstStructure */
  gint64 origin_us;
  int rate_hz; /* of the voice */
  guint n_calls; /* that have begun */
  guint failed_tries; /* of the in-band fall-back, in a row */
} SipStation;

/* Whom a call of ours goes to. */
typedef struct {
  char *uri;
  GInetSocketAddress *hop;
  SipTransport transport;
} SipTarget;

void sip_target_clear (SipTarget *target);

typedef struct SipCall SipCall;

/* An IVS makes an eCall, and a PSAP calls back. */
SipCall *sip_call_dial (SipStation *station, const SipTarget *target, GError **error);

/* Takes the first INVITE of a new leg. */
SipCall *sip_call_take (SipStation *station, const SipArrival *invite);

/* Takes a later message. The call is the owner of its leg. */
void sip_call_receive (SipCall *call, const SipArrival *arrival);

/* Does what is due. */
void sip_call_tend (SipCall *call);

void sip_call_hang_up (SipCall *call);
void sip_call_request_msd (SipCall *call);

gboolean sip_call_is_over (const SipCall *call);
const SipLog *sip_call_get_log (const SipCall *call);

/* Where to call its caller back. FALSE, and no change, if we are the caller. */
gboolean sip_call_get_caller (const SipCall *call, SipTarget *target);

/* Gives its last results, over or not, and frees it. Returns whether it was a try of the in-band
 * fall-back that another is to follow. */
gboolean sip_call_conclude (SipCall *call);

/* These four send no SIP, so any thread may call them. */
gboolean sip_call_has_voice (const SipCall *call);
/* As sip_media_exchange(). */
void sip_call_exchange (SipCall *call, gint16 *voice, gint64 now_us);
void sip_call_resync (SipCall *call);
void sip_call_describe (const SipCall *call, GstStructure *status);
