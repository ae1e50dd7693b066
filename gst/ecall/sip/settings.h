/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What one end of an eCall over SIP is set to do. */
#pragma once

#include "judge.h"
#include "sdp.h"
#include "stack.h"

#include <gst/ecall/call/setup.h>

typedef enum {
  SIP_ACK_TRUE,
  SIP_ACK_FALSE,
  SIP_ACK_NONE,
} SipAck;

/* The plain ones. A time below 0 stands for never. */
typedef struct {
  CallRole role;
  SipTransport transport;
  guint jitter_buffer_ms, calls, tries, refuse;
  SipAck ack;
  gboolean requests_msd, requests_nonsense, uses_inband, has_msd_in_invite;
  double ring_s, call_back_s, hang_up_s, idle_s;
  SipLeeway leeway;
} SipKnobs;

typedef struct {
  SipKnobs knobs;
  GInetSocketAddress *listen, *peer; /* a PSAP may have no peer */
  SipCodecs codecs;
  ModemSetup *modem; /* for its truth, its tables and its record */
  /* An IVS's. */
  GBytes *msd;
  char *request_uri;
} SipSettings;
