/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "stoi.h"

#include "fft.h"
#include "filter.h"
#include "kernels.h"

#include <math.h>

#define RATE_HZ 10000
#define FRAME 256
#define HOP 128
#define FFT_SIZE 512
#define SEGMENT DSP_STOI_SEGMENT_FRAMES
/* A frame 40 dB below the loudest is silence. */
#define SILENT_SHARE 1e-4
/* 1 + 10^(15/20): STOI limits the signal-to-distortion ratio to -15 dB. */
#define LARGEST_RATIO 6.623413251903491
/* Values that vary by less than this share of their size are constant, but for rounding. */
#define CONSTANT_SHARE 1e-12

/* The bins nearest to 150 * 2^((2j - 1) / 6) Hz. */
static const int band_edges[DSP_STOI_BANDS + 1] = { 7, 9, 11, 14, 17, 22, 27, 34, 43, 55, 69, 87,
  109, 138, 174, 219 };

/* A Hann window without its two zeros. */
static void
fill_window (float *window)
{
  for (int i = 0; i < FRAME; i++)
    window[i] = (float) pow (sin (G_PI * (i + 1) / (FRAME + 1)), 2);
}

/* The authors leave out a frame that ends on the last sample. */
static gsize
count_frames (gsize length)
{
  return length > FRAME ? (length - FRAME + HOP - 1) / HOP : 0;
}

/* The starts of the frames that are not silence. */
static GArray *
find_speech (const float *samples, gsize length, const float *window)
{
  const gsize count = count_frames (length);
  g_autofree double *energies = g_new (double, MAX (count, 1));
  GArray *starts = g_array_new (FALSE, FALSE, sizeof (gsize));
  float frame[FRAME];
  double largest = 0;

  for (gsize i = 0; i < count; i++) {
    dsp_apply_window (frame, samples + i * HOP, window, 0, FRAME);
    energies[i] = dsp_dot (frame, frame, FRAME);
    largest = MAX (largest, energies[i]);
  }
  for (gsize i = 0; i < count; i++) {
    const gsize start = i * HOP;
    if (energies[i] > SILENT_SHARE * largest)
      g_array_append_val (starts, start);
  }
  return starts;
}

/* Joins the windowed frames at @starts, and takes the band magnitudes of what that gives. */
static void
fill_envelopes (
    const float *samples, const GArray *starts, const float *window, double (*out)[DSP_STOI_BANDS])
{
  const gsize length = HOP * ((gsize) starts->len + 1);
  g_autofree float *joined = g_new0 (float, length);
  dsp_fft_auto float *frame = dsp_fft_alloc_real (FFT_SIZE);
  dsp_fft_auto float complex *bins = dsp_fft_alloc_complex (FFT_SIZE / 2 + 1);

  for (gsize i = 0; i < starts->len; i++)
    for (gsize k = 0; k < FRAME; k++)
      joined[i * HOP + k] += window[k] * samples[g_array_index (starts, gsize, i) + k];

  for (gsize i = 0; i < count_frames (length); i++) {
    dsp_apply_window (frame, joined + i * HOP, window, 0, FRAME);
    dsp_fft_forward (frame, bins, FFT_SIZE);
    for (int band = 0; band < DSP_STOI_BANDS; band++) {
      double power = 0;
      for (int k = band_edges[band]; k < band_edges[band + 1]; k++)
        power += creal (bins[k]) * creal (bins[k]) + cimag (bins[k]) * cimag (bins[k]);
      out[i][band] = sqrt (power);
    }
  }
}

DspEnvelopes *
dsp_envelopes_new (DspSignal clean, DspSignal degraded)
{
  gsize length;
  g_autofree float *x = dsp_resample (clean, RATE_HZ, &length);
  g_autofree float *y = dsp_resample (degraded, RATE_HZ, &length);
  float window[FRAME];

  fill_window (window);
  g_autoptr (GArray) starts = find_speech (x, length, window);
  DspEnvelopes *envelopes = g_new (DspEnvelopes, 1);

  envelopes->n_frames = MAX (starts->len, 1) - 1;
  envelopes->clean = g_malloc_n (envelopes->n_frames, sizeof *envelopes->clean);
  envelopes->degraded = g_malloc_n (envelopes->n_frames, sizeof *envelopes->degraded);
  envelopes->times_s = g_new (double, envelopes->n_frames);
  fill_envelopes (x, starts, window, envelopes->clean);
  fill_envelopes (y, starts, window, envelopes->degraded);
  for (gsize i = 0; i < envelopes->n_frames; i++)
    envelopes->times_s[i] = (double) (g_array_index (starts, gsize, i) + HOP) / RATE_HZ;
  return envelopes;
}

