/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the SDP offers and answers of a capture say about its RTP. */
#pragma once

#include "sipmessages.h"

#include <gst/ecall/rtp/format.h>

/* All the SDPs with one Call-ID. */
typedef struct {
  char *call_id; /* printable */
  char *from; /* of its first message with an SDP, printable; or NULL */
  gboolean knows_caller;
  CaptureEndpoint caller; /* where the first INVITE asked for the audio */
} SipDialog;

/* One m= line: where one end takes RTP, and in which formats. */
typedef struct {
  const SipDialog *dialog;
  gint64 time_us;
  CaptureEndpoint endpoint;
  GstSDPMedia *media;
} MediaOffer;

gboolean media_offer_is_audio (const MediaOffer *offer);
gboolean media_offer_is_encrypted (const MediaOffer *offer);

typedef struct MediaOffers MediaOffers;

MediaOffers *media_offers_new (void);
void media_offers_free (MediaOffers *offers);

void media_offers_note (MediaOffers *self, const CapturedSip *message);

/* Roughly how much memory they take. */
gsize media_offers_get_bytes (const MediaOffers *offers);

/* The call that @flow belongs to at that time, or NULL. */
const SipDialog *media_offers_find_dialog (
    const MediaOffers *offers, const CaptureFlow *flow, gint64 time_us);

/* The MediaOffers of @dialog for the flow's receiver, latest first, and then for its sender. */
GPtrArray *media_offers_list (
    const MediaOffers *offers, const SipDialog *dialog, const CaptureFlow *flow);
