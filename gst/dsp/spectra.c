/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "spectra.h"

#include "kernels.h"

#include <math.h>
#include <string.h>

/* The edges of a flat-topped frame each take this part of it. */
#define EDGE_DIVISOR 4

typedef struct {
  DspSpectra *spectra;
  gsize length;
  float *window;
  float *frame;
  float complex *x_bins;
  float complex *y_bins;
} Averager;

static Averager
averager_begin (guint rate_hz, gsize length, gsize size)
{
  DspSpectra *spectra = g_new (DspSpectra, 1);
  const gsize n_bins = size / 2 + 1;

  *spectra = (DspSpectra){ size, n_bins, (double) rate_hz / size, dsp_fft_alloc_real (n_bins),
    dsp_fft_alloc_real (n_bins), dsp_fft_alloc_complex (n_bins) };
  return (Averager){ spectra, length, dsp_fft_alloc_real (length), dsp_fft_alloc_real (size),
    dsp_fft_alloc_complex (n_bins), dsp_fft_alloc_complex (n_bins) };
}

static void
transform_frame (Averager *averager, DspSignal signal, gssize start, float complex *bins)
{
  const DspSignal part = dsp_signal_slice (signal, start, start + (gssize) averager->length);
  const gsize skipped = part.length ? (gsize) MAX (-start, 0) : 0;

  if (part.length < averager->length)
    memset (averager->frame, 0, averager->length * sizeof (float));
  if (part.length)
    dsp_apply_window (averager->frame + skipped, part.samples, averager->window + skipped,
        (float) (dsp_sum (part.samples, part.length) / part.length), part.length);
  dsp_fft_forward (averager->frame, bins, averager->spectra->size);
}

static void
averager_add (Averager *averager, DspSignal x, gssize x_start, DspSignal y, gssize y_start)
{
  DspSpectra *spectra = averager->spectra;

  transform_frame (averager, x, x_start, averager->x_bins);
  dsp_add_power (spectra->x, averager->x_bins, spectra->n_bins);
  if (y.samples) {
    transform_frame (averager, y, y_start, averager->y_bins);
    dsp_add_power (spectra->y, averager->y_bins, spectra->n_bins);
    dsp_add_cross (spectra->cross, averager->x_bins, averager->y_bins, spectra->n_bins);
  }
}

/* @weight is the number of samples that the frames stand for. */
static DspSpectra *
averager_end (Averager *averager, double weight)
{
  DspSpectra *spectra = averager->spectra;
  const float gain = weight > 0 ? (float) (2 / (weight * spectra->size)) : 0;

  for (gsize i = 0; i < spectra->n_bins; i++) {
    spectra->x[i] *= gain;
    spectra->y[i] *= gain;
    spectra->cross[i] *= gain;
  }
  dsp_fft_free (averager->window);
  dsp_fft_free (averager->frame);
  dsp_fft_free (averager->x_bins);
  dsp_fft_free (averager->y_bins);
  return spectra;
}

void
dsp_spectra_free (DspSpectra *spectra)
{
  dsp_fft_free (spectra->x);
  dsp_fft_free (spectra->y);
  dsp_fft_free (spectra->cross);
  g_free (spectra);
}

static float
sine_squared (float angle)
{
  const float sine = sinf (angle);
  return sine * sine;
}

/* By turning a phasor, which costs a tenth of a sine for each sample. */
static void
fill_hann (float *window, gsize length)
{
  const double cosine = cos (G_PI / (double) length), sine = sin (G_PI / (double) length);
  double re = 1, im = 0;

  for (gsize i = 1; i <= length / 2; i++) {
    const double turned = re * cosine - im * sine;
    im = re * sine + im * cosine;
    re = turned;
    window[i] = window[length - i] = (float) (im * im);
  }
}

