/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "idle-window.h"

#include "conditions.h"
#include "probe.h"
#include "proof.h"
#include "signals/parameters.h"

#include <gst/dsp/filter.h>
#include <gst/dsp/level.h>

#define WINDOW_S 1.0
#define SHORTEST_WINDOW_S 0.9
/* Bursts closer than this belong to one activation, and its copy comes no later than this. */
#define ACTIVATION_PAUSE_S 1.0
/* The activation signal is this much longer than from its first sound to its last. */
#define ACTIVATION_PAUSE_FACTOR 1.08
#define SHORTEST_BURST_S 0.08
#define LONGEST_REVERBERATION_S 1.5
/* In dBm0 or dBPa. Anything fainter is noise that comes and goes, and must be measured. */
#define FAINTEST_ACTIVATION_DB (-45.0)
/* An activation arrived whole if this last part of it stands so far above the idle noise. */
#define LAST_PART_S 0.06
#define WHOLE_DB 10.0
/* A compressor can hold reverberation up for a moment, but not far below the activation. */
#define HELD_UP_DB (-28.0)
#define GATE_DB 6.0
#define DEEP_GATE_DB 20.0
#define SHALLOW_GATE_DB 2.0
#define SHALLOW_GATE_DEVIATIONS 5.0

/* In blocks of 10 ms */
#define STEP 3
#define GUARD 2
#define LONGEST_HELD_UP 30
#define SHORTEST_PLATEAU 6
#define SHORTEST_SHALLOW_PLATEAU 10
#define GATE_BLOCKS 5

/* The first group of bursts in @span that stands @least_db above the quiet parts. A beep is none,
 * and after the bursts of the composite source signal, a longer pause than theirs ends it. */
static gboolean
find_bursts (
    const P1140Channel *channel, DspSpan span, DspSpan quiet, double least_db, DspSpan *group)
{
  const DspScan *scan = p1140_activity (channel);
  const double loud = dsp_scan_loud_power (scan, span);
  const double floor = dsp_scan_percentile_power (scan, quiet, 20);
  const double power =
      MAX (loud * dsp_power (-20), MIN (floor * dsp_power (6), sqrt (loud * floor)));
  g_autoptr (GArray) bursts = p1140_sounds (channel, power, 0.02);
  guint n_like_css = 0;

  *group = (DspSpan){ 0, 0 };
  for (guint i = 0; i < bursts->len && loud > floor * dsp_power (least_db); i++) {
    const DspSpan burst = g_array_index (bursts, DspSpan, i);
    const double pause_s = p1140_span_s (channel, (DspSpan){ group->end, burst.first });

    if (burst.end <= span.first || burst.first >= span.end ||
        p1140_span_s (channel, burst) < SHORTEST_BURST_S)
      continue;
    if (group->end > 0 &&
        pause_s >= (n_like_css >= P1140_ACTIVATION_BURSTS - 1 ? 1.5 * P1140_CSS_PAUSE_S
                                                              : ACTIVATION_PAUSE_S))
      break;
    n_like_css = fabs (p1140_span_s (channel, burst) - P1140_CSS_ACTIVE_S - 0.03) < 0.06
        ? n_like_css + 1
        : 0;
    *group = (DspSpan){ group->end > 0 ? group->first : burst.first, burst.end };
  }
  return group->end > 0;
}

/* An activation that one channel shows by itself. */
static gboolean
find_own_activation (const P1140Input *input, P1140Slot slot, DspSpan *activation)
{
  const P1140Channel *channel = &input->recording.channels[slot];
  const DspScan *scan = p1140_scan (channel);

  if (!find_bursts (channel, dsp_scan_all (scan), dsp_scan_all (scan), 13, activation))
    return FALSE;
  const double loud = dsp_scan_loud_power (scan, *activation);
  if (channel->calibrated && p1140_level_db (input, slot, loud) < FAINTEST_ACTIVATION_DB)
    return FALSE;

  /* A steady sound with nothing but digital silence around it is the noise itself. */
  const DspSpan sound = dsp_scan_extent (scan, 0);
  return slot == P1140_REFERENCE || dsp_scan_percentile_power (scan, sound, 10) < loud / 10;
}

/* Where @sent lies on the measured channel: by the delay, so that nothing the unit adds can move
 * its end. */
