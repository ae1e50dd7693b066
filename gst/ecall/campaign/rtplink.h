/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One end of a VoIP bearer for the length of a call: AMR 12.2 over RTP. Its de-jitter buffer has a
 * fixed delay, so it never warps time. Times count from the start of the call. */
#pragma once

#include <gio/gio.h>

typedef struct {
  guint payload_type;
  gboolean octet_aligned;
  guint jitter_ms; /* each packet sent is held back by a random time up to this */
  guint32 seed;
} RtpSettings;

typedef struct {
  guint received; /* from the peer's host */
  guint usable;
  guint late;
  guint other_mode;
} RtpCounts;

typedef struct RtpLink RtpLink;

/* Borrows @socket, which is bound and does not block. Discards what has arrived so far. */
RtpLink *rtp_link_new (
    GSocket *socket, GInetSocketAddress *peer, const RtpSettings *settings, GError **error);
void rtp_link_free (RtpLink *link);

/* Each once in 20 ms, for 160 samples. */
void rtp_link_read (RtpLink *link, gint16 *frame);
void rtp_link_write (RtpLink *link, const gint16 *frame, int now_ms);

/* Sends the packets that are due, and takes in those that have arrived. */
gboolean rtp_link_service (RtpLink *link, int now_ms, GError **error);

RtpCounts rtp_link_counts (const RtpLink *link);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (RtpLink, rtp_link_free)
