/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A de-jitter buffer with a fixed delay, so that it never warps time. The first packet sets its
 * timing. So does a run of packets that do not fit it, and that is counted as a restart. */
#pragma once

#include "format.h"

typedef struct {
  guint received; /* from the peer's host */
  guint usable; /* in the agreed format */
  guint lost, late, restarts;
  guint other_mode;
  guint sent;
} RtpCounts;

typedef struct {
  guint32 ssrc, timestamp;
  guint16 sequence;
  GBytes *payload;
  guint samples;
  gint64 arrival_us;
} RtpArrival;

typedef struct RtpPlayout RtpPlayout;

/* It adds to @counts, which must outlive it. */
RtpPlayout *rtp_playout_new (RtpFormat format, guint delay_ms, RtpCounts *counts);
void rtp_playout_free (RtpPlayout *playout);

/* Says that the next sample to be read belongs to that time. */
void rtp_playout_set_time (RtpPlayout *playout, gint64 time_us);

void rtp_playout_put (RtpPlayout *playout, const RtpArrival *packet);
void rtp_playout_read (RtpPlayout *playout, gint16 *samples, guint count);

/* Undoes the drift of the two clocks: the median of the last packets now waits the set delay. */
void rtp_playout_resync (RtpPlayout *playout);
