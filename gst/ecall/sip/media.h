/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The voice of one SIP call: its socket, what was agreed for it, and the change of rate between the
 * codec, the listener and the modem. */
#pragma once

#include "inband.h"
#include "settings.h"

typedef struct SipMedia SipMedia;

/* @settings must outlive it. Packets are taken from the SDP's host and from @signalling_host. */
SipMedia *sip_media_new (
    const SipSettings *settings, GInetAddress *signalling_host, GError **error);
void sip_media_free (SipMedia *media);

/* These two add the SDP to @draft. Codecs at @rate_hz are preferred; once one is agreed, its rate
 * is. */
void sip_media_offer (SipMedia *media, int rate_hz, SipDraft *draft);
void sip_media_answer (SipMedia *media, int rate_hz, const SipPart *offer, SipDraft *draft);
/* Does nothing unless our offer waits for its answer. */
void sip_media_accept (SipMedia *media, const SipPart *answer);

/* Trades the frame that ends at @now_us. @voice is at @rate_hz, and is replaced by what is heard;
 * NULL sends silence. @inband may be NULL. */
void sip_media_exchange (
    SipMedia *media, gint16 *voice, int rate_hz, SipInband *inband, gint64 now_us);

void sip_media_resync (SipMedia *media);

/* NULL while no stream is agreed. */
char *sip_media_describe_codec (const SipMedia *media);
RtpCounts sip_media_counts (const SipMedia *media);

/* Adds the codec and the counts, as the property `call` of ecallsip has them. */
void sip_media_describe (const SipMedia *media, GstStructure *status);
