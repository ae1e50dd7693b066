/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "decoder.h"

#include <string.h>

#define MAX_CONCEALED_FRAMES (2 * SPEECH_FRAMES_PER_S)

struct RtpDecoder {
  SpeechCodec *codec; /* of the last payload; NULL for G.711 */
  SpeechCodecId id;
};

RtpDecoder *
rtp_decoder_new (void)
{
  return g_new0 (RtpDecoder, 1);
}

void
rtp_decoder_free (RtpDecoder *decoder)
{
  speech_codec_free (decoder->codec);
  g_free (decoder);
}

static gsize
frame_samples (const RtpDecoder *self)
{
  return speech_codec_info (self->id)->rate_hz / SPEECH_FRAMES_PER_S;
}

static gboolean
choose_codec (RtpDecoder *self, RtpFormat format, GError **error)
{
  SpeechCodecId id = format == RTP_FORMAT_GSM ? SPEECH_CODEC_GSM_FR
      : rtp_format_packing (format).wideband  ? SPEECH_CODEC_AMR_WB_12_65
                                              : SPEECH_CODEC_AMR_12_2;

  if (self->codec && self->id == id)
    return TRUE;
  speech_codec_free (self->codec);
  self->id = id;
  self->codec = speech_codec_new (id, FALSE, error);
  return self->codec != NULL;
}

static void
decode_gsm (RtpDecoder *self, const guint8 *data, gsize size, gsize skip, gint16 *samples)
{
  for (gsize i = 0; i < size / RTP_GSM_FRAME_BYTES; i++) {
    SpeechFrame frame = { .size = RTP_GSM_FRAME_BYTES };

    memcpy (frame.bytes, data + i * RTP_GSM_FRAME_BYTES, RTP_GSM_FRAME_BYTES);
    if (i * frame_samples (self) >= skip)
      speech_codec_decode (self->codec, &frame, samples + i * frame_samples (self));
  }
}

static void
decode_amr (RtpDecoder *self, const AmrPayload *payload, gsize skip, gint16 *samples)
{
  for (guint i = 0; i < payload->count; i++) {
    if (i * frame_samples (self) < skip)
      continue;
    if (payload->frames[i].type == SPEECH_FRAME_SPEECH)
      speech_codec_set_mode (self->codec, payload->modes[i]);
    speech_codec_decode (self->codec, &payload->frames[i], samples + i * frame_samples (self));
  }
}

gboolean
rtp_decoder_decode (RtpDecoder *decoder, RtpFormat format, const guint8 *data, gsize size,
    gsize skip, gint16 *samples, GError **error)
{
  AmrPayload payload;

  if (format == RTP_FORMAT_PCMU || format == RTP_FORMAT_PCMA) {
    g_clear_pointer (&decoder->codec, speech_codec_free);
    for (gsize i = skip; i < size; i++)
      samples[i] = (format == RTP_FORMAT_PCMU ? speech_ulaw_expand : speech_alaw_expand) (data[i]);
    return TRUE;
  }
  if (!choose_codec (decoder, format, error))
    return FALSE;
  if (format == RTP_FORMAT_GSM)
    decode_gsm (decoder, data, size, skip, samples);
  else if (amr_payload_unpack (data, size, rtp_format_packing (format), &payload))
    decode_amr (decoder, &payload, skip, samples);
  return TRUE;
}

void
rtp_decoder_conceal (RtpDecoder *decoder, gint16 *samples, gsize count)
{
  static const SpeechFrame missing = { .type = SPEECH_FRAME_NO_DATA, .bad = TRUE };
  gsize frames = decoder->codec ? MIN (count / frame_samples (decoder), MAX_CONCEALED_FRAMES) : 0;

  for (gsize i = 0; i < frames; i++)
    speech_codec_decode (decoder->codec, &missing, samples + i * frame_samples (decoder));
}
