/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ramp.h"

#include "parameters.h"

#include <gst/dsp/scan.h>
#include <gst/dsp/stream/gain.h>

/* This much of the soft consonants is kept on each side. */
#define CONSONANT_S 0.05
#define PAUSE_S (P1140_RAMP_PERIOD_S - P1140_CSS_ACTIVE_S)

static DspSpan
find_loudest_word (DspSignal recording)
{
  g_autoptr (DspScan) scan = dsp_scan_new (recording);
  g_autoptr (GArray) words = dsp_scan_bursts (scan, scan->active_power, 0.03, 0.1);
  DspSpan loudest = { 0, 0 };

  for (guint i = 0; i < words->len; i++) {
    const DspSpan word = g_array_index (words, DspSpan, i);
    if (dsp_scan_loud_power (scan, word) > dsp_scan_loud_power (scan, loudest))
      loudest = word;
  }
  return dsp_scan_core (scan, loudest, P1140_WORD_RANGE_DB);
}

P1140Sound
p1140_ramp_new_of_word (DspSignal recording)
{
  const DspSpan core = find_loudest_word (recording);
  const double core_s = (double) (core.end - core.first) / recording.rate_hz;
  const gssize margin = dsp_signal_count (recording, CONSONANT_S);
  const DspSignal word = dsp_signal_slice (recording, core.first - margin, core.end + margin);
  /* Whole blocks of a scan, so that each word is cut into blocks alike. */
  const double period_s =
      ceil ((dsp_signal_duration_s (word) + PAUSE_S) / DSP_SCAN_BLOCK_S) * DSP_SCAN_BLOCK_S;

  if (core_s < P1140_SHORTEST_WORD_S || core_s > P1140_LONGEST_WORD_S)
    return (P1140Sound){ 0 };

  const P1140Sound ramp = p1140_sound_new (P1140_RAMP_BURSTS * period_s, recording.rate_hz);
  for (int i = 0; i < P1140_RAMP_BURSTS; i++) {
    const P1140Sound place = p1140_sound_part (ramp, i * period_s, dsp_signal_duration_s (word));

    p1140_sound_fill (place, word, 0);
    p1140_sound_fade_in (place);
    p1140_sound_fade_out (place);
    p1140_sound_scale (place, dsp_db_to_gain (i * P1140_RAMP_STEP_DB));
  }
  return ramp;
}

DspSignal
p1140_ramp_first_word (DspSignal ramp)
{
  const DspSignal period =
      dsp_signal_slice (ramp, 0, dsp_signal_count (ramp, P1140_LONGEST_WORD_S + 2 * CONSONANT_S));
  g_autoptr (DspScan) scan = dsp_scan_new (period);
  const DspSpan core = dsp_scan_core (scan, dsp_scan_all (scan), P1140_WORD_RANGE_DB);

  return dsp_signal_slice (ramp, core.first, core.end);
}
