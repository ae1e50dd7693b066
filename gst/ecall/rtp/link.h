/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One end of a VoIP bearer for the length of a call, in frames of 20 ms at its codec's rate. */
#pragma once

#include "playout.h"

#include <gio/gio.h>

#define RTP_FRAME_US (G_USEC_PER_SEC / SPEECH_FRAMES_PER_S)
#define RTP_AMR_12_2_MODE 7
#define RTP_AMR_WB_12_65_MODE 2

typedef struct {
  RtpFormat format; /* AMR, AMR-WB or G.711 */
  guint payload_type;
  int amr_mode; /* the frame type index that we send */
  gboolean takes_that_mode_only;
  guint buffer_ms;
  guint jitter_ms; /* each packet sent is held back by a random time up to this */
  guint32 seed;
  gboolean is_simulated; /* times are the caller's own, and not the monotonic clock's */
} RtpSettings;

typedef struct RtpLink RtpLink;

/* Borrows @socket, which is bound and does not block. Discards what has arrived so far. */
RtpLink *rtp_link_new (
    GSocket *socket, GInetSocketAddress *peer, const RtpSettings *settings, GError **error);
void rtp_link_free (RtpLink *link);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (RtpLink, rtp_link_free)

/* Whether this build has the format's codec. */
gboolean rtp_link_supports (RtpFormat format);

/* What its encoder looks ahead. */
double rtp_link_get_codec_delay_ms (const RtpLink *link);

/* Takes packets from this host too, as when they pass a NAT. */
void rtp_link_allow (RtpLink *link, GInetAddress *host);

/* Takes in what has arrived, and gives the frame that ends at @now_us. */
void rtp_link_read (RtpLink *link, gint16 *frame, gint64 now_us);

/* Queues a frame for rtp_link_service(). For NULL, only its time passes. */
void rtp_link_write (RtpLink *link, const gint16 *frame, gint64 now_us);

/* Sends the packets that are due. One that cannot be sent is dropped. */
gboolean rtp_link_service (RtpLink *link, gint64 now_us, GError **error);

void rtp_link_resync (RtpLink *link);
RtpCounts rtp_link_counts (const RtpLink *link);
