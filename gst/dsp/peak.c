/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "peak.h"

#include "filter.h"
#include "kernels.h"

#include <math.h>

/* Between two samples a crest can be half as high again. */
#define CREST_FACTOR 1.6F
#define BLOCK 256

DspPeak
dsp_peak_estimate (const float *values, gssize index)
{
  const double before = values[index - 1], at = values[index], after = values[index + 1];
  const double cosine = at != 0 ? (before + after) / (2 * at) : 1;

  /* The cosine through the three points. */
  if (cosine <= -0.99 || cosine >= 1)
    return (DspPeak){ (double) index, at };
  const double rate = acos (cosine);
  const double phase = atan ((after - before) / (2 * at * sin (rate)));
  const double offset = CLAMP (phase / rate, -1, 1);
  return (DspPeak){ (double) index + offset, at / cos (offset * rate) };
}

static double
value_at (const float *values, gsize count, double position)
{
  const gssize first = MAX ((gssize) position - DSP_SINC_REACH, 0);
  const gssize end = MIN ((gssize) position + DSP_SINC_REACH + 1, (gssize) count);
  double sum = 0;

  for (gssize i = first; i < end; i++)
    sum += values[i] * dsp_windowed_sinc ((double) i - position);
  return sum;
}

/* Parabolas through ever closer interpolated points. */
static DspPeak
refine (const float *values, gsize count, DspPeak peak)
{
  for (int divisor = 4; divisor <= 16; divisor *= 2) {
    const double step = 1.0 / divisor;
    const double before = value_at (values, count, peak.position - step);
    const double at = value_at (values, count, peak.position);
    const double after = value_at (values, count, peak.position + step);
    const double bend = before - 2 * at + after;

    peak.value = at;
    if (bend * at < 0)
      peak.position += step * CLAMP ((before - after) / (2 * bend), -2, 2);
  }
  return peak;
}

/* Makes @best the highest crest in @span, if that is higher. */
static void
improve (const float *values, DspSpan span, DspPeak *best)
{
  for (gssize i = span.first; i < span.end; i++) {
    const float sign = values[i] < 0 ? -1 : 1, height = sign * values[i];
    if (CREST_FACTOR * height <= fabs (best->value) || height < sign * values[i - 1] ||
        height < sign * values[i + 1])
      continue;
    const DspPeak peak = dsp_peak_estimate (values, i);
    if (fabs (peak.value) > fabs (best->value))
      *best = peak;
  }
}

DspPeak
dsp_peak_find (const float *values, gsize count, DspSpan span)
{
  const gssize end = MIN (span.end, (gssize) count - 1);
  DspPeak best = { 0, 0 };

  for (gssize first = MAX (span.first, 1); first < end; first += BLOCK) {
    const DspSpan block = { first, MIN (first + BLOCK, end) };
    if (CREST_FACTOR * dsp_largest_magnitude (values + first, (gsize) (block.end - first)) >
        fabs (best.value))
      improve (values, block, &best);
  }
  return best.value != 0 ? refine (values, count, best) : best;
}
