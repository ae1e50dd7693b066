/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "idle-window.h"

#include <gst/dsp/filter.h>
#include <gst/dsp/level.h>

#define WINDOW_S 1.0
#define SHORTEST_WINDOW_S 0.9
/* Bursts closer than this belong to one activation, and its copy comes no later than this. */
#define ACTIVATION_PAUSE_S 1.0
#define SHORTEST_BURST_S 0.08
#define LONGEST_REVERBERATION_S 1.5
/* In dBm0 or dBPa. Anything fainter is noise that comes and goes, and must be measured. */
#define FAINTEST_ACTIVATION_DB (-45.0)
#define GATE_DB 6.0
#define DEEP_GATE_DB 20.0

/* In blocks of 10 ms */
#define STEP 3
#define GUARD 2
#define SHORTEST_PLATEAU 6
#define GATE_BLOCKS 5

/* The first group of bursts in @span that stands @least_db above the quiet parts. */
static gboolean
find_bursts (const DspScan *scan, DspSpan span, DspSpan quiet, double least_db, DspSpan *group)
{
  const double loud = dsp_scan_loud_power (scan, span);
  const double floor = dsp_scan_percentile_power (scan, quiet, 20);
  const double power =
      MAX (loud * dsp_power (-20), MIN (floor * dsp_power (6), sqrt (loud * floor)));
  const gssize pause = dsp_signal_count (scan->signal, ACTIVATION_PAUSE_S);
  g_autoptr (GArray) bursts = dsp_scan_bursts (scan, power, SHORTEST_BURST_S, 0);

  *group = (DspSpan){ 0, 0 };
  for (guint i = 0; i < bursts->len && loud > floor * dsp_power (least_db); i++) {
    const DspSpan burst = g_array_index (bursts, DspSpan, i);
    if (burst.end <= span.first || burst.first >= span.end)
      continue;
    if (group->end > 0 && burst.first - group->end >= pause)
      break;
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

  if (!find_bursts (scan, dsp_scan_all (scan), dsp_scan_all (scan), 13, activation))
    return FALSE;
  const double loud = dsp_scan_loud_power (scan, *activation);
  if (channel->calibrated && p1140_level_db (input, slot, loud) < FAINTEST_ACTIVATION_DB)
    return FALSE;

  /* A steady sound with nothing but digital silence around it is the noise itself. */
  const DspSpan sound = dsp_scan_extent (scan, 0);
  return slot == P1140_REFERENCE || dsp_scan_percentile_power (scan, sound, 10) < loud / 10;
}

/* Where the activation ends on the measured channel; 0 if there is none, and -1 if it is lost. */
static gssize
find_activation_end (const P1140Input *input, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *measured = p1140_measured (input);
  const gssize later = dsp_signal_count (measured->signal, ACTIVATION_PAUSE_S);
  DspSpan sent, heard;

  if (!reference->memo || reference->separate ||
      !find_own_activation (input, P1140_REFERENCE, &sent))
    return find_own_activation (input, P1140_MEASURED, &heard) ? heard.end : 0;
  if (find_bursts (p1140_scan (measured), (DspSpan){ sent.first, sent.end + later },
          (DspSpan){ sent.first, sent.end + 2 * later }, 6, &heard))
    return MAX (heard.end, sent.end);
  p1140_invalid (result, "unrelated",
      "The activation signal on %s does not come through on %s, so the unit may be off. Check the "
      "channel numbers and the call.",
      reference->name, measured->name);
  return -1;
}

static double
mean_of (const DspScan *scan, gsize first, gsize count)
{
  return dsp_sum (scan->powers + first, count) / (double) count;
}

/* The first block from which the level has stopped falling. */
static gsize
skip_reverberation (const DspScan *scan)
{
  gsize first = 0;

  for (; first + 3 * STEP <= scan->n_blocks; first++) {
    const double now = mean_of (scan, first, STEP);
    if (now <= mean_of (scan, first + STEP, STEP) * dsp_power (1) &&
        now <= mean_of (scan, first + 2 * STEP, STEP) * dsp_power (1.5))
      break;
  }
  return first + GUARD;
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
  return end;
}

gboolean
p1140_find_idle_window (
    const P1140Input *input, DspWeighting weighting, DspSpan *window, P1140Result *result)
{
  const P1140Channel *measured = p1140_measured (input);
  const gssize activation_end = find_activation_end (input, result);

  if (activation_end < 0)
    return FALSE;
  if (activation_end == 0)
    p1140_warn (result, "no-activation",
        "No activation signal was found, so the noise is taken from the start. A unit that is not "
        "active may be quieter than in a call.");

  /* Digital silence before a recording is no part of it. */
  const gssize from =
      activation_end ? activation_end : dsp_scan_extent (p1140_scan (measured), 0).first;
  const DspSignal after = dsp_signal_slice (measured->signal, from,
      from + dsp_signal_count (measured->signal, LONGEST_REVERBERATION_S + WINDOW_S));
  g_autofree float *weighted = dsp_filter_by_weighting (after, weighting);
  g_autoptr (DspScan) scan = dsp_scan_new ((DspSignal){ weighted, after.length, after.rate_hz });
  const gsize first = MIN (activation_end ? skip_reverberation (scan) : 0, scan->n_blocks);
  const gsize full_end = MIN (first + (gsize) lround (WINDOW_S / DSP_SCAN_BLOCK_S), scan->n_blocks);
  const gsize end = find_gate (scan, first, full_end);

  *window = (DspSpan){ from + (gssize) MIN (first * scan->block, after.length),
    from + (gssize) MIN (end * scan->block, after.length) };
  if (end < full_end)
    p1140_warn (result, "gated",
        "The unit gates off after %.2f s, so the noise is taken up to then.",
        p1140_span_s (measured, *window));
  else if (p1140_span_s (measured, *window) < SHORTEST_WINDOW_S)
    return p1140_invalid (result, "too-short",
        "Too short: there are %.2f s of idle noise, and the test needs %g s. Record for 2 s after "
        "the activation signal.",
        p1140_span_s (measured, *window), WINDOW_S);
  return TRUE;
}