static gboolean
follow_activation (const P1140Input *input, DspSpan sent, DspSpan *heard, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *measured = p1140_measured (input);
  const gssize later = dsp_signal_count (measured->signal, ACTIVATION_PAUSE_S);
  const DspAlignment alignment = p1140_align_echo (reference, measured, result);

  if (!alignment.related && !p1140_is_alive (input) &&
      !find_bursts (measured, (DspSpan){ sent.first, sent.end + later },
          (DspSpan){ sent.first, sent.end + 2 * later }, 6, heard))
    return p1140_invalid (result, "unrelated",
        "The activation signal on %s does not come through on %s, so the unit may be off. Check "
        "the channel numbers and the call.",
        reference->name, measured->name);
  *heard = (DspSpan){ dsp_alignment_map (&alignment, reference->signal, sent.first),
    dsp_alignment_map (&alignment, reference->signal, sent.end) };
  return TRUE;
}

static gboolean
find_activation (const P1140Input *input, P1140IdleWindow *window, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input);
  DspSpan sent;

  window->has_reference = reference->memo && find_own_activation (input, P1140_REFERENCE, &sent);
  if (window->has_reference && !reference->separate) {
    if (input->settings.strict_conditions)
      p1140_compare_level (input, P1140_REFERENCE,
          p1140_level_db (input, P1140_REFERENCE,
              dsp_scan_mean_power (p1140_scan (reference), sent) / ACTIVATION_PAUSE_FACTOR),
          p1140_nominal_level_db (input, P1140_REFERENCE), result);
    return follow_activation (input, sent, &window->activation, result);
  }
  if (!find_own_activation (input, P1140_MEASURED, &window->activation))
    window->activation = (DspSpan){ 0, 0 };
  return TRUE;
}

static double
mean_of (const DspScan *scan, gsize first, gsize count)
{
  return dsp_sum (scan->powers + first, count) / (double) count;
}

/* The first block from which the level has stopped falling, after an activation of @loud power. */
static gsize
skip_reverberation (const DspScan *scan, double loud)
{
  double lowest = INFINITY;
  gsize first = 0;

  for (; first + 3 * STEP <= scan->n_blocks; first++) {
    const double now = mean_of (scan, first, STEP), next = mean_of (scan, first + STEP, STEP);
    const gboolean falls = now > next * dsp_power (1) ||
        now > mean_of (scan, first + 2 * STEP, STEP) * dsp_power (1.5);

    lowest = MIN (lowest, now);
    if (!falls &&
        !(first < LONGEST_HELD_UP && now > loud * dsp_power (HELD_UP_DB) &&
            next < lowest * dsp_power (GATE_DB)))
      break;
  }
  return first + GUARD;
}

/* The block from @first up to @end at which the level steps down by more than its own swings
 * explain; @end if it does not. */
static gsize
find_shallow_gate (const DspScan *scan, gsize first, gsize end)
{
  const gsize count = end - first;
  g_autofree float *db = g_new (float, count + 1);
  double best = 0;
  gsize split = 0;

  for (gsize i = 0; i < count; i++)
    db[i] = (float) dsp_db (scan->powers[first + i]);
  for (gsize n = SHORTEST_SHALLOW_PLATEAU; n + SHORTEST_SHALLOW_PLATEAU <= count; n++) {
    const DspMoments before = dsp_moments (db, n), after = dsp_moments (db + n, count - n);
    const double deviations = (before.mean - after.mean) /
        sqrt (before.power / (double) n + after.power / (double) (count - n) + 1e-6);
    split = deviations > best ? n : split;
    best = MAX (best, deviations);
  }
  return best > SHALLOW_GATE_DEVIATIONS &&
          dsp_percentile (db, split, 50) - dsp_percentile (db + split, count - split, 50) >
              SHALLOW_GATE_DB &&
          mean_of (scan, first, split) > mean_of (scan, first, count)
      ? first + split - 1
      : end;
}

/* The block from @first up to @end at which the unit gates off; @end if it does not. */
static gsize
find_gate (const DspScan *scan, gsize first, gsize end)
{
  for (gsize at = first + SHORTEST_PLATEAU; at + GATE_BLOCKS <= end; at++) {
    const double active = dsp_percentile (scan->powers + first, at - first, 50);
    const double next = mean_of (scan, at, GATE_BLOCKS);
    const double rest = dsp_percentile (scan->powers + at, end - at, 75);

    if (next < active * dsp_power (-DEEP_GATE_DB) ||
        MAX (next, rest) < active * dsp_power (-GATE_DB))
      return at - 1;
  }
  return find_shallow_gate (scan, first, end);
}

