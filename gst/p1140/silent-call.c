/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.11.1: whether background noise is passed on as it is. */
#include "trace.h"

#include <gst/dsp/filter.h>

#define LIMIT_DB 10.0
#define TIME_CONSTANT_S 0.125
/* Time enough for the filter and the average to settle. */
#define LEAD_S 1.6
/* A noise that fades in seems to start this much late. */
#define END_DOUBT_S 0.1
#define DEEPEST_LOSS_DB 150.0F

static void
analyse (const P1140Input *input, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *uplink = p1140_measured (input);
  const P1140Settings *settings = &input->settings;
  const DspSignal x = reference->signal;
  const gssize onset = p1140_noise_onset (reference, settings->to_s);
  const DspSpan span = { onset + dsp_signal_count (x, settings->from_s),
    onset + dsp_signal_count (x, settings->to_s) };
  DspAlignment alignment;

  if (!p1140_require_stimulus (input, 1, result))
    return;
  if (!p1140_require_aligned (reference, uplink, &alignment, result))
    return;
  const gssize slack = dsp_signal_count (x, END_DOUBT_S);
  if (span.end > dsp_scan_extent (p1140_scan (reference), 0).end + slack ||
      dsp_alignment_map (&alignment, x, span.first) < 0 ||
      dsp_alignment_map (&alignment, x, span.end) > (gssize) uplink->signal.length + slack) {
    p1140_invalid (result, "too-short",
        "Too short: the recording does not hold the noise from %g to %g s after its start. Record "
        "all of it, or set from-s and to-s.",
        settings->from_s, settings->to_s);
    return;
  }

  const gssize lead = MIN (dsp_signal_count (x, LEAD_S), span.first);
  DspSignal noise = dsp_signal_slice (x, span.first - lead, span.end + dsp_signal_count (x, 0.1));
  g_autofree float *filtered = dsp_filter_by_weighting (noise, dsp_weighting_irs_send_db);
  noise.samples = filtered;
  g_auto (P1140Trace) cabin =
      p1140_trace (noise, lead, span.end - span.first, TIME_CONSTANT_S, reference->scale_db);
  g_auto (P1140Trace) gain =
      p1140_aligned_trace (input, P1140_MEASURED, uplink, &alignment, span, TIME_CONSTANT_S);
  for (gsize i = 0; i < gain.count; i++) {
    const float db = gain.db[i] + (float) P1140_DBM0_IN_DBV - cabin.db[i];
    gain.db[i] = db < -DEEPEST_LOSS_DB ? -DEEPEST_LOSS_DB : db;
  }

  const P1140Limit extremes = p1140_trace_extremes (&gain);
  const double middle_db = (extremes.max + extremes.min) / 2;
  if (extremes.max == -DEEPEST_LOSS_DB) {
    p1140_invalid (result, "dead-channel",
        "There is only digital silence on %s from %g to %g s: no noise is sent at all. Check the "
        "call, and the unit's noise gate.",
        uplink->name, settings->from_s, settings->to_s);
    return;
  }
  p1140_set_value (result, extremes.max - extremes.min, "dB");
  p1140_check (result, P1140_SHALL, "Level variation", result->value, "dB", P1140_BELOW (LIMIT_DB));
  p1140_detail (result, "noise-start-s",
      (double) onset / x.rate_hz + (reference->separate ? 0 : input->start_s));
  p1140_detail (result, "delay-ms", 1000 * alignment.lag_s);
  p1140_detail (result, "drift-ppm", 1e6 * alignment.drift);
  p1140_draw_trace (input, "Uplink against cabin noise", "dBV/Pa", &gain, span.first,
      P1140_WITHIN (middle_db, LIMIT_DB / 2), result);
}

const P1140Test p1140_test_silent_call = {
  .name = "send",
  .title = "Silent call",
  .clause = "8.11.1",
  .points = { P1140_POINT_CABIN, P1140_POINT_UPLINK },
  .analyse = analyse,
};
