/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coarse.h"

#include "fft.h"
#include "kernels.h"
#include "lag.h"

#include <math.h>
#include <string.h>

#define TAPS_PER_STEP 6
#define FADE_SAMPLES 32

static const struct {
  DspRange range;
  double cutoff_hz;
} bands[] = {
  [DSP_COARSE_LOW] = { { 150, 1700 }, 1600 },
  [DSP_COARSE_HIGH] = { { 1700, 3500 }, 3400 },
};

DspCoarse *
dsp_coarse_new (DspSignal signal, DspCoarseBand band)
{
  const gsize step = (gsize) MAX (
      band == DSP_COARSE_LOW ? lround (signal.rate_hz / 4000.0) : signal.rate_hz / 8000, 1);
  const gsize n_taps = (TAPS_PER_STEP * step + DSP_TAP_GROUP - 1) / DSP_TAP_GROUP * DSP_TAP_GROUP;
  const gsize length = signal.length < n_taps ? 0 : (signal.length - n_taps) / step + 1;
  const double cutoff = 2 * G_PI * bands[band].cutoff_hz / signal.rate_hz;
  g_autofree float *taps = g_new (float, n_taps);
  float *samples = dsp_fft_alloc_real (length);
  DspCoarse *coarse = g_new (DspCoarse, 1);

  /* The filter's delay is the same for every signal at one rate, so lags are not touched. */
  for (gsize i = 0; i < n_taps; i++) {
    const double distance = (double) i - (double) (n_taps - 1) / 2;
    taps[i] = (float) (sin (cutoff * distance) / (G_PI * distance) *
        (0.5 + 0.5 * cos (2 * G_PI * distance / (double) (n_taps + 1))));
  }
  dsp_strided_dots (samples, length, signal.samples, step, taps, n_taps);
  coarse->rate_hz = (double) signal.rate_hz / (double) step;
  coarse->range = bands[band].range;
  coarse->signal = (DspSignal){ samples, length, (guint) lround (coarse->rate_hz) };
  return coarse;
}

void
dsp_coarse_free (DspCoarse *coarse)
{
  dsp_fft_free ((gpointer) coarse->signal.samples);
  g_free (coarse);
}

void
dsp_coarse_differences (const DspCoarse *coarse, gssize first, gsize count, float *out)
{
  const DspSignal part = dsp_signal_slice (coarse->signal, first, first + (gssize) count + 1);

  memset (out, 0, count * sizeof *out);
  if (part.length < 2)
    return;
  const gsize length = part.length - 1;
  out += MAX (-first, 0);
  dsp_subtract (out, part.samples + 1, part.samples, length);
  for (gsize i = 0; i < MIN (FADE_SAMPLES, length / 2); i++) {
    out[i] *= (float) i / FADE_SAMPLES;
    out[length - 1 - i] *= (float) i / FADE_SAMPLES;
  }
}

double
dsp_coarse_energy (const DspCoarse *coarse, gssize first, gsize count)
{
  g_autofree float *values = g_new (float, count);

  dsp_coarse_differences (coarse, first, count, values);
  return dsp_dot (values, values, count);
}

double
dsp_coarse_likeness (const DspCoarse *x, const DspCoarse *y, gssize first, gsize count, gssize lag)
{
  const gssize slack = 2;
  g_autofree float *here = g_new (float, count);
  g_autofree float *there = g_new (float, count + 2 * slack);
  double product = 0;

  dsp_coarse_differences (x, first, count, here);
  dsp_coarse_differences (y, first + lag - slack, count + 2 * slack, there);
  for (gssize i = 0; i <= 2 * slack; i++)
    product = MAX (product, fabs (dsp_dot (here, there + i, count)));
  return product /
      sqrt (dsp_dot (here, here, count) * dsp_dot (there, there, count + 2 * slack) + 1e-60);
}

gboolean
dsp_coarse_repeats (const DspCoarse *x, gssize first, gsize count, gssize shift)
{
  return ABS (shift) >= DSP_SHORTEST_REPEAT_S * x->rate_hz &&
      dsp_coarse_likeness (x, x, first, count, shift) > DSP_ALIKE;
}

double
dsp_coarse_locate_s (const DspCoarse *x, const DspCoarse *y)
{
  const gsize size = dsp_fft_size (x->signal.length + y->signal.length);
  const gssize lowest = -(gssize) x->signal.length;
  const gsize x_length = x->signal.length, y_length = x_length + y->signal.length;
  g_autofree float *here = g_new (float, x_length + 1);
  g_autofree float *there = g_new (float, y_length + 1);

  dsp_coarse_differences (x, 0, x_length, here);
  dsp_coarse_differences (y, lowest, y_length, there);
  dsp_fft_auto float *values = dsp_correlate ((DspSignal){ here, x_length, x->signal.rate_hz },
      (DspSignal){ there, y_length, y->signal.rate_hz }, size, DSP_NOT_WHITENED);

  /* Two neighbours together: a peak between samples must not lose to a repeat that is on one. */
  gsize best = 0;
  float best_energy = 0;
  for (gsize i = 0; i + 1 < size; i++) {
    const float energy = hypotf (values[i], values[i + 1]);
    if (energy > best_energy) {
      best = i;
      best_energy = energy;
    }
  }
  return (double) (lowest + (gssize) best) / x->rate_hz;
}
