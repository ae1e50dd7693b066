/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* AMR and AMR-WB in RTP (RFC 4867 4.3 and 4.4), without interleaving or frame CRCs. */
#pragma once

#include <gst/sim/codec/speechcodec.h>

#define AMR_PAYLOAD_MAX_FRAMES 12

typedef struct {
  gboolean wideband, octet_aligned;
} AmrPacking;

typedef struct {
  guint count;
  SpeechFrame frames[AMR_PAYLOAD_MAX_FRAMES];
  int modes[AMR_PAYLOAD_MAX_FRAMES]; /* the frame type index of each */
} AmrPayload;

/* One speech frame, with no mode request. */
GBytes *amr_payload_pack (const SpeechFrame *frame, int mode, AmrPacking packing);

/* FALSE unless the length is exactly what the table of contents says. */
gboolean amr_payload_unpack (
    const guint8 *data, guint size, AmrPacking packing, AmrPayload *payload);
