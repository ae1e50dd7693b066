/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A linear path from each of several inputs to each of several outputs: as frequency responses, and
 * as filters. */
#pragma once

#include "fft.h"
#include "samples.h"

#define DSP_MATRIX_MAX_INVERTED 8

typedef struct {
  guint n_outputs, n_inputs;
  gsize n_bins; /* from 0 to half the rate */
  guint rate_hz;
  float complex *bins;
} DspResponseMatrix;

/* All zero. @size is that of the transform. */
DspResponseMatrix *dsp_response_matrix_new (
    guint n_outputs, guint n_inputs, gsize size, guint rate_hz);
void dsp_response_matrix_free (DspResponseMatrix *matrix);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (DspResponseMatrix, dsp_response_matrix_free)

static inline float complex *
dsp_response_matrix_path (const DspResponseMatrix *matrix, guint output, guint input)
{
  return matrix->bins + ((gsize) output * matrix->n_inputs + input) * matrix->n_bins;
}

static inline gsize
dsp_response_matrix_size (const DspResponseMatrix *matrix)
{
  return 2 * (matrix->n_bins - 1);
}

static inline double
dsp_response_matrix_hz (const DspResponseMatrix *matrix, gsize bin)
{
  return (double) bin * matrix->rate_hz / (double) dsp_response_matrix_size (matrix);
}

/* The nearest bin that there is. */
gsize dsp_response_matrix_bin (const DspResponseMatrix *matrix, double hz);

/* Sets one bin of @inverse to Tikhonov's (H'H + lambda W'W)^-1 H'. @shares are the diagonal of
 * (W'W)^-1, so an input with a share of 0 is not used. @lambda is above 0, and @h has at most
 * DSP_MATRIX_MAX_INVERTED outputs. */
void dsp_response_matrix_invert (const DspResponseMatrix *h, gsize bin, const double *shares,
    double lambda, DspResponseMatrix *inverse);

/* Filters whose middle tap has no delay. */
typedef struct {
  guint n_outputs, n_inputs;
  gsize n_taps;
  guint rate_hz;
  float *taps; /* by output, then by input */
} DspFilterMatrix;

DspFilterMatrix *dsp_filter_matrix_new (
    guint n_outputs, guint n_inputs, gsize n_taps, guint rate_hz);

/* As long as the transform of @responses, with the outer quarters tapered. */
DspFilterMatrix *dsp_filter_matrix_design (const DspResponseMatrix *responses);

void dsp_filter_matrix_free (DspFilterMatrix *matrix);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (DspFilterMatrix, dsp_filter_matrix_free)

/* The filters of one output, one after another. */
static inline float *
dsp_filter_matrix_row (const DspFilterMatrix *matrix, guint output)
{
  return matrix->taps + (gsize) output * matrix->n_inputs * matrix->n_taps;
}

/* One output, as long as the first of @inputs. Release it with g_free(). */
float *dsp_filter_matrix_apply (
    const DspFilterMatrix *matrix, guint output, const DspSignal *inputs);
