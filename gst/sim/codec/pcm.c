/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The codecs without state: linear PCM and G.711 A-law. A bad frame becomes silence. */
#include "backend.h"

#include <string.h>

#define LINEAR_FRAME_BYTES (SPEECH_NARROW_FRAME_SAMPLES * sizeof (gint16))
#define ALAW_POSITIVE 0x80
#define ALAW_EVEN_BITS 0x55 /* inverted on the line */
#define ULAW_NEGATIVE 0x80
#define ULAW_BIAS 33
#define ULAW_MAX_BIASED 0x1fffU

static void
linear_encode (gpointer state, const gint16 *samples, SpeechFrame *frame)
{
  frame->size = LINEAR_FRAME_BYTES;
  memcpy (frame->bytes, samples, LINEAR_FRAME_BYTES);
}

static void
linear_decode (gpointer state, const SpeechFrame *frame, gint16 *samples)
{
  if (frame->bad)
    memset (samples, 0, LINEAR_FRAME_BYTES);
  else
    memcpy (samples, frame->bytes, LINEAR_FRAME_BYTES);
}

/* G.711 table 1: a sign, one of 8 segments, and one of 16 steps. The first two segments have the
 * same step, and each later one doubles it. */
static guint8
alaw_compress (gint16 sample)
{
  guint steps = (guint) (sample < 0 ? ~sample : sample) >> 4;
  guint segment = steps < 16 ? 0 : g_bit_storage (steps) - 4;
  guint step = (segment ? steps >> (segment - 1) : steps) & 15;

  return (guint8) (((sample < 0 ? 0 : ALAW_POSITIVE) | segment << 4 | step) ^ ALAW_EVEN_BITS);
}

gint16
speech_alaw_expand (guint8 code)
{
  int bits = code ^ ALAW_EVEN_BITS;
  int segment = bits >> 4 & 7;
  int middle = (bits & 15) * 16 + 8;
  int magnitude = segment ? (middle + 256) << (segment - 1) : middle;

  return (gint16) (bits & ALAW_POSITIVE ? magnitude : -magnitude);
}

/* G.711 table 2: all bits are inverted, and the segments double from a bias of 33. */
gint16
speech_ulaw_expand (guint8 code)
{
  int bits = ~code & 0xff;
  int magnitude = 4 * (((2 * (bits & 15) + ULAW_BIAS) << (bits >> 4 & 7)) - ULAW_BIAS);

  return (gint16) (bits & ULAW_NEGATIVE ? -magnitude : magnitude);
}

guint8
speech_ulaw_compress (gint16 sample)
{
  guint biased = MIN (((guint) (sample < 0 ? ~sample : sample) >> 2) + ULAW_BIAS, ULAW_MAX_BIASED);
  guint segment = g_bit_storage (biased) - 6;

  return (guint8) ~(
      (sample < 0 ? ULAW_NEGATIVE : 0) | segment << 4 | (biased >> (segment + 1) & 15));
}

static void
g711_encode (gpointer state, const gint16 *samples, SpeechFrame *frame)
{
  frame->size = SPEECH_NARROW_FRAME_SAMPLES;
  for (int i = 0; i < SPEECH_NARROW_FRAME_SAMPLES; i++)
    frame->bytes[i] = alaw_compress (samples[i]);
}

static void
g711_decode (gpointer state, const SpeechFrame *frame, gint16 *samples)
{
  for (int i = 0; i < SPEECH_NARROW_FRAME_SAMPLES; i++)
    samples[i] = (gint16) (frame->bad ? 0 : speech_alaw_expand (frame->bytes[i]));
}

const SpeechBackend speech_backend_linear = { NULL, NULL, linear_encode, linear_decode };
const SpeechBackend speech_backend_g711 = { NULL, NULL, g711_encode, g711_decode };
