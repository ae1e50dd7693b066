/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.11.1: whether background noise is passed on as it is. */
#include "conditions.h"
#include "proof.h"
#include "trace.h"

#include <gst/dsp/filter.h>
#include <gst/dsp/level.h>

#define LIMIT_DB 10.0
#define TIME_CONSTANT_S 0.125
/* Time enough for the filter and the average to settle. */
#define LEAD_S 1.6
/* A noise that fades in seems to start this much late. */
#define END_DOUBT_S 0.1
#define DEEPEST_LOSS_DB 150.0F
/* A step of the delay that is larger than this shows in so slow a level. */
#define LARGEST_DOUBT_S 0.05
/* 6.10 allows a quiet lab this much, so no noise was played. */
#define FAINTEST_NOISE_DBPA (-54.0)
/* Passing vehicles swing by more than this. */
#define LEAST_SWING_DB 6.0

static double
swing_db (const P1140Trace *trace)
{
  const P1140Limit extremes = p1140_trace_extremes (trace);

  return extremes.max - extremes.min;
}

static P1140Trace
cabin_trace (const P1140Channel *reference, DspSpan span)
{
  const DspSignal x = reference->signal;
  const gssize lead = MIN (dsp_signal_count (x, LEAD_S), span.first);
  DspSignal noise = dsp_signal_slice (x, span.first - lead, span.end + dsp_signal_count (x, 0.1));
  g_autofree float *filtered = dsp_filter_by_weighting (noise, dsp_weighting_irs_send_db);

  noise.samples = filtered;
  return p1140_trace (noise, lead, span.end - span.first, TIME_CONSTANT_S, reference->scale_db);
}

static gboolean
check_span (
    const P1140Input *input, const DspAlignment *alignment, DspSpan span, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input);
  const DspSignal x = reference->signal;
  const gssize slack = dsp_signal_count (x, END_DOUBT_S);

  return (span.end <= dsp_scan_extent (p1140_scan (reference), 0).end + slack &&
             dsp_alignment_map (alignment, x, span.first) >= 0 &&
             dsp_alignment_map (alignment, x, span.end) <=
                 (gssize) p1140_measured (input)->signal.length + slack) ||
      p1140_invalid (result, "too-short",
          "Too short: the recording does not hold the noise from %g to %g s after its start. "
          "Record all of it, or set from-s and to-s.",
          input->settings.from_s, input->settings.to_s);
}

/* Whether the gain keeps within the limit, then falls far and never recovers, as a dropped call's.
 */
static gboolean
falls_for_good (const P1140Trace *gain)
{
  const P1140Limit extremes = p1140_trace_extremes (gain);
  gboolean fallen = FALSE;

  for (gsize i = 0; i < gain->count; i++) {
    if (fallen && gain->db[i] > extremes.max - LIMIT_DB / 2)
      return FALSE;
    fallen |= gain->db[i] < extremes.max - 2 * LIMIT_DB;
  }
  return fallen;
}

/* An uplink that does not follow the cabin is the unit's fault only if the noise was played, and
 * the call was up. */
static gboolean
check_evidence (
    const P1140Input *input, const P1140Trace *cabin, gboolean follows, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input);

  if (!follows && !p1140_is_alive (input))
    return p1140_invalid (result,
        p1140_align (reference, p1140_measured (input)).related ? "call-down" : "unrelated",
        "The signal on %s does not follow the noise on %s to the end. Either the unit mutes the "
        "noise, or the call or a channel is down. To tell which, close the test with a probe from "
        "the mouth, as the plan does, or set assume-alive=true.",
        p1140_measured (input)->name, reference->name);
  if ((reference->calibrated && p1140_trace_extremes (cabin).max < FAINTEST_NOISE_DBPA) ||
      (!follows && swing_db (cabin) < LEAST_SWING_DB && !reference->calibrated))
    return p1140_invalid (result, "wrong-stimulus",
        "There is no passing traffic on %s. Check the noise loudspeakers and that channel.",
        reference->name);
  return TRUE;
}

/* The uplink's level, and the two levels against time, as Serafimov, Kettler and Poschen show them
 * in "Detection of Silent Calls in Emergency Call Scenarios". Neither has a limit. */
