/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "repeats.h"

#include "fft.h"
#include "kernels.h"
#include "peak.h"
#include "track.h"

#include <math.h>

#define LONGEST_PERIOD_S 0.75
#define PERIODIC 0.7
#define BLOCK_S 0.05
/* A first burst that is gated makes a later lag fit as well, so the earliest one wins a tie. */
#define AS_GOOD 0.98

double
dsp_find_period_s (const DspCoarse *x, const DspAlignment *alignment)
{
  const gssize first = lround (alignment->pieces[0].from_s * x->rate_hz);
  const gssize length = lround (LONGEST_PERIOD_S * x->rate_hz);
  const gsize size = dsp_fft_size (2 * (gsize) length);
  dsp_fft_auto float *values = dsp_fft_alloc_real (size);
  dsp_fft_auto float complex *part = dsp_fft_alloc_complex (size / 2 + 1);
  dsp_fft_auto float complex *whole = dsp_fft_alloc_complex (size / 2 + 1);
  dsp_fft_auto float complex *cross = dsp_fft_alloc_complex (size / 2 + 1);

  dsp_coarse_differences (x, first, (gsize) length, values);
  dsp_fft_forward (values, part, size);
  dsp_coarse_differences (x, first, size, values);
  dsp_fft_forward (values, whole, size);
  dsp_add_cross (cross, part, whole, size / 2 + 1);
  dsp_fft_inverse (cross, values, size);
  for (gssize shift = lround (DSP_SHORTEST_REPEAT_S * x->rate_hz); shift < length; shift++)
    if (fabsf (values[shift]) > PERIODIC * values[0])
      return dsp_peak_find (values, size, (DspSpan){ shift - 1, shift + 8 }).position / x->rate_hz;
  return 0;
}

static double
envelope_match (
    const DspCoarse *x, const DspCoarse *y, const DspAlignment *alignment, double shift_s)
{
  const gssize block = lround (BLOCK_S * x->rate_hz);
  double sum = 0;

  for (gssize first = 0; first < (gssize) x->signal.length; first += block) {
    const double lag_s = dsp_alignment_lag_s (alignment, (double) first / x->rate_hz) + shift_s;
    sum += sqrt (dsp_coarse_energy (x, first, (gsize) block) *
        dsp_coarse_energy (y, first + lround (lag_s * x->rate_hz), (gsize) block));
  }
  return sum;
}

double
dsp_resolve_repeats_s (
    const DspCoarse *x, const DspCoarse *y, const DspAlignment *alignment, double centre_s)
{
  const double period_s = dsp_find_period_s (x, alignment);
  double best = 0, best_s = 0;

  if (period_s < DSP_SHORTEST_REPEAT_S)
    return 0;
  const long first = lround (ceil ((centre_s - DSP_TRACK_REACH_S - alignment->lag_s) / period_s));
  const long last = lround (floor ((centre_s + DSP_TRACK_REACH_S - alignment->lag_s) / period_s));
  for (long periods = first; periods <= last; periods++) {
    const double shift_s = (double) periods * period_s;
    const double match = envelope_match (x, y, alignment, shift_s);
    /* No path answers before it is asked, so such a lag wins no tie. */
    const gboolean was_early = alignment->lag_s + best_s < 0;

    if (match * (was_early ? 1 / AS_GOOD : AS_GOOD) > best) {
      best = match;
      best_s = shift_s;
    }
  }
  return best_s;
}
