/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "equaliser.h"

#include "sound-field.h"
#include "test.h"

#include <gst/dsp/stream/gain.h>

G_STATIC_ASSERT (P1140_MAX_MICROPHONES <= DSP_MATRIX_MAX_INVERTED);

#define FILTER_S 0.3
/* Nothing is played far below B.5's lowest band. */
#define LOWEST_HZ 28.0

/* The simple method. The crossover and the first four delays are ES 202 396-1's, unverified. */
#define CROSSOVER_HZ 120.0
static const double delays_ms[] = { 0, 11, 17, 29, 5, 23, 37, 43, 3, 13, 19, 31, 7, 26, 41, 47 };
#define MOST_OWN_BOOST_DB 15.0
#define MOST_COMMON_BOOST_DB 10.0
#define MOST_BOOST_OUT_OF_RANGE_DB 3.0
/* Finer than a third octave, so that a band is right whatever the noise holds within it. */
#define COMMON_OCTAVES (1.0 / 12)

/* The multi-point method. lambda is against the third-octave mean of the cabin's power gain. */
static const double lambdas_db[] = { -23, -20, -17, -14, -11 };
#define WEAKEST_CABIN_DB (-25.0)
/* Beside a subwoofer the others go on below the crossover, since one loudspeaker alone cannot give
 * several microphones their phases at 100 Hz. */
#define MAIN_LOWEST_HZ 60.0
#define SUBWOOFER_HIGHEST_HZ 150.0
/* B.4's pink noise of 0 dBPa is taken to reach from 20 Hz to 20 kHz. */
#define PINK_RATIO 1000.0

gsize
p1140_equaliser_size (guint rate_hz)
{
  return dsp_fft_size ((gsize) (FILTER_S * rate_hz));
}

static double
power_of (float complex bin)
{
  return (double) crealf (bin) * crealf (bin) + (double) cimagf (bin) * cimagf (bin);
}

double
p1140_cabin_gain (
    const DspResponseMatrix *cabin, guint microphone, guint loudspeaker, DspRange range)
{
  const float complex *path = dsp_response_matrix_path (cabin, microphone, loudspeaker);
  const gsize last = dsp_response_matrix_bin (cabin, range.high_hz);
  double sum = 0, weights = 0;

  for (gsize bin = dsp_response_matrix_bin (cabin, range.low_hz); bin <= last; bin++) {
    sum += power_of (path[bin]) / (double) bin;
    weights += 1 / (double) bin;
  }
  return sum / weights;
}

/* A loudspeaker's power gain in its own range, over all microphones. */
static double
own_gain (const DspResponseMatrix *cabin, guint loudspeaker, int subwoofer)
{
  const DspRange range = (int) loudspeaker == subwoofer ? P1140_SUBWOOFER_RANGE : P1140_MIDRANGE;
  double sum = 0;

  for (guint microphone = 0; microphone < cabin->n_outputs; microphone++)
    sum += p1140_cabin_gain (cabin, microphone, loudspeaker, range);
  return sum / cabin->n_outputs;
}

/* Replaces each power by the mean over @octaves about it. */
static void
smooth (double *powers, gsize n_bins, double octaves)
{
  const double half = exp2 (octaves / 2);
  g_autofree double *sums = g_new0 (double, n_bins + 1);

  for (gsize bin = 0; bin < n_bins; bin++)
    sums[bin + 1] = sums[bin] + powers[bin];
  for (gsize bin = 0; bin < n_bins; bin++) {
    const gsize first = (gsize) lround ((double) bin / half);
    const gsize end = MIN ((gsize) lround ((double) bin * half) + 1, n_bins);

    powers[bin] = (sums[end] - sums[first]) / (double) (end - first);
  }
}

/* The gain of a fourth-order Linkwitz-Riley filter. With its low pass, it adds to 1. */
static double
high_pass (double hz, double corner_hz)
{
  return 1 - 1 / (1 + pow (hz / corner_hz, 4));
}

static double
infrasound_gain (double hz)
{
  return 1 - 1 / (1 + pow (hz / LOWEST_HZ, 8));
}

DspRange
p1140_equaliser_simple_range (int subwoofer)
{
  return (DspRange){ dsp_third_octave (subwoofer == P1140_NO_SUBWOOFER ? 100 : 50).low_hz,
    dsp_third_octave (10000).high_hz };
}

/* Makes @powers flat through @filter, but lifts none that is below @least. Outside @range a
 * loudspeaker is not forced to give what it cannot. */
