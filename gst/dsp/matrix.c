/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "matrix.h"

#include "filter.h"

#include <math.h>
#include <string.h>

DspResponseMatrix *
dsp_response_matrix_new (guint n_outputs, guint n_inputs, gsize size, guint rate_hz)
{
  const gsize n_bins = size / 2 + 1;
  const DspResponseMatrix matrix = { n_outputs, n_inputs, n_bins, rate_hz,
    g_new0 (float complex, n_bins *n_outputs *n_inputs) };

  return g_memdup2 (&matrix, sizeof matrix);
}

void
dsp_response_matrix_free (DspResponseMatrix *matrix)
{
  g_free (matrix->bins);
  g_free (matrix);
}

gsize
dsp_response_matrix_bin (const DspResponseMatrix *matrix, double hz)
{
  return MIN ((gsize) lround (hz / dsp_response_matrix_hz (matrix, 1)), matrix->n_bins - 1);
}

typedef double complex Square[DSP_MATRIX_MAX_INVERTED][DSP_MATRIX_MAX_INVERTED];

/* Gauss-Jordan. A positive definite matrix needs no pivoting. */
static void
invert_in_place (Square a, guint order)
{
  for (guint pivot = 0; pivot < order; pivot++) {
    const double scale = 1 / creal (a[pivot][pivot]);

    a[pivot][pivot] = 1;
    for (guint column = 0; column < order; column++)
      a[pivot][column] *= scale;
    for (guint row = 0; row < order; row++) {
      const double complex factor = a[row][pivot];

      if (row == pivot)
        continue;
      a[row][pivot] = 0;
      for (guint column = 0; column < order; column++)
        a[row][column] -= factor * a[pivot][column];
    }
  }
}

/* By the equal form S H' (H S H' + lambda I)^-1, whose square has the order of H's outputs. */
void
dsp_response_matrix_invert (const DspResponseMatrix *h, gsize bin, const double *shares,
    double lambda, DspResponseMatrix *inverse)
{
  const guint order = h->n_outputs;
  Square square;

  for (guint row = 0; row < order; row++) {
    for (guint column = 0; column < order; column++) {
      square[row][column] = row == column ? lambda : 0;
      for (guint k = 0; k < h->n_inputs; k++)
        square[row][column] += shares[k] * dsp_response_matrix_path (h, row, k)[bin] *
            conjf (dsp_response_matrix_path (h, column, k)[bin]);
    }
  }
  invert_in_place (square, order);
  for (guint k = 0; k < h->n_inputs; k++) {
    for (guint column = 0; column < order; column++) {
      double complex sum = 0;

      for (guint row = 0; row < order; row++)
        sum += conjf (dsp_response_matrix_path (h, row, k)[bin]) * square[row][column];
      dsp_response_matrix_path (inverse, k, column)[bin] = (float complex) (shares[k] * sum);
    }
  }
}

DspFilterMatrix *
dsp_filter_matrix_new (guint n_outputs, guint n_inputs, gsize n_taps, guint rate_hz)
{
  const DspFilterMatrix matrix = { n_outputs, n_inputs, n_taps, rate_hz,
    g_new0 (float, n_taps *n_outputs *n_inputs) };

  return g_memdup2 (&matrix, sizeof matrix);
}

DspFilterMatrix *
dsp_filter_matrix_design (const DspResponseMatrix *responses)
{
  const gsize size = dsp_response_matrix_size (responses);
  DspFilterMatrix *matrix =
      dsp_filter_matrix_new (responses->n_outputs, responses->n_inputs, size, responses->rate_hz);
  dsp_fft_auto float complex *bins = dsp_fft_alloc_complex (responses->n_bins);
  dsp_fft_auto float *impulse = dsp_fft_alloc_real (size);

  for (gsize path = 0; path < (gsize) matrix->n_outputs * matrix->n_inputs; path++) {
    memcpy (bins, responses->bins + path * responses->n_bins, responses->n_bins * sizeof *bins);
    dsp_fft_inverse (bins, impulse, size);
    for (gsize i = 0; i < size; i++) {
      const float rise = 4 * (float) MIN (i, size - i) / (float) size;
      const float taper = rise < 1 ? 0.5F - 0.5F * cosf ((float) G_PI * rise) : 1;

      matrix->taps[path * size + i] = taper * impulse[(i + size / 2) % size] / (float) size;
    }
  }
  return matrix;
}

void
dsp_filter_matrix_free (DspFilterMatrix *matrix)
{
  g_free (matrix->taps);
  g_free (matrix);
}

float *
dsp_filter_matrix_apply (const DspFilterMatrix *matrix, guint output, const DspSignal *inputs)
{
  float *sum = g_new0 (float, MAX (inputs[0].length, 1));

  for (guint input = 0; input < matrix->n_inputs; input++) {
    const DspSignal signal = dsp_signal_slice (inputs[input], 0, (gssize) inputs[0].length);
    g_autofree float *part =
        dsp_convolve (signal, dsp_filter_matrix_row (matrix, output) + input * matrix->n_taps,
            matrix->n_taps, (gssize) matrix->n_taps / 2);

#pragma omp simd
    for (gsize i = 0; i < signal.length; i++)
      sum[i] += part[i];
  }
  return sum;
}
