/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The speech codecs of a mobile call, one 20 ms frame at a time. */
#pragma once

#include <glib-object.h>

#define SPEECH_FRAMES_PER_S 50
#define SPEECH_NARROW_FRAME_SAMPLES 160
#define SPEECH_MAX_FRAME_SAMPLES 320

/* These numbers are the values of the elements' `codec` properties: add at the end only. */
typedef enum {
  SPEECH_CODEC_NONE,
  SPEECH_CODEC_G711,
  SPEECH_CODEC_GSM_FR,
  SPEECH_CODEC_AMR_4_75,
  SPEECH_CODEC_AMR_5_15,
  SPEECH_CODEC_AMR_5_9,
  SPEECH_CODEC_AMR_6_7,
  SPEECH_CODEC_AMR_7_4,
  SPEECH_CODEC_AMR_7_95,
  SPEECH_CODEC_AMR_10_2,
  SPEECH_CODEC_AMR_12_2,
  SPEECH_CODEC_AMR_WB_6_6,
  SPEECH_CODEC_AMR_WB_12_65,
  SPEECH_CODEC_AMR_WB_23_85,
  SPEECH_CODEC_COUNT
} SpeechCodecId;

typedef enum {
  SPEECH_FAMILY_LINEAR,
  SPEECH_FAMILY_G711,
  SPEECH_FAMILY_GSM_FR,
  SPEECH_FAMILY_AMR,
  SPEECH_FAMILY_AMR_WB
} SpeechFamily;

typedef struct {
  const char *nick;
  const char *description;
  SpeechFamily family;
  int mode; /* AMR and AMR-WB: the frame type index of TS 26.101 and TS 26.201 */
  int frame_bits;
  int rate_hz;
  int delay_samples; /* of encoder and decoder together, without the wait for a whole frame */
} SpeechCodecInfo;

typedef enum {
  SPEECH_FRAME_SPEECH,
  SPEECH_FRAME_SID, /* describes the background noise during DTX */
  SPEECH_FRAME_NO_DATA /* nothing is sent during DTX */
} SpeechFrameType;

/* A coded frame. The bytes are those of RFC 3551 (G.711, GSM) or of RFC 4867's storage format
 * without its header byte (AMR, AMR-WB). */
typedef struct {
  SpeechFrameType type;
  gboolean bad; /* set by a channel: the decoder ignores the bytes and conceals the frame */
  gsize size;
  guint8 bytes[SPEECH_MAX_FRAME_SAMPLES];
} SpeechFrame;

/* An encoder and its decoder, for one direction of a call. */
typedef struct SpeechCodec SpeechCodec;

#define SPEECH_CODEC_ERROR (speech_codec_error_quark ())
GQuark speech_codec_error_quark (void);
enum {
  SPEECH_CODEC_ERROR_NOT_BUILT,
  SPEECH_CODEC_ERROR_FAILED
};

const SpeechCodecInfo *speech_codec_info (SpeechCodecId id);

/* Registers the codecs up to @max_rate_hz as an enumeration for a property. Call it once a name. */
GType speech_codec_register_enum (const char *type_name, int max_rate_hz);

gboolean speech_codec_is_built (SpeechCodecId id);

/* Fails, naming the package to install, if the codec's library was absent from the build.
 * Only AMR and AMR-WB have @dtx. */
SpeechCodec *speech_codec_new (SpeechCodecId id, gboolean dtx, GError **error);
void speech_codec_free (SpeechCodec *codec);

/* AMR and AMR-WB only: the frame type index of the speech frames that follow. */
void speech_codec_set_mode (SpeechCodec *codec, int mode);

/* Each takes or gives rate_hz / SPEECH_FRAMES_PER_S samples. */
void speech_codec_encode (SpeechCodec *codec, const gint16 *samples, SpeechFrame *frame);
void speech_codec_decode (SpeechCodec *codec, const SpeechFrame *frame, gint16 *samples);

/* Encodes and decodes one frame in place, with no errors in between. */
void speech_codec_process (SpeechCodec *codec, gint16 *samples);

/* One sample of G.711. */
gint16 speech_alaw_expand (guint8 code);
gint16 speech_ulaw_expand (guint8 code);
guint8 speech_ulaw_compress (gint16 sample);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SpeechCodec, speech_codec_free)
