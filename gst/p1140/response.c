/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "response.h"

#include "channel.h"
#include "signals/sound.h"

#include <string.h>

#define SHORTEST_SILENCE_S 0.001

/* Tests tell a muted path or a hole by its exact zeros, which a filter would smear. */
static void
keep_silences (DspSignal before, float *after)
{
  const gsize shortest = (gsize) dsp_signal_count (before, SHORTEST_SILENCE_S);

  for (gsize first = 0, end = 0; first < before.length; first = ++end) {
    while (end < before.length && before.samples[end] == 0)
      end++;
    if (end - first >= shortest)
      memset (after + first, 0, (end - first) * sizeof *after);
  }
}

static P1140Channel
without_response (const P1140Channel *channel)
{
  const DspCurve curve = channel->equalisation;
  /* Meters that share the samples may have different curves. */
  g_autofree char *key = g_compute_checksum_for_data (
      G_CHECKSUM_SHA256, (const guchar *) curve.points, curve.n_points * sizeof *curve.points);
  P1140Channel flat = p1140_find_derived (channel, key);

  if (!flat.memo) {
    P1140Sound sound = p1140_sound_resample (channel->signal, channel->signal.rate_hz);

    p1140_sound_equalise (&sound, curve);
    keep_silences (channel->signal, sound.samples);
    flat = p1140_derive (channel, key, sound.samples, sound.length);
  }
  flat.equalisation = (DspCurve){ NULL, 0 };
  return flat;
}

void
p1140_take_off_responses (const P1140Test *test, P1140Recording *recording)
{
  for (P1140Slot slot = 0; slot < P1140_N_SLOTS; slot++) {
    P1140Channel *channel = &recording->channels[slot];

    if (channel->memo && channel->signal.length > 0 && channel->equalisation.n_points > 0 &&
        !p1140_point_is_ear (test->points[slot]))
      *channel = without_response (channel);
  }
}