static void
flatten (const DspResponseMatrix *matrix, float complex *filter, const double *powers, double least,
    DspRange range)
{
  const gsize low = dsp_response_matrix_bin (matrix, range.low_hz);
  const gsize high = dsp_response_matrix_bin (matrix, range.high_hz);

  for (gsize bin = 0; bin < matrix->n_bins; bin++) {
    const double at_edge = powers[CLAMP (bin, low, high)] * dsp_power (-MOST_BOOST_OUT_OF_RANGE_DB);

    filter[bin] /= (float) sqrt (fmax (fmax (powers[bin], at_edge), least));
  }
}

static void
flatten_loudspeaker (
    const DspResponseMatrix *cabin, guint loudspeaker, int subwoofer, float complex *filter)
{
  const float complex *path = dsp_response_matrix_path (cabin, 0, loudspeaker);
  const gboolean has_subwoofer = subwoofer != P1140_NO_SUBWOOFER;
  const guint place = loudspeaker - (has_subwoofer && (int) loudspeaker > subwoofer);
  const double delay_s = delays_ms[place % G_N_ELEMENTS (delays_ms)] / 1000;
  const double share = 1 / sqrt (cabin->n_inputs - has_subwoofer);
  g_autofree double *powers = g_new (double, cabin->n_bins);
  DspRange range = p1140_equaliser_simple_range (P1140_NO_SUBWOOFER);

  for (gsize bin = 0; bin < cabin->n_bins; bin++) {
    const double hz = dsp_response_matrix_hz (cabin, bin);
    const double upper = has_subwoofer ? high_pass (hz, CROSSOVER_HZ) : 1;

    powers[bin] = power_of (path[bin]);
    filter[bin] = (float complex) ((int) loudspeaker == subwoofer
            ? 1 - upper
            : share * upper * cexp (-2 * G_PI * I * hz * delay_s));
  }
  if ((int) loudspeaker == subwoofer)
    range = (DspRange){ p1140_equaliser_simple_range (subwoofer).low_hz, CROSSOVER_HZ };
  smooth (powers, cabin->n_bins, 1.0 / 3);
  flatten (cabin, filter, powers,
      own_gain (cabin, loudspeaker, subwoofer) * dsp_power (-MOST_OWN_BOOST_DB), range);
}

/* What the first microphone hears of all loudspeakers together. */
static double *
joint_powers (const DspResponseMatrix *cabin, const DspResponseMatrix *design)
{
  double *powers = g_new (double, cabin->n_bins);

  for (gsize bin = 0; bin < cabin->n_bins; bin++) {
    float complex sum = 0;

    for (guint k = 0; k < cabin->n_inputs; k++)
      sum += dsp_response_matrix_path (cabin, 0, k)[bin] *
          dsp_response_matrix_path (design, k, 0)[bin];
    powers[bin] = power_of (sum);
  }
  smooth (powers, cabin->n_bins, COMMON_OCTAVES);
  return powers;
}

static void
invert_polarity (DspResponseMatrix *design, guint loudspeaker)
{
  for (gsize bin = 0; bin < design->n_bins; bin++)
    dsp_response_matrix_path (design, loudspeaker, 0)[bin] *= -1;
}

/* The mean boost that a flat sum needs in the octave about the crossover. */
static double
crossover_effort (const DspResponseMatrix *cabin, const DspResponseMatrix *design)
{
  g_autofree double *powers = joint_powers (cabin, design);
  const DspRange range = dsp_octave (CROSSOVER_HZ);
  double effort = 0;

  for (gsize bin = dsp_response_matrix_bin (cabin, range.low_hz);
       bin <= dsp_response_matrix_bin (cabin, range.high_hz); bin++)
    effort += 1 / (powers[bin] + 1e-6);
  return effort;
}

DspResponseMatrix *
p1140_equaliser_simple (const DspResponseMatrix *cabin, int subwoofer)
{
  DspResponseMatrix *design = dsp_response_matrix_new (
      cabin->n_inputs, 1, dsp_response_matrix_size (cabin), cabin->rate_hz);

  for (guint k = 0; k < cabin->n_inputs; k++)
    flatten_loudspeaker (cabin, k, subwoofer, dsp_response_matrix_path (design, k, 0));
  if (subwoofer != P1140_NO_SUBWOOFER) {
    const double effort = crossover_effort (cabin, design);

    invert_polarity (design, (guint) subwoofer);
    if (crossover_effort (cabin, design) > effort)
      invert_polarity (design, (guint) subwoofer);
  }

  g_autofree double *powers = joint_powers (cabin, design);
  for (guint k = 0; k < cabin->n_inputs; k++) {
    float complex *filter = dsp_response_matrix_path (design, k, 0);

    flatten (cabin, filter, powers, dsp_power (-MOST_COMMON_BOOST_DB),
        p1140_equaliser_simple_range (subwoofer));
    for (gsize bin = 0; bin < cabin->n_bins; bin++)
      filter[bin] *= (float) infrasound_gain (dsp_response_matrix_hz (cabin, bin));
  }
  return design;
}

