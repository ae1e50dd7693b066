/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "config.h"

#include "speechcodec.h"

#include "backend.h"

struct SpeechCodec {
  const SpeechBackend *backend;
  gpointer state;
};

/* AMR looks 5 ms ahead. AMR-WB does too, and its two resampling filters add 15 samples. */
#define AMR(rate, mode, bits) \
  { \
    "amr-" rate, "AMR at " rate " kbit/s", SPEECH_FAMILY_AMR, mode, bits, 8000, 40 \
  }
#define AMR_WB(rate, mode, bits) \
  { \
    "amr-wb-" rate, "AMR-WB at " rate " kbit/s", SPEECH_FAMILY_AMR_WB, mode, bits, 16000, 95 \
  }

static const SpeechCodecInfo codecs[SPEECH_CODEC_COUNT] = {
  [SPEECH_CODEC_NONE] = { "none", "No codec", SPEECH_FAMILY_LINEAR, 0, 2560, 8000, 0 },
  [SPEECH_CODEC_G711] = { "g711", "G.711 A-law", SPEECH_FAMILY_G711, 0, 1280, 8000, 0 },
  [SPEECH_CODEC_GSM_FR] = { "gsm-fr", "GSM full rate", SPEECH_FAMILY_GSM_FR, 0, 260, 8000, 0 },
  [SPEECH_CODEC_AMR_4_75] = AMR ("4.75", 0, 95),
  [SPEECH_CODEC_AMR_5_15] = AMR ("5.15", 1, 103),
  [SPEECH_CODEC_AMR_5_9] = AMR ("5.9", 2, 118),
  [SPEECH_CODEC_AMR_6_7] = AMR ("6.7", 3, 134),
  [SPEECH_CODEC_AMR_7_4] = AMR ("7.4", 4, 148),
  [SPEECH_CODEC_AMR_7_95] = AMR ("7.95", 5, 159),
  [SPEECH_CODEC_AMR_10_2] = AMR ("10.2", 6, 204),
  [SPEECH_CODEC_AMR_12_2] = AMR ("12.2", 7, 244),
  [SPEECH_CODEC_AMR_WB_6_6] = AMR_WB ("6.6", 0, 132),
  [SPEECH_CODEC_AMR_WB_12_65] = AMR_WB ("12.65", 2, 253),
  [SPEECH_CODEC_AMR_WB_23_85] = AMR_WB ("23.85", 8, 477),
};

static const SpeechBackend *const backends[SPEECH_FAMILY_AMR_WB + 1] = {
  [SPEECH_FAMILY_LINEAR] = &speech_backend_linear,
  [SPEECH_FAMILY_G711] = &speech_backend_g711,
#ifdef HAVE_GSM
  [SPEECH_FAMILY_GSM_FR] = &speech_backend_gsm_fr,
#endif
#ifdef HAVE_AMRNB
  [SPEECH_FAMILY_AMR] = &speech_backend_amr,
#endif
#ifdef HAVE_AMRWB
  [SPEECH_FAMILY_AMR_WB] = &speech_backend_amr_wb,
#endif
};

static const char *const packages[G_N_ELEMENTS (backends)] = {
  [SPEECH_FAMILY_GSM_FR] = "libgsm1-dev",
  [SPEECH_FAMILY_AMR] = "libopencore-amrnb-dev",
  [SPEECH_FAMILY_AMR_WB] = "libopencore-amrwb-dev and libvo-amrwbenc-dev",
};

GQuark
speech_codec_error_quark (void)
{
  return g_quark_from_static_string ("speech-codec-error");
}

const SpeechCodecInfo *
speech_codec_info (SpeechCodecId id)
{
  return &codecs[id];
}

GType
speech_codec_register_enum (const char *type_name, int max_rate_hz)
{
  GEnumValue *values = g_new0 (GEnumValue, SPEECH_CODEC_COUNT + 1);
  int count = 0;

  for (int id = 0; id < SPEECH_CODEC_COUNT; id++)
    if (codecs[id].rate_hz <= max_rate_hz)
      values[count++] = (GEnumValue){ id, codecs[id].description, codecs[id].nick };
  return g_enum_register_static (type_name, values);
}

gboolean
speech_codec_is_built (SpeechCodecId id)
{
  return backends[codecs[id].family] != NULL;
}

SpeechCodec *
speech_codec_new (SpeechCodecId id, gboolean dtx, GError **error)
{
  const SpeechCodecInfo *info = &codecs[id];
  const SpeechBackend *backend = backends[info->family];

  if (!backend) {
    g_set_error (error, SPEECH_CODEC_ERROR, SPEECH_CODEC_ERROR_NOT_BUILT,
        "The codec %s is not in this build. Install %s and build gst-ecall again, or choose "
        "another codec.",
        info->nick, packages[info->family]);
    return NULL;
  }

  gpointer state = backend->open ? backend->open (info->mode, dtx) : NULL;
  if (backend->open && !state) {
    g_set_error (error, SPEECH_CODEC_ERROR, SPEECH_CODEC_ERROR_FAILED,
        "The library of the codec %s could not start: memory is short.", info->nick);
    return NULL;
  }

  SpeechCodec *codec = g_new (SpeechCodec, 1);
  *codec = (SpeechCodec){ backend, state };
  return codec;
}

void
speech_codec_free (SpeechCodec *codec)
{
  if (codec && codec->state)
    codec->backend->close (codec->state);
  g_free (codec);
}

void
speech_codec_set_mode (SpeechCodec *codec, int mode)
{
  codec->backend->set_mode (codec->state, mode);
}

void
speech_codec_encode (SpeechCodec *codec, const gint16 *samples, SpeechFrame *frame)
{
  *frame = (SpeechFrame){ .type = SPEECH_FRAME_SPEECH };
  codec->backend->encode (codec->state, samples, frame);
}

void
speech_codec_decode (SpeechCodec *codec, const SpeechFrame *frame, gint16 *samples)
{
  codec->backend->decode (codec->state, frame, samples);
}

void
speech_codec_process (SpeechCodec *codec, gint16 *samples)
{
  SpeechFrame frame;

  speech_codec_encode (codec, samples, &frame);
  speech_codec_decode (codec, &frame, samples);
}