void
dsp_envelopes_free (DspEnvelopes *envelopes)
{
  g_free (envelopes->clean);
  g_free (envelopes->degraded);
  g_free (envelopes->times_s);
  g_free (envelopes);
}

/* These two take @count values that lie @step apart. */
static double
inner_product (const double *a, const double *b, gsize count, gsize step)
{
  double sum = 0;

  for (gsize i = 0; i < count; i++)
    sum += a[i * step] * b[i * step];
  return sum;
}

/* To a mean of 0 and a norm of 1. Constant values become 0, and so match nothing. */
static void
normalise (double *values, gsize count, gsize step)
{
  double mean = 0;

  for (gsize i = 0; i < count; i++)
    mean += values[i * step] / (double) count;
  for (gsize i = 0; i < count; i++)
    values[i * step] -= mean;

  const double norm = sqrt (inner_product (values, values, count, step));
  const double gain = norm > CONSTANT_SHARE * fabs (mean) ? 1 / norm : 0;
  for (gsize i = 0; i < count; i++)
    values[i * step] *= gain;
}

typedef double Segment[DSP_STOI_BANDS * SEGMENT]; /* band after band */

static void
cut_segment (double (*frames)[DSP_STOI_BANDS], DspStoiBands bands, Segment segment)
{
  for (int band = bands.first; band < bands.end; band++)
    for (int i = 0; i < SEGMENT; i++)
      *segment++ = frames[i][band];
}

static double
score_stoi (Segment x, Segment y, gsize n_bands)
{
  for (gsize band = 0; band < n_bands; band++) {
    double *clean = x + band * SEGMENT, *degraded = y + band * SEGMENT;
    const double energy = inner_product (degraded, degraded, SEGMENT, 1);
    const double gain = energy > 0 ? sqrt (inner_product (clean, clean, SEGMENT, 1) / energy) : 0;

    for (int i = 0; i < SEGMENT; i++)
      degraded[i] = MIN (gain * degraded[i], LARGEST_RATIO * clean[i]);
    normalise (clean, SEGMENT, 1);
    normalise (degraded, SEGMENT, 1);
  }
  return inner_product (x, y, n_bands * SEGMENT, 1) / (double) n_bands;
}

static void
normalise_both_ways (Segment segment, gsize n_bands)
{
  for (gsize band = 0; band < n_bands; band++)
    normalise (segment + band * SEGMENT, SEGMENT, 1);
  for (gsize i = 0; i < SEGMENT; i++)
    normalise (segment + i, n_bands, SEGMENT);
}

static double
score_estoi (Segment x, Segment y, gsize n_bands)
{
  normalise_both_ways (x, n_bands);
  normalise_both_ways (y, n_bands);
  return inner_product (x, y, n_bands * SEGMENT, 1) / SEGMENT;
}

static double
mean_score (const DspEnvelopes *envelopes, DspStoiBands bands,
    double (*score) (Segment, Segment, gsize), double *by_segment)
{
  const gsize count = dsp_envelopes_count_segments (envelopes);
  Segment x = { 0 }, y = { 0 };
  double sum = 0;

  for (gsize i = 0; i < count; i++) {
    cut_segment (envelopes->clean + i, bands, x);
    cut_segment (envelopes->degraded + i, bands, y);
    const double found = score (x, y, (gsize) (bands.end - bands.first));

    sum += found;
    if (by_segment)
      by_segment[i] = found;
  }
  return count ? sum / (double) count : NAN;
}

double
dsp_stoi (const DspEnvelopes *envelopes, DspStoiBands bands)
{
  return mean_score (envelopes, bands, score_stoi, NULL);
}

double
dsp_estoi (const DspEnvelopes *envelopes, DspStoiBands bands, double *by_segment)
{
  return mean_score (envelopes, bands, score_estoi, by_segment);
}