static void
show_levels (const P1140Input *input, const DspAlignment *alignment, DspSpan span,
    const P1140Trace *cabin, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *uplink = p1140_measured (input);
  const DspSignal x = reference->signal;
  const P1140Limit none = { NAN, NAN };
  const double power = dsp_mean_power (dsp_signal_slice (uplink->signal,
      dsp_alignment_map (alignment, x, span.first), dsp_alignment_map (alignment, x, span.end)));
  g_auto (P1140Trace) sent = p1140_aligned_trace (reference, uplink, alignment, span,
      TIME_CONSTANT_S, p1140_level_db (input, P1140_MEASURED, 1));

  if (power > 0)
    p1140_detail (result, "uplink-level-dbm0", p1140_level_db (input, P1140_MEASURED, power));
  p1140_draw_trace (input,
      reference->calibrated ? "Cabin noise through the IRS send filter, in dBPa"
                            : "Cabin noise through the IRS send filter, uncalibrated",
      "dB", cabin, span.first, none, result);
  p1140_draw_trace (input, "Uplink, in dBm0", "dB", &sent, span.first, none, result);
}

static void
analyse (const P1140Input *input, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *uplink = p1140_measured (input);
  const DspSignal x = reference->signal;
  const gssize onset = p1140_noise_onset (reference, input->settings.to_s);
  const DspSpan span = { onset + dsp_signal_count (x, input->settings.from_s),
    onset + dsp_signal_count (x, input->settings.to_s) };

  if (!p1140_require_stimulus (input, 1, result))
    return;
  DspAlignment alignment = p1140_align (reference, uplink);
  if ((alignment.related && !p1140_require_aligned (reference, uplink, &alignment, result)) ||
      !check_span (input, &alignment, span, result))
    return;

  g_auto (P1140Trace) cabin = cabin_trace (reference, span);
  g_auto (P1140Trace) gain =
      p1140_aligned_trace (reference, uplink, &alignment, span, TIME_CONSTANT_S, uplink->scale_db);
  for (gsize i = 0; i < gain.count; i++) {
    const float db = gain.db[i] - cabin.db[i];
    const gboolean sure =
        p1140_trace_doubt_s (&gain, reference, &alignment, span.first, i) <= LARGEST_DOUBT_S ||
        alignment.longest_missing_s > 1;
    gain.db[i] = !sure ? NAN : db < -DEEPEST_LOSS_DB ? -DEEPEST_LOSS_DB : db;
  }

  /* A codec may keep the noise's level and not its waveform. */
  const P1140Limit extremes = p1140_trace_extremes (&gain);
  const gboolean follows = extremes.max > -DEEPEST_LOSS_DB && !falls_for_good (&gain) &&
      ((alignment.related && p1140_unfollowed_end_s (reference, &alignment, span) < 1) ||
          (swing_db (&cabin) >= LEAST_SWING_DB && swing_db (&gain) < swing_db (&cabin) / 2));
  if (!check_evidence (input, &cabin, follows, result))
    return;

  p1140_set_value (result, extremes.max - extremes.min, "dB");
  p1140_check (result, P1140_SHALL, "Level variation", result->value, "dB", P1140_BELOW (LIMIT_DB));
  p1140_check_follows (follows, result);
  p1140_detail (result, "noise-start-s",
      (double) onset / x.rate_hz + (reference->separate ? 0 : input->start_s));
  p1140_detail (result, "delay-ms", alignment.related ? 1000 * alignment.lag_s : NAN);
  p1140_detail (result, "drift-ppm", alignment.related ? 1e6 * alignment.drift : NAN);
  p1140_draw_trace (input, "Uplink against cabin noise", "dBV/Pa", &gain, span.first,
      P1140_WITHIN ((extremes.max + extremes.min) / 2, LIMIT_DB / 2), result);
  show_levels (input, &alignment, span, &cabin, result);
}

const P1140Test p1140_test_silent_call = {
  .name = "send",
  .title = "Silent call",
  .clause = "8.11.1",
  .points = { P1140_POINT_CABIN, P1140_POINT_UPLINK, [P1140_OTHER_TALKER] = P1140_POINT_MRP },
  .flags = P1140_PROBE_ON_OTHER,
  .analyse = analyse,
};