/* B.1's W, by bin and then by loudspeaker, as the shares that matrix.h takes. They also match the
 * loudspeakers' levels. */
static double *
find_shares (const DspResponseMatrix *cabin, int subwoofer)
{
  double *shares = g_new (double, cabin->n_bins * cabin->n_inputs);

  for (guint k = 0; k < cabin->n_inputs; k++) {
    const double gain = own_gain (cabin, k, subwoofer);

    for (gsize bin = 0; bin < cabin->n_bins; bin++) {
      const double hz = dsp_response_matrix_hz (cabin, bin);
      double weight = subwoofer == P1140_NO_SUBWOOFER ? 1 : high_pass (hz, MAIN_LOWEST_HZ);

      if ((int) k == subwoofer)
        weight = 1 - high_pass (hz, SUBWOOFER_HIGHEST_HZ);
      shares[bin * cabin->n_inputs + k] = weight * weight / gain;
    }
  }
  return shares;
}

static DspResponseMatrix *
invert (const DspResponseMatrix *cabin, const double *shares, DspCurve lambda_db)
{
  DspResponseMatrix *design = dsp_response_matrix_new (
      cabin->n_inputs, cabin->n_outputs, dsp_response_matrix_size (cabin), cabin->rate_hz);
  const double weakest = cabin->n_inputs * dsp_power (WEAKEST_CABIN_DB);
  g_autofree double *powers = g_new0 (double, cabin->n_bins);

  for (guint microphone = 0; microphone < cabin->n_outputs; microphone++)
    for (guint k = 0; k < cabin->n_inputs; k++)
      for (gsize bin = 0; bin < cabin->n_bins; bin++)
        powers[bin] += shares[bin * cabin->n_inputs + k] *
            power_of (dsp_response_matrix_path (cabin, microphone, k)[bin]) / cabin->n_outputs;
  smooth (powers, cabin->n_bins, 1.0 / 3);
  for (gsize bin = 1; bin < cabin->n_bins; bin++) {
    const double hz = dsp_response_matrix_hz (cabin, bin);
    const float gain = (float) infrasound_gain (hz);

    dsp_response_matrix_invert (cabin, bin, shares + bin * cabin->n_inputs,
        fmax (powers[bin], weakest) * dsp_power (dsp_curve_db (lambda_db, hz)), design);
    for (gsize path = 0; path < (gsize) cabin->n_inputs * cabin->n_outputs; path++)
      design->bins[path * design->n_bins + bin] *= gain;
  }
  return design;
}

/* Hann frames of @reference: an output for each frame, and an input for each microphone. The powers
 * of a bin add up to its mean square. */
static DspResponseMatrix *
frames_of (const DspResponseMatrix *cabin, const DspSignal *reference)
{
  const gsize size = dsp_response_matrix_size (cabin);
  const guint n_frames = (guint) (reference[0].length / size);
  const float scale = (float) (sqrt (2 / (0.375 * n_frames)) / (double) size);
  DspResponseMatrix *frames =
      dsp_response_matrix_new (n_frames, cabin->n_outputs, size, cabin->rate_hz);
  dsp_fft_auto float *samples = dsp_fft_alloc_real (size);
  dsp_fft_auto float complex *bins = dsp_fft_alloc_complex (cabin->n_bins);

  for (guint frame = 0; frame < n_frames; frame++) {
    for (guint microphone = 0; microphone < cabin->n_outputs; microphone++) {
      for (gsize i = 0; i < size; i++)
        samples[i] = reference[microphone].samples[frame * size + i] *
            (0.5F - 0.5F * cosf (2 * (float) G_PI * (float) i / (float) size));
      dsp_fft_forward (samples, bins, size);
      for (gsize bin = 0; bin < cabin->n_bins; bin++)
        dsp_response_matrix_path (frames, frame, microphone)[bin] = scale * bins[bin];
    }
  }
  return frames;
}