DspSpectra *
dsp_spectra_even (DspSignal x, DspSignal y, double lag, double drift, gsize size)
{
  const gsize edge = size / EDGE_DIVISOR;
  Averager averager = averager_begin (x.rate_hz, size, size);

  for (gsize i = edge; i < size - edge; i++)
    averager.window[i] = 1;
  /* The squares of an edge and of its mirror image add up to 1. */
  for (gsize i = 0; 2 * i < edge; i++) {
    const float low =
        sinf ((float) G_PI_2 * sine_squared ((float) G_PI_2 * ((float) i + 0.5F) / (float) edge));
    averager.window[i] = averager.window[size - 1 - i] = low;
    averager.window[edge - 1 - i] = averager.window[size - edge + i] = sqrtf (1 - low * low);
  }

  /* The frames cover all of y too, where it begins before x or ends after it. */
  const gssize first = y.samples ? MIN (0, -llround (lag)) : 0;
  const gssize end = MAX ((gssize) x.length, (gssize) y.length - llround (lag));
  for (gssize start = first - (gssize) edge; start < end; start += (gssize) (size - edge))
    averager_add (&averager, x, start, y, start + llround (lag + drift * (start + size / 2.0)));
  return averager_end (&averager, (double) x.length);
}

DspSpectra *
dsp_spectra_whole (DspSignal x)
{
  const gsize size = MAX (x.length, 2);
  Averager averager = averager_begin (x.rate_hz, size, size);

  for (gsize i = 0; i < size; i++)
    averager.window[i] = 1;
  averager_add (&averager, x, 0, DSP_NO_SIGNAL, 0);
  return averager_end (&averager, (double) x.length);
}

DspSpectra *
dsp_spectra_at (DspSignal x, DspSignal y, gssize lag, const gssize *starts, gsize n_starts,
    gsize length, gsize size)
{
  Averager averager = averager_begin (x.rate_hz, length, size);

  fill_hann (averager.window, length);
  for (gsize i = 0; i < n_starts; i++)
    averager_add (&averager, x, starts[i], y, starts[i] + lag);
  return averager_end (&averager, n_starts * dsp_dot (averager.window, averager.window, length));
}

DspSpectra *
dsp_spectra_hann (DspSignal x, gsize longest)
{
  const gsize length = CLAMP (x.length, 1, longest);
  const gsize slack = x.length - MIN (length, x.length);
  const gsize n_steps = (3 * slack + length - 1) / length;
  g_autofree gssize *starts = g_new0 (gssize, n_steps + 1);

  for (gsize i = 1; i <= n_steps; i++)
    starts[i] = (gssize) (i * slack / n_steps);
  return dsp_spectra_at (x, DSP_NO_SIGNAL, 0, starts, n_steps + 1, length, dsp_fft_size (longest));
}

/* Sums every @stride-th float, so that it serves both parts of complex bins too. */
static double
sum_range (const DspSpectra *spectra, const float *bins, gsize stride, DspRange range)
{
  const double low = MAX (range.low_hz / spectra->bin_hz, 0);
  const double high = MIN (range.high_hz / spectra->bin_hz, spectra->n_bins - 1.0);
  double sum = 0;

  for (gsize i = (gsize) lround (low); low < high && i <= (gsize) lround (high); i++)
    sum += bins[i * stride] * (MIN (high, i + 0.5) - MAX (low, i - 0.5));
  return sum;
}

double
dsp_spectra_sum (const DspSpectra *spectra, const float *bins, DspRange range)
{
  return sum_range (spectra, bins, 1, range);
}

double complex
dsp_spectra_sum_cross (const DspSpectra *spectra, DspRange range)
{
  const float *parts = (const float *) spectra->cross;

  return sum_range (spectra, parts, 2, range) + I * sum_range (spectra, parts + 1, 2, range);
}

double
dsp_spectra_explained (const DspSpectra *spectra, DspRange range)
{
  /* A few bins are taken together, since a single bin of a few frames explains too much. */
  const double group_hz = 8 * spectra->bin_hz;
  const int n_groups = (int) ceil ((range.high_hz - range.low_hz) / group_hz);
  const double total = dsp_spectra_sum (spectra, spectra->y, range);
  double explained = 0;

  for (int i = 0; i < n_groups; i++) {
    const double low_hz = range.low_hz + i * group_hz;
    const DspRange group = { low_hz, MIN (low_hz + group_hz, range.high_hz) };
    const double x = dsp_spectra_sum (spectra, spectra->x, group);
    const double complex cross = dsp_spectra_sum_cross (spectra, group);
    if (x > 0)
      explained += creal (cross * conj (cross)) / x;
  }
  return total > 0 ? explained / total : 0;
}
