/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scan.h"

#include "level.h"

#define LARGEST_SAMPLE 1e6F
#define CLICK_S 0.03

/* Activity begins 35 dB below the loud parts, or as high as 20 dB below them where the pauses are
 * noisy. */
static double
find_active_power (const DspScan *scan)
{
  const double loud = dsp_scan_loud_power (scan, dsp_scan_all (scan));
  const double floor = dsp_scan_percentile_power (scan, dsp_scan_all (scan), 5);

  return CLAMP (floor * dsp_power (8), loud * dsp_power (-35), loud * dsp_power (-20));
}

DspScan *
dsp_scan_new (DspSignal signal)
{
  DspScan *scan = g_new0 (DspScan, 1);

  scan->signal = signal;
  scan->block = (gsize) MAX (dsp_signal_count (signal, DSP_SCAN_BLOCK_S), 1);
  scan->n_blocks = (signal.length + scan->block - 1) / scan->block;
  scan->blocks = g_new (DspMoments, scan->n_blocks);
  scan->powers = g_new (float, scan->n_blocks);
  scan->finite = TRUE;
  for (gsize i = 0; i < scan->n_blocks; i++) {
    const gsize first = i * scan->block;
    const DspMoments moments =
        dsp_moments (signal.samples + first, MIN (scan->block, signal.length - first));

    scan->blocks[i] = moments;
    scan->powers[i] = moments.power;
    scan->lowest = i ? MIN (scan->lowest, moments.lowest) : moments.lowest;
    scan->highest = i ? MAX (scan->highest, moments.highest) : moments.highest;
    scan->finite &= isfinite (moments.power) != 0;
  }
  scan->finite &= scan->lowest > -LARGEST_SAMPLE && scan->highest < LARGEST_SAMPLE;
  if (scan->finite)
    scan->active_power = find_active_power (scan);
  return scan;
}

void
dsp_scan_free (DspScan *scan)
{
  g_free (scan->blocks);
  g_free (scan->powers);
  g_free (scan);
}

/* The powers of the blocks that @span touches. */
static DspSignal
powers_in (const DspScan *scan, DspSpan span)
{
  const gssize block = (gssize) scan->block;
  const DspSignal all = { scan->powers, scan->n_blocks, 1 };

  return dsp_signal_slice (all, span.first / block, (span.end + block - 1) / block);
}

double
dsp_scan_mean_power (const DspScan *scan, DspSpan span)
{
  const DspSignal powers = powers_in (scan, span);
  const DspMoments *blocks = scan->blocks + (powers.samples - scan->powers);
  double sum = 0, squares = 0;

  if (powers.length == 0)
    return 0;
  /* What varies more slowly than a block is in the blocks' means. */
  for (gsize i = 0; i < powers.length; i++) {
    const double mean = (double) blocks[i].mean - blocks[0].mean;
    sum += mean;
    squares += mean * mean + blocks[i].power;
  }
  return squares / powers.length - (sum / powers.length) * (sum / powers.length);
}

double
dsp_scan_percentile_power (const DspScan *scan, DspSpan span, double percent)
{
  const DspSignal powers = powers_in (scan, span);

  return powers.length ? dsp_percentile (powers.samples, powers.length, percent) : 0;
}

double
dsp_scan_loud_power (const DspScan *scan, DspSpan span)
{
  const DspSignal powers = powers_in (scan, span);
  const double sum = dsp_sum (powers.samples, powers.length);

  return sum > 0 ? dsp_dot (powers.samples, powers.samples, powers.length) / sum : 0;
}

GArray *
dsp_scan_bursts (const DspScan *scan, double power, double shortest_s, double pause_s)
{
  GArray *bursts = g_array_new (FALSE, FALSE, sizeof (DspSpan));
  const gsize shortest = (gsize) lround (shortest_s / DSP_SCAN_BLOCK_S);
  const gssize pause = dsp_signal_count (scan->signal, pause_s);

  for (gsize first = 0, end = 0; first < scan->n_blocks; first = end + 1) {
    for (end = first; end < scan->n_blocks && scan->powers[end] > power;)
      end++;
    if (end - first < MAX (shortest, 1))
      continue;

    const DspSpan run = { (gssize) (first * scan->block),
      (gssize) MIN (end * scan->block, scan->signal.length) };
    DspSpan *last = bursts->len ? &g_array_index (bursts, DspSpan, bursts->len - 1) : NULL;
    if (last && run.first - last->end < pause)
      last->end = run.end;
    else
      g_array_append_val (bursts, run);
  }
  return bursts;
}

DspSpan
dsp_scan_extent (const DspScan *scan, double power)
{
  g_autoptr (GArray) bursts =
      dsp_scan_bursts (scan, power, CLICK_S, dsp_signal_duration_s (scan->signal));

  return bursts->len ? g_array_index (bursts, DspSpan, 0) : (DspSpan){ 0, 0 };
}

DspSpan
dsp_scan_core (const DspScan *scan, DspSpan span, double range_db)
{
  const DspSignal powers = powers_in (scan, span);
  const double least = dsp_scan_loud_power (scan, span) * dsp_power (-range_db);
  gsize first = (gsize) (powers.samples - scan->powers), end = first + powers.length;

  while (first < end && scan->powers[first] < least)
    first++;
  while (end > first && scan->powers[end - 1] < least)
    end--;
  return (DspSpan){ (gssize) MIN (first * scan->block, scan->signal.length),
    (gssize) MIN (end * scan->block, scan->signal.length) };
}

gboolean
dsp_scan_is_active (const DspScan *scan, DspSpan span)
{
  const DspSignal powers = powers_in (scan, span);

  return dsp_largest_magnitude (powers.samples, powers.length) > scan->active_power;
}
