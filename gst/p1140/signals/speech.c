/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "speech.h"

#include <string.h>

/* Half of the pause between two sentences. */
#define MARGIN_S 0.25

/* Where the 5 ms level of the ITU's files is above -60 dBov. */
const P1140Segment p1140_single_talk_segments[] = { { 0.50, 2.87 }, { 3.37, 5.12 }, { 5.63, 7.85 },
  { 8.36, 10.49 }, { 10.99, 13.34 }, { 13.84, 16.64 }, { 17.14, 19.36 }, { 20.00, 22.20 },
  { 22.70, 25.52 }, { 26.04, 28.74 }, { 29.29, 31.99 }, { 32.49, 34.91 } };

const P1140Segment p1140_competing_segments[] = { { 2.90, 3.38 }, { 4.85, 5.33 }, { 6.55, 7.03 },
  { 8.13, 8.75 }, { 10.46, 11.07 }, { 12.90, 13.51 }, { 15.12, 15.74 }, { 17.12, 17.60 },
  { 21.33, 23.64 }, { 24.64, 26.76 }, { 28.00, 30.06 }, { 30.95, 33.37 } };

static double
duration_with_margins_s (P1140Segment segment)
{
  return segment.end_s - segment.start_s + 2 * MARGIN_S;
}

P1140Sound
p1140_speech_select (DspSignal sequence, const P1140Segment *segments, guint chosen)
{
  double total_s = 0, position_s = 0;

  for (int i = 0; i < P1140_SPEECH_SEGMENTS; i++)
    if (chosen & (1U << i))
      total_s += duration_with_margins_s (segments[i]);

  const P1140Sound sound = p1140_sound_new (total_s, sequence.rate_hz);

  for (int i = 0; i < P1140_SPEECH_SEGMENTS; i++) {
    if (chosen & (1U << i)) {
      const double duration_s = duration_with_margins_s (segments[i]);

      p1140_sound_fill (p1140_sound_part (sound, position_s, duration_s), sequence,
          dsp_signal_count (sequence, segments[i].start_s - MARGIN_S));
      position_s += duration_s;
    }
  }
  return sound;
}
