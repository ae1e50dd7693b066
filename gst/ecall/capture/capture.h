/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The calls in a packet capture. */
#pragma once

#include "pairing.h"

typedef struct {
  MediaOffers *offers;
  RtpCollector *collector;
  EcallCollector *signalling;
  GPtrArray *streams, *ecalls;
  /* Of CapturedCall; at least one. Those with RTP come first, and then the eCalls without. */
  GPtrArray *calls;
  guint calls_with_rtp;
  gint64 first_us, last_us; /* of the file's first frame, and its latest */
  char *damage; /* why the file could not be read to its end, or NULL */
} Capture;

/* @ports is NULL, or the two that the call's streams go to. */
Capture *capture_read (const char *path, const guint16 *ports, GError **error);
void capture_free (Capture *capture);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Capture, capture_free)

/* One line: when, between whom, and in which formats. */
char *capture_describe_call (const Capture *capture, const CapturedCall *call);

/* "FROM to TO, FORMAT", of a direction that has a stream. */
char *capture_describe_direction (const GPtrArray *streams);
/* The FORMAT alone. */
char *capture_describe_formats (const GPtrArray *streams);
