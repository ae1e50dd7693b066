/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns the RTP payloads of one direction into samples, whatever their format and mode. */
#pragma once

#include "format.h"

typedef struct RtpDecoder RtpDecoder;

RtpDecoder *rtp_decoder_new (void);
void rtp_decoder_free (RtpDecoder *decoder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (RtpDecoder, rtp_decoder_free)

/* @samples has room for rtp_format_count_samples(), which is not 0. The first @skip of them were
 * decoded from an earlier packet, and are left alone. Fails if this build lacks the codec. */
gboolean rtp_decoder_decode (RtpDecoder *decoder, RtpFormat format, const guint8 *data, gsize size,
    gsize skip, gint16 *samples, GError **error);

/* Fills the start of a hole after the last payload, in silent @samples at that payload's rate, with
 * the codec's own concealment or comfort noise. G.711 has none. */
void rtp_decoder_conceal (RtpDecoder *decoder, gint16 *samples, gsize count);
