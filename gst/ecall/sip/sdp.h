/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Offer and answer for one audio stream (RFC 3264, RFC 4867 8). */
#pragma once

#include <gst/ecall/rtp/link.h>

typedef struct {
  RtpFormat formats[RTP_FORMATS]; /* the most wanted first; RTP_FORMAT_UNKNOWN ends them */
  gboolean is_chosen; /* by the user, so that the order stands whatever the rate */
} SipCodecs;

/* A list such as "amr-wb,pcma". NULL gives all that this build has. */
gboolean sip_codecs_parse (SipCodecs *list, const char *text, GError **error);

/* Our end of the stream. */
typedef struct {
  const SipCodecs *codecs;
  int rate_hz; /* codecs of this rate are preferred */
  GInetAddress *host;
  guint16 port;
  guint32 session, version;
} SdpEnd;

typedef struct {
  GInetSocketAddress *peer; /* NULL if no stream was agreed */
  RtpFormat format;
  guint payload_type;
  int amr_mode;
  gboolean may_send;
} SdpAgreement;

char *sip_sdp_offer (const SdpEnd *ours);

/* Streams that we cannot take are refused with port 0. */
char *sip_sdp_answer (const SdpEnd *ours, GBytes *offer, SdpAgreement *agreed);

void sip_sdp_accept (const SdpEnd *ours, GBytes *answer, SdpAgreement *agreed);
