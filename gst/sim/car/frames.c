/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "config.h"

#include "frames.h"

#include <gst/sim/error.h>

#include <math.h>
#include <string.h>

#ifdef HAVE_SPEEXDSP
#include <speex/speex_echo.h>
#include <speex/speex_preprocess.h>
#endif

#define FULL_SCALE 32768.0F
#define SPEEX_FRAMES_PER_S 100
#define SPEEX_TAIL_FRAMES 8
/* At full volume the echo is louder than G.711 can carry, so the canceller works 12 dB lower. */
#define SPEEX_HEADROOM 4

struct IvsFramed {
  guint length, filled, delay;
  float full_scale;
  gint16 samples[SPEECH_MAX_FRAME_SAMPLES]; /* the last frame's output, giving way to new input */
  gint16 played[SPEECH_MAX_FRAME_SAMPLES];
  void (*process_frame) (IvsFramed *framed);
  SpeechCodec *codec;
#ifdef HAVE_SPEEXDSP
  SpeexEchoState *canceller;
  SpeexPreprocessState *suppressor;
#endif
};

static void
code_frame (IvsFramed *framed)
{
  speech_codec_process (framed->codec, framed->samples);
}

IvsFramed *
ivs_framed_new_codec (SpeechCodecId codec, GError **error)
{
  const SpeechCodecInfo *info = speech_codec_info (codec);
  const guint length = info->rate_hz / SPEECH_FRAMES_PER_S;
  /* 6.9: DTX is off. */
  const IvsFramed framed = { .length = length,
    .delay = length + info->delay_samples,
    .full_scale = FULL_SCALE,
    .process_frame = code_frame,
    .codec = speech_codec_new (codec, FALSE, error) };

  return framed.codec ? g_memdup2 (&framed, sizeof framed) : NULL;
}

#ifdef HAVE_SPEEXDSP
static void
cancel_frame (IvsFramed *framed)
{
  gint16 cancelled[SPEECH_MAX_FRAME_SAMPLES];

  speex_echo_cancellation (framed->canceller, framed->samples, framed->played, cancelled);
  speex_preprocess_run (framed->suppressor, cancelled);
  memcpy (framed->samples, cancelled, framed->length * sizeof *cancelled);
}

IvsFramed *
ivs_framed_new_speex (guint rate_hz, GError **error)
{
  IvsFramed *framed = g_new0 (IvsFramed, 1);
  int rate = (int) rate_hz, length = rate / SPEEX_FRAMES_PER_S, noise_suppression_db = 0;

  framed->length = length;
  /* The suppressor overlaps its frames, which takes a second one. */
  framed->delay = 2 * length;
  framed->full_scale = FULL_SCALE / SPEEX_HEADROOM;
  framed->process_frame = cancel_frame;
  framed->canceller = speex_echo_state_init (length, SPEEX_TAIL_FRAMES * length);
  speex_echo_ctl (framed->canceller, SPEEX_ECHO_SET_SAMPLING_RATE, &rate);
  framed->suppressor = speex_preprocess_state_init (length, rate);
  speex_preprocess_ctl (framed->suppressor, SPEEX_PREPROCESS_SET_ECHO_STATE, framed->canceller);
  /* 8.11.1: an emergency call passes the background noise on. */
  speex_preprocess_ctl (
      framed->suppressor, SPEEX_PREPROCESS_SET_NOISE_SUPPRESS, &noise_suppression_db);
  return framed;
}
#else
IvsFramed *
ivs_framed_new_speex (guint rate_hz, GError **error)
{
  g_set_error (error, SIM_ERROR, SIM_ERROR_SETTING,
      "canceller=speex is not in this build. Install libspeexdsp-dev and build again, or use "
      "canceller=ideal.");
  return NULL;
}
#endif

void
ivs_framed_free (IvsFramed *framed)
{
  if (!framed)
    return;
  g_clear_pointer (&framed->codec, speech_codec_free);
#ifdef HAVE_SPEEXDSP
  g_clear_pointer (&framed->suppressor, speex_preprocess_state_destroy);
  g_clear_pointer (&framed->canceller, speex_echo_state_destroy);
#endif
  g_free (framed);
}

guint
ivs_framed_get_delay (const IvsFramed *framed)
{
  return framed ? framed->delay : 0;
}

static gint16
quantise (float sample)
{
  return (gint16) lrintf (CLAMP (sample, G_MININT16, G_MAXINT16));
}

void
ivs_framed_process (IvsFramed *framed, float *samples, const float *played, gsize count)
{
  for (gsize i = 0; i < count; i++) {
    const gint16 finished = framed->samples[framed->filled];

    framed->samples[framed->filled] = quantise (samples[i] * framed->full_scale);
    if (played)
      framed->played[framed->filled] = quantise (played[i] * framed->full_scale);
    samples[i] = (float) finished / framed->full_scale;
    if (++framed->filled == framed->length) {
      framed->process_frame (framed);
      framed->filled = 0;
    }
  }
}
