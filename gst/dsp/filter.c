/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "filter.h"

#include "fft.h"
#include "kernels.h"

#include <math.h>
#include <string.h>

#define FILTER_LENGTH_S 0.16

float *
dsp_convolve (DspSignal signal, const float *taps, gsize n_taps, gssize origin)
{
  const gsize size = dsp_fft_quick_size (MAX (3 * n_taps, 4096));
  const gsize n_bins = size / 2 + 1, hop = size - n_taps + 1;
  const float mean = (float) (dsp_sum (signal.samples, signal.length) / MAX (signal.length, 1));
  dsp_fft_auto float *frame = dsp_fft_alloc_real (size);
  dsp_fft_auto float complex *response = dsp_fft_alloc_complex (n_bins);
  dsp_fft_auto float complex *bins = dsp_fft_alloc_complex (n_bins);
  dsp_fft_auto float complex *product = dsp_fft_alloc_complex (n_bins);
  float *out = g_new (float, MAX (signal.length, 1));

  /* Overlap-save, as a correlation with the taps reversed. */
  for (gsize i = 0; i < n_taps; i++)
    frame[i] = taps[n_taps - 1 - i] / (float) size;
  dsp_fft_forward (frame, response, size);
  for (gsize done = 0; done < signal.length; done += hop) {
    const gssize start = (gssize) done + origin - (gssize) (n_taps - 1);
    const DspSignal part = dsp_signal_slice (signal, start, start + (gssize) size);

    memset (frame, 0, size * sizeof *frame);
#pragma omp simd
    for (gsize i = 0; i < part.length; i++)
      frame[MAX (-start, 0) + i] = part.samples[i] - mean;
    dsp_fft_forward (frame, bins, size);
    memset (product, 0, n_bins * sizeof *product);
    dsp_add_cross (product, response, bins, n_bins);
    dsp_fft_inverse (product, frame, size);
    memcpy (out + done, frame, MIN (hop, signal.length - done) * sizeof *out);
  }
  return out;
}

float *
dsp_filter_by_gain (DspSignal signal, DspGainFunc gain_db, gconstpointer data)
{
  const gsize size = dsp_fft_size (dsp_signal_count (signal, FILTER_LENGTH_S));
  dsp_fft_auto float complex *bins = dsp_fft_alloc_complex (size / 2 + 1);
  dsp_fft_auto float *taps = dsp_fft_alloc_real (size);

  /* The alternating sign puts the response in the middle of the taps. */
  for (gsize i = 0; i <= size / 2; i++)
    bins[i] = (i % 2 ? -1 : 1) * pow (10, gain_db ((double) i * signal.rate_hz / size, data) / 20);
  dsp_fft_inverse (bins, taps, size);
  for (gsize i = 0; i < size; i++)
    taps[i] *= (0.5F - 0.5F * cosf (2 * (float) G_PI * (float) i / (float) size)) / (float) size;
  return dsp_convolve (signal, taps, size, (gssize) size / 2);
}

static double
weighting_gain_db (double hz, gconstpointer weighting)
{
  return (*(const DspWeighting *) weighting) (hz);
}

float *
dsp_filter_by_weighting (DspSignal signal, DspWeighting weighting)
{
  return dsp_filter_by_gain (signal, weighting_gain_db, &weighting);
}

double
dsp_windowed_sinc (double distance)
{
  const double angle = G_PI * distance;

  if (fabs (distance) >= DSP_SINC_REACH)
    return 0;
  return (angle == 0 ? 1 : sin (angle) / angle) * (0.5 + 0.5 * cos (angle / DSP_SINC_REACH));
}

float *
dsp_interpolate (DspSignal signal, double position, gsize count)
{
  const gssize first = (gssize) floor (position) - DSP_SINC_REACH + 1;
  float taps[2 * DSP_SINC_REACH];
  const gsize n_taps = G_N_ELEMENTS (taps);
  const DspSignal part = dsp_signal_slice (signal, first, first + (gssize) (count + n_taps));
  g_autofree float *padded = g_new0 (float, count + n_taps);
  float *out = g_new (float, MAX (count, 1));

  for (gsize i = 0; i < n_taps; i++)
    taps[i] = (float) dsp_windowed_sinc ((double) (first + (gssize) i) - position);
  if (part.length)
    memcpy (padded + MAX (-first, 0), part.samples, part.length * sizeof *padded);
  dsp_strided_dots (out, count, padded, 1, taps, n_taps);
  return out;
}

static guint
common_divisor (guint a, guint b)
{
  while (b) {
    const guint rest = a % b;
    a = b;
    b = rest;
  }
  return a;
}

/* The smallest of 4, 5, 6 or 7 times a power of two that is at least @count. */
static gsize
smooth_number (gsize count)
{
  const gsize unit = MAX (dsp_fft_size (count) / 8, 1);
  return (count + unit - 1) / unit * unit;
}

float *
dsp_resample (DspSignal signal, guint rate_hz, gsize *length)
{
  *length = (gsize) llround ((double) signal.length * rate_hz / signal.rate_hz);
  if (rate_hz == signal.rate_hz)
    return g_memdup2 (signal.samples, signal.length * sizeof (float));

  /* Silence is added, so that the end does not ring into the start. */
  const guint divisor = common_divisor (signal.rate_hz, rate_hz);
  const gsize in_unit = signal.rate_hz / divisor, out_unit = rate_hz / divisor;
  const gsize units = smooth_number ((signal.length + signal.rate_hz / 4) / in_unit + 1);
  const gsize in_size = units * in_unit, out_size = units * out_unit;
  const float mean = (float) (dsp_sum (signal.samples, signal.length) / MAX (signal.length, 1));
  dsp_fft_auto float *samples = dsp_fft_alloc_real (MAX (in_size, out_size));
  dsp_fft_auto float complex *bins = dsp_fft_alloc_complex (MAX (in_size, out_size) / 2 + 1);
  float *out = g_new (float, MAX (*length, 1));

  for (gsize i = 0; i < signal.length; i++)
    samples[i] = signal.samples[i] - mean;
  dsp_fft_forward (samples, bins, in_size);
  bins[MIN (in_size, out_size) / 2] = 0;
  dsp_fft_inverse (bins, samples, out_size);
  for (gsize i = 0; i < *length; i++)
    out[i] = samples[i] / (float) in_size + mean;
  return out;
}