gboolean
p1140_find_idle_window (
    const P1140Input *input, DspWeighting weighting, P1140IdleWindow *window, P1140Result *result)
{
  const P1140Channel *measured = p1140_measured (input);

  if (!find_activation (input, window, result))
    return FALSE;
  const gboolean activated = window->activation.end > 0;
  if (!activated)
    p1140_warn (result, "no-activation",
        "No activation signal was found, so the noise is taken from the start. A unit that is not "
        "active may be quieter than in a call.");

  /* Digital silence before a recording is no part of it. */
  const gssize from =
      activated ? window->activation.end : dsp_scan_extent (p1140_scan (measured), 0).first;
  const DspSignal after = dsp_signal_slice (measured->signal, from,
      from + dsp_signal_count (measured->signal, LONGEST_REVERBERATION_S + WINDOW_S));
  g_autofree float *weighted = dsp_filter_by_weighting (after, weighting);
  g_autoptr (DspScan) scan = dsp_scan_new ((DspSignal){ weighted, after.length, after.rate_hz });
  const double loud = dsp_scan_percentile_power (p1140_scan (measured), window->activation, 60);
  const gsize first = MIN (activated ? skip_reverberation (scan, loud) : 0, scan->n_blocks);
  const gsize full_end = MIN (first + (gsize) lround (WINDOW_S / DSP_SCAN_BLOCK_S), scan->n_blocks);
  const gsize end = find_gate (scan, first, full_end);

  window->span = (DspSpan){ from + (gssize) MIN (first * scan->block, after.length),
    from + (gssize) MIN (end * scan->block, after.length) };
  if (end < full_end)
    p1140_warn (result, "gated",
        "The unit gates off after %.2f s, so the noise is taken up to then.",
        p1140_span_s (measured, window->span));
  else if (p1140_span_s (measured, window->span) < SHORTEST_WINDOW_S)
    return p1140_invalid (result, "too-short",
        "Too short: there are %.2f s of idle noise, and the test needs %g s. Record for 2 s after "
        "the activation signal.",
        p1140_span_s (measured, window->span), WINDOW_S);
  return TRUE;
}

static gboolean
arrived_whole (const P1140Input *input, const P1140IdleWindow *window)
{
  const DspScan *scan = p1140_activity (p1140_measured (input));
  const gssize part = dsp_signal_count (scan->signal, LAST_PART_S), end = window->activation.end;
  const DspSpan last = { end - part - part / 3, end - part / 3 };

  return end > 0 &&
      dsp_scan_percentile_power (scan, last, 25) >
      dsp_scan_percentile_power (scan, window->span, 50) * dsp_power (WHOLE_DB);
}

void
p1140_prove_idle_window (
    const P1140Input *input, const P1140IdleWindow *window, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *measured = p1140_measured (input);
  const gboolean is_captured = window->has_reference && !reference->separate;
  const gboolean alive = p1140_is_alive (input) ||
      (!is_captured && p1140_find_sound_after (input, measured, window->span.end).end > 0);

  if (!alive && input->settings.expect_probe && !is_captured) {
    p1140_probe_lost (measured, result);
  } else if (!window->has_reference) {
    if (!alive)
      p1140_warn (result, "path-unproven",
          "With no reference, nothing shows that the call was up during the noise. Record the "
          "activation signal as it is played, too.");
  } else if (!arrived_whole (input, window) && !alive) {
    p1140_withhold_unproven (input, result);
  } else if (!arrived_whole (input, window) && !input->settings.assume_alive) {
    p1140_withhold (result, "no-activation",
        "The end of the activation signal does not come through on %s, so the unit may not have "
        "been active. Try speech as the activation.",
        measured->name);
  } else if (p1140_is_too_faint (input, P1140_MEASURED,
                 dsp_scan_loud_power (p1140_scan (measured), window->activation))) {
    p1140_withhold (result, "implausible",
        "The activation signal arrives on %s, but fainter than from any unit. Check that "
        "channel's scale.",
        measured->name);
  }
}