/* For each bin, the greatest power of one loudspeaker at one microphone, over that of the limit. */
static double *
find_drive (const DspResponseMatrix *cabin, const DspResponseMatrix *design,
    const DspResponseMatrix *frames)
{
  double *drive = g_new0 (double, cabin->n_bins);

  for (guint k = 0; k < cabin->n_inputs; k++) {
    g_autofree double *powers = g_new0 (double, cabin->n_bins);

    for (guint frame = 0; frame < frames->n_outputs; frame++) {
      g_autofree float complex *sums = g_new0 (float complex, cabin->n_bins);

      for (guint microphone = 0; microphone < cabin->n_outputs; microphone++) {
        const float complex *filter = dsp_response_matrix_path (design, k, microphone);
        const float complex *noise = dsp_response_matrix_path (frames, frame, microphone);

        for (gsize bin = 0; bin < cabin->n_bins; bin++)
          sums[bin] += filter[bin] * noise[bin];
      }
      for (gsize bin = 0; bin < cabin->n_bins; bin++)
        powers[bin] += power_of (sums[bin]) * (double) bin * log (PINK_RATIO);
    }
    for (guint microphone = 0; microphone < cabin->n_outputs; microphone++)
      for (gsize bin = 0; bin < cabin->n_bins; bin++)
        drive[bin] = fmax (drive[bin],
            powers[bin] * power_of (dsp_response_matrix_path (cabin, microphone, k)[bin]));
  }
  return drive;
}

static DspPoint
highest_in (const DspResponseMatrix *matrix, const double *powers, DspRange range)
{
  gsize highest = dsp_response_matrix_bin (matrix, range.low_hz);

  for (gsize bin = highest; bin <= dsp_response_matrix_bin (matrix, range.high_hz); bin++)
    if (powers[bin] > powers[highest])
      highest = bin;
  return (DspPoint){ dsp_response_matrix_hz (matrix, highest), dsp_db (powers[highest]) };
}

DspPoint
p1140_equaliser_drive (
    const DspResponseMatrix *cabin, const DspResponseMatrix *design, const DspSignal *reference)
{
  g_autoptr (DspResponseMatrix) frames = frames_of (cabin, reference);
  g_autofree double *drive = find_drive (cabin, design, frames);

  return highest_in (cabin, drive, (DspRange){ 0, cabin->rate_hz });
}

/* Each third octave gets the least lambda that keeps to the limit on drive. Where none does, the
 * noise itself is that loud, and more lambda would only cost accuracy. */
DspResponseMatrix *
p1140_equaliser_multi_point (
    const DspResponseMatrix *cabin, int subwoofer, const DspSignal *reference)
{
  g_autofree double *shares = find_shares (cabin, subwoofer);
  g_autoptr (DspResponseMatrix) frames = frames_of (cabin, reference);
  DspPoint chosen[P1140_FIELD_BANDS];
  guint32 open_bands = (1U << P1140_FIELD_BANDS) - 1;

  for (int i = 0; i < P1140_FIELD_BANDS; i++)
    chosen[i] = (DspPoint){ dsp_band_centre_hz (P1140_FIELD_FIRST_BAND + i), lambdas_db[0] };
  for (gsize step = 0; step < G_N_ELEMENTS (lambdas_db) && open_bands; step++) {
    const DspPoint lambda = { 1000, lambdas_db[step] };
    g_autoptr (DspResponseMatrix) tried = invert (cabin, shares, (DspCurve){ &lambda, 1 });
    g_autofree double *drive = find_drive (cabin, tried, frames);

    for (int i = 0; i < P1140_FIELD_BANDS; i++) {
      if (open_bands >> i & 1 &&
          highest_in (cabin, drive, dsp_third_octave (chosen[i].hz)).db <= 0) {
        chosen[i].db = lambda.db;
        open_bands &= ~(1U << i);
      }
    }
  }
  return invert (cabin, shares, (DspCurve) DSP_CURVE (chosen));
}

void
p1140_equaliser_correct (DspResponseMatrix *design, guint microphone, DspCurve gain_db)
{
  for (gsize bin = 1; bin < design->n_bins; bin++) {
    const float gain =
        (float) dsp_db_to_gain (dsp_curve_db (gain_db, dsp_response_matrix_hz (design, bin)));

    for (guint k = 0; k < design->n_outputs; k++)
      dsp_response_matrix_path (design, k, microphone)[bin] *= gain;
  }
}
