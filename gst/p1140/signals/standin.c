/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "standin.h"

#include <gst/dsp/stream/gain.h>

#include <math.h>

#define RAISED_SPEED 1.25
#define COMPRESSED_CREST_DB 14.8
#define COMPRESSOR_SMOOTHING_S 0.004
/* Against the mean power. Softer sounds are not raised any further. */
#define COMPRESSOR_THRESHOLD 0.01F

P1140Sound
p1140_stand_in_new (DspSignal reel, const P1140Segment *segments, guint raised, guint rate_hz)
{
  const DspSignal faster = { reel.samples, reel.length, (guint) (reel.rate_hz * RAISED_SPEED) };
  g_auto (P1140Sound) low_voice = p1140_sound_resample (reel, rate_hz);
  g_auto (P1140Sound) high_voice = p1140_sound_resample (faster, rate_hz);
  const P1140Sound sound = p1140_sound_new (P1140_SPEECH_S, rate_hz);
  gsize used[2] = { 0, 0 };

  for (int i = 0; i < P1140_SPEECH_SEGMENTS; i++) {
    const guint voice = (raised >> i) & 1;
    const P1140Sound part =
        p1140_sound_part (sound, segments[i].start_s, segments[i].end_s - segments[i].start_s);

    p1140_sound_fill (part, p1140_sound_view (voice ? high_voice : low_voice), used[voice]);
    p1140_sound_fade_in (part);
    p1140_sound_fade_out (part);
    p1140_sound_normalise (part);
    used[voice] += part.length;
  }
  return sound;
}

/* The envelope is smoothed both ways, so that it has no lag. */
void
p1140_stand_in_even_out (P1140Sound speech)
{
  const float weight = (float) (1 / (COMPRESSOR_SMOOTHING_S * speech.rate_hz));
  g_autofree float *envelope = g_new (float, speech.length);
  float power = 0;

  p1140_sound_normalise (speech);
  for (gsize i = 0; i < speech.length; i++) {
    power += weight * (speech.samples[i] * speech.samples[i] + COMPRESSOR_THRESHOLD - power);
    envelope[i] = power;
  }
  for (gsize i = speech.length; i-- > 0;) {
    power += weight * (envelope[i] - power);
    speech.samples[i] /= sqrtf (sqrtf (power));
  }
}

void
p1140_stand_in_compress (P1140Sound speech)
{
  const float limit = (float) dsp_db_to_gain (COMPRESSED_CREST_DB);

  p1140_stand_in_even_out (speech);
  p1140_sound_normalise (speech);
  for (gsize i = 0; i < speech.length; i++) {
    const float square = speech.samples[i] * speech.samples[i] / (limit * limit);

    speech.samples[i] /= sqrtf (sqrtf (1 + square * square));
  }
}
