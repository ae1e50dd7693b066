/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "response.h"

#include "filter.h"
#include "kernels.h"

#include <math.h>
#include <string.h>

/* Where x is this far below its mean spectrum, the path is unknown and fades to 0. */
#define WHOLE_BAND_FLOOR 1e-5
#define RANGE_FLOOR 1e-4
#define NOISE_WEIGHT 0.3

/* Spoils @bins. Alternating their sign moves lag 0 to the middle. */
static float *
centred_inverse (float complex *bins, gsize size)
{
  float *values = dsp_fft_alloc_real (size);

  for (gsize i = 1; i <= size / 2; i += 2)
    bins[i] = -bins[i];
  dsp_fft_inverse (bins, values, size);
  return values;
}

float *
dsp_response_correlation (const DspSpectra *spectra)
{
  dsp_fft_auto float complex *bins = dsp_fft_alloc_complex (spectra->n_bins);

  memcpy (bins, spectra->cross, spectra->n_bins * sizeof *bins);
  return centred_inverse (bins, spectra->size);
}

/* The power of y in a bin that does not follow x. */
static float
noise_at (const DspSpectra *spectra, gsize bin)
{
  const float re = crealf (spectra->cross[bin]), im = cimagf (spectra->cross[bin]);
  const float x = spectra->x[bin] + G_MINFLOAT;

  return MAX (spectra->y[bin] - re / x * re - im / x * im, 0);
}

float *
dsp_response_impulse (const DspSpectra *spectra, const DspRange *range)
{
  const gsize first = range ? (gsize) (range->low_hz / spectra->bin_hz) : 1;
  const gsize end =
      range ? MIN ((gsize) (range->high_hz / spectra->bin_hz), spectra->n_bins) : spectra->n_bins;
  const double mean = dsp_sum (spectra->x + first, end - first) / (double) (end - first);
  const float floor = (float) (mean * (range ? RANGE_FLOOR : WHOLE_BAND_FLOOR)) + G_MINFLOAT;
  /* Where noise hides y, the path fades too, or that noise would spread to other frequencies. */
  const float noise_weight = range ? 0
                                   : (float) (NOISE_WEIGHT * dsp_sum (spectra->x, spectra->n_bins) /
                                         (dsp_sum (spectra->y, spectra->n_bins) + 1e-30));
  dsp_fft_auto float complex *bins = dsp_fft_alloc_complex (spectra->n_bins);

  for (gsize i = first; i < end; i++) {
    const float along = (float) (i - first) / (float) (end - first);
    const float fade = range ? 4 * along * (1 - along) : 1;
    const float x = spectra->x[i] + floor + noise_weight * noise_at (spectra, i);
    bins[i] = spectra->cross[i] / x * (fade / (float) spectra->size);
  }
  return centred_inverse (bins, spectra->size);
}

float *
dsp_response_partial_correlation (const DspSpectra *spectra, DspSpan kept)
{
  dsp_fft_auto float complex *bins = dsp_fft_alloc_complex (spectra->n_bins);
  float *values = dsp_response_impulse (spectra, NULL);

  for (gssize i = 0; i < (gssize) spectra->size; i++)
    if (i < kept.first || i >= kept.end)
      values[i] = 0;
  dsp_fft_forward (values, bins, spectra->size);
  for (gsize i = 0; i < spectra->n_bins; i++)
    bins[i] *= spectra->x[i];
  dsp_fft_inverse (bins, values, spectra->size);
  return values;
}

float *
dsp_response_predict (const DspSpectra *spectra, DspSignal x, double before_s, double after_s)
{
  dsp_fft_auto float *impulse = dsp_response_impulse (spectra, NULL);
  const gssize middle = (gssize) spectra->size / 2;
  const gssize before = MIN (dsp_signal_count (x, before_s), middle);
  const gssize after = MIN (dsp_signal_count (x, after_s), middle);

  return dsp_convolve (x, impulse + middle - before, (gsize) (before + after), before);
}
