/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The RTP streams of a capture: what one end sent to another during one call. */
#pragma once

#include "offers.h"

typedef struct {
  gint64 time_us;
  guint32 ssrc, timestamp;
  guint32 offset, size; /* of the payload, in the collector's store */
  guint32 samples; /* 0 unless it is speech that we can decode */
  guint16 sequence;
  guint8 type;
  guint8 format; /* an RtpFormat */
  gboolean is_cut;
} RtpRecord;

typedef struct {
  CaptureFlow flow;
  const SipDialog *dialog; /* or NULL */
  GArray *records; /* of RtpRecord, as captured */
  gint64 first_us, last_us;
  guint formats; /* a bit for each RtpFormat of speech in it */
  guint unreadable; /* packets of speech that we cannot decode */
  char *why_unreadable; /* of the first kind of those, or NULL */
  gboolean contradicts_sdp; /* its AMR is not packed as the SDP says */
} RtpStream;

static inline const RtpRecord *
rtp_stream_record (const RtpStream *stream, guint index)
{
  return &g_array_index (stream->records, RtpRecord, index);
}

typedef struct RtpCollector RtpCollector;

RtpCollector *rtp_collector_new (void);
void rtp_collector_free (RtpCollector *collector);

/* Keeps a UDP datagram if it may be RTP. */
void rtp_collector_take (RtpCollector *collector, const CapturePacket *packet);

/* Roughly how much memory it takes. */
gsize rtp_collector_get_bytes (const RtpCollector *collector);

const guint8 *rtp_collector_get_payload (const RtpCollector *collector, const RtpRecord *record);

/* Gives the RtpStreams with audio, by their start. Call it once, after the last packet. */
GPtrArray *rtp_collector_finish (RtpCollector *collector, const MediaOffers *offers);
