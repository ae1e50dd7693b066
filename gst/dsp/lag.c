/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "lag.h"

#include "fft.h"
#include "kernels.h"
#include "peak.h"

#include <math.h>
#include <string.h>

/* Peaks this close to the highest are its equals, as a periodic signal gives them. */
#define EQUAL_SHARE 0.99f
/* How far the highest crest may be from the highest sample. */
#define CREST_REACH 2

static float complex *
transform (DspSignal signal, float *scratch, gsize size)
{
  float complex *bins = dsp_fft_alloc_complex (size / 2 + 1);

  for (gsize i = 0; i < size; i++)
    scratch[i] = i < signal.length ? signal.samples[i] : 0;
  dsp_fft_forward (scratch, bins, size);
  return bins;
}

float *
dsp_correlate (DspSignal x, DspSignal y, gsize size, DspRange whitened)
{
  float *sums = dsp_fft_alloc_real (size);
  dsp_fft_auto float complex *x_bins = transform (x, sums, size);
  dsp_fft_auto float complex *y_bins = transform (y, sums, size);
  dsp_fft_auto float complex *cross = dsp_fft_alloc_complex (size / 2 + 1);
  const gsize first = (gsize) (whitened.low_hz * (double) size / x.rate_hz);
  const gsize end = MIN ((gsize) (whitened.high_hz * (double) size / x.rate_hz), size / 2 + 1);

  if (end > first) {
    dsp_add_cross (cross + first, x_bins + first, y_bins + first, end - first);
    dsp_whiten (cross + first, end - first);
  } else {
    dsp_add_cross (cross, x_bins, y_bins, size / 2 + 1);
  }
  dsp_fft_inverse (cross, sums, size);
  return sums;
}

static DspPeak
first_highest_peak (const float *sums, gsize size, gssize max_lag)
{
  const float highest = dsp_largest_magnitude (sums, (gsize) max_lag + 1);
  gssize lag = 0;

  while (lag < max_lag && fabsf (sums[lag]) < EQUAL_SHARE * highest)
    lag++;
  while (lag < max_lag && fabsf (sums[lag + 1]) > fabsf (sums[lag]))
    lag++;

  const DspSpan near = { MAX (lag - CREST_REACH, 0), MIN (lag + CREST_REACH, max_lag) + 1 };
  const DspPeak crest = dsp_peak_find (sums, size, near);

  /* At an end of the range there may be no crest. */
  return fabs (crest.value) > EQUAL_SHARE * fabsf (sums[lag])
      ? crest
      : (DspPeak){ (double) lag, sums[lag] };
}

static double
energy (DspSignal signal)
{
  return dsp_dot (signal.samples, signal.samples, signal.length);
}

DspMatch
dsp_lag_find (DspSignal x, DspSignal y, gssize max_lag, DspRange whitened)
{
  y = dsp_signal_slice (y, 0, (gssize) x.length + max_lag);

  const gsize size = dsp_fft_size (x.length + (gsize) max_lag + 1);
  dsp_fft_auto float *sums = dsp_correlate (x, y, size, whitened);
  const DspPeak peak = first_highest_peak (sums, size, max_lag);
  const double lag = CLAMP (peak.position, 0, (double) max_lag);
  const DspSignal found = dsp_signal_slice (y, lround (lag), lround (lag) + (gssize) x.length);
  const double perfect = (double) size * sqrt (energy (x) * energy (found));
  const double rms = sqrt (dsp_dot (sums, sums, size) / (double) size);
  DspMatch match = { .lag = lag, .is_inverted = peak.value < 0 };

  match.prominence = rms > 0 ? fabs (peak.value) / rms : 0;
  if (whitened.high_hz > whitened.low_hz)
    match.likeness = NAN;
  else if (perfect > 0)
    match.likeness = fabs (peak.value) / perfect;
  return match;
}
