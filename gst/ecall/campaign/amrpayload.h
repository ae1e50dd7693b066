/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* AMR in RTP (RFC 4867 4.3 and 4.4), without interleaving or frame CRCs. */
#pragma once

#include <gst/sim/codec/speechcodec.h>

#define AMR_PAYLOAD_CODEC SPEECH_CODEC_AMR_12_2 /* TS 26.269 6.2 */
#define AMR_PAYLOAD_MAX_FRAMES 12

typedef struct {
  guint count;
  gboolean other_mode; /* it has speech in another mode, which is given as bad frames */
  SpeechFrame frames[AMR_PAYLOAD_MAX_FRAMES];
} AmrPayload;

/* One speech frame, with no mode request. */
GBytes *amr_payload_pack (const SpeechFrame *frame, gboolean octet_aligned);

/* FALSE unless the length is exactly what the table of contents says. */
gboolean amr_payload_unpack (
    const guint8 *data, guint size, gboolean octet_aligned, AmrPayload *payload);
