/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sweep.h"

#include <math.h>
#include <string.h>

#define LOWEST_HZ 15.0
#define HIGHEST_HZ 23500.0
#define HIGHEST_SHARE_OF_RATE 0.49
#define FADE_IN_S 0.1
#define FADE_OUT_S 0.005
/* Against the sweep's density at its top. Beyond its ends the inverse stays bounded by this. */
#define FLOOR_SHARE 1e-3

struct DspSweep {
  DspSignal signal;
  gsize size;
  float complex *inverse;
};

/* From 0 to 1 as @share does. */
static double
ease (double share)
{
  return 0.5 - 0.5 * cos (G_PI * CLAMP (share, 0, 1));
}

DspSweep *
dsp_sweep_new (guint rate_hz, double drift)
{
  const double top_hz = MIN (HIGHEST_HZ, HIGHEST_SHARE_OF_RATE * rate_hz);
  const double e_fold_s = DSP_SWEEP_S / log (top_hz / LOWEST_HZ);
  const gsize length = (gsize) (DSP_SWEEP_S * rate_hz * (1 + drift));
  const gsize size =
      dsp_fft_size (length + (gsize) ((DSP_SWEEP_BEFORE_S + DSP_SWEEP_AFTER_S) * rate_hz));
  float *samples = dsp_fft_alloc_real (size);
  const DspSweep sweep = { { samples, length, rate_hz }, size,
    dsp_fft_alloc_complex (size / 2 + 1) };

  for (gsize i = 0; i < length; i++) {
    const double time_s = (double) i / rate_hz / (1 + drift);

    samples[i] = (float) (sin (2 * G_PI * LOWEST_HZ * e_fold_s * expm1 (time_s / e_fold_s)) *
        ease (time_s / FADE_IN_S) * ease ((DSP_SWEEP_S - time_s) / FADE_OUT_S));
  }
  dsp_fft_forward (samples, sweep.inverse, size);

  const double top_power = (double) rate_hz * rate_hz * e_fold_s / (4 * top_hz);
  for (gsize i = 0; i <= size / 2; i++) {
    const double complex bin = sweep.inverse[i];

    sweep.inverse[i] = (float complex) (
        conj (bin) / (creal (bin * conj (bin)) + FLOOR_SHARE * top_power) / (double) size);
  }
  return g_memdup2 (&sweep, sizeof sweep);
}

void
dsp_sweep_free (DspSweep *sweep)
{
  dsp_fft_free ((gpointer) sweep->signal.samples);
  dsp_fft_free (sweep->inverse);
  g_free (sweep);
}

DspSignal
dsp_sweep_get_signal (const DspSweep *sweep)
{
  return sweep->signal;
}

void
dsp_sweep_find_response (
    const DspSweep *sweep, DspSignal heard, double start, float complex *bins, gsize size)
{
  const gssize before = dsp_signal_count (heard, DSP_SWEEP_BEFORE_S);
  const gssize kept = before + dsp_signal_count (heard, DSP_SWEEP_AFTER_S);
  const gssize first = lround (start) - before;
  const DspSignal part = dsp_signal_slice (
      heard, first, first + (gssize) MIN (sweep->signal.length + kept, sweep->size));
  dsp_fft_auto float *samples = dsp_fft_alloc_real (sweep->size);
  dsp_fft_auto float complex *spectrum = dsp_fft_alloc_complex (sweep->size / 2 + 1);

  memcpy (samples + CLAMP (-first, 0, before), part.samples, part.length * sizeof *samples);
  dsp_fft_forward (samples, spectrum, sweep->size);
  for (gsize i = 0; i <= sweep->size / 2; i++)
    spectrum[i] *= sweep->inverse[i];
  dsp_fft_inverse (spectrum, samples, sweep->size);

  for (gssize i = 0; i < (gssize) size; i++)
    samples[i] *= (float) (ease (2.0 * (double) i / (double) before) *
        ease (4.0 * (double) (kept - i) / (double) kept));
  dsp_fft_forward (samples, spectrum, size);
  for (gsize i = 0; i <= size / 2; i++)
    bins[i] = (float complex) (
        spectrum[i] * cexp (2 * G_PI * I * (double) i / (double) size * (start - (double) first)));
}
