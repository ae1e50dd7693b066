/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where each packet of one direction belongs in time.
 *
 * RTP's own timestamps place the packets against each other, so jitter and order change nothing.
 * The capture's clock only places a whole run of them: by its quickest packet. */
#pragma once

#include "streams.h"

#define TIMELINE_RATE_HZ 16000

typedef struct {
  const RtpRecord *record;
  gint64 position; /* in samples at TIMELINE_RATE_HZ, from the origin; may be a little below 0 */
  guint run; /* packets whose timestamps count on from each other have the same */
} PlacedPacket;

typedef struct {
  GArray *packets; /* of PlacedPacket with speech, by position */
  guint received, lost, duplicates, reordered, events;
  guint runs;
  guint collided; /* for the decoder to count: packets that lie on those of another run */
  gboolean is_unpaced; /* the capture's times do not follow the audio's */
} Timeline;

/* @streams has the const RtpStreams of the direction. */
void timeline_init (Timeline *timeline, const GPtrArray *streams, gint64 origin_us);
void timeline_clear (Timeline *timeline);

/* In samples at TIMELINE_RATE_HZ. */
gint64 placed_packet_end (const PlacedPacket *packet);
