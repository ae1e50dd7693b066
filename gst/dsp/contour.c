/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "contour.h"

#include "fft.h"
#include "kernels.h"
#include "peak.h"
#include "viterbi.h"

#include <math.h>

#define SHORTEST_SLICE_S 0.025
#define HOPS_PER_SLICE 8
#define N_BANDS 16
/* In hops of about 4 ms: what is compared at a time, and how far it is sought beyond known lags. */
#define WINDOW 64
#define REACH 150
/* Each band's level is held against its own surroundings, so that no filter or gain shows. */
#define SURROUNDINGS 24
#define FLOOR_SHARE 0.01F
/* Correlations. Other speech reaches the first, and now and then the second; it does not keep up
 * the third for several frames. */
#define CHANCE 0.4F
#define MATCH 0.6F
#define SURE_MATCH 0.7F
#define FEWEST_FRAMES 3
#define GLIDE_COST 0.02F
#define JUMP_COST 0.5F
#define FOUND_GAIN 2.0F

/* N_BANDS values for each hop. */
typedef struct {
  float *values;
  gssize n_hops;
  double hop_s;
} Contour;

static void
contour_clear (Contour *contour)
{
  g_free (contour->values);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Contour, contour_clear)

static void
take_band_powers (const DspCoarse *coarse, gssize size, Contour *contour)
{
  const double bin_hz = coarse->rate_hz / (double) size;
  const double band_hz = (coarse->range.high_hz - coarse->range.low_hz) / N_BANDS;
  dsp_fft_auto float *slice = dsp_fft_alloc_real (size);
  dsp_fft_auto float complex *bins = dsp_fft_alloc_complex (size / 2 + 1);

  for (gssize hop = 0; hop < contour->n_hops; hop++) {
    dsp_coarse_differences (coarse, hop * size / HOPS_PER_SLICE - size / 2, (gsize) size, slice);
    dsp_fft_forward (slice, bins, size);
    for (gssize band = 0; band < N_BANDS; band++) {
      const gssize first = lround ((coarse->range.low_hz + band_hz * (double) band) / bin_hz);
      const gssize end = MIN (lround ((double) first + band_hz / bin_hz), size / 2);
      const float *parts = (const float *) (bins + first);
      contour->values[hop * N_BANDS + band] =
          (float) dsp_dot (parts, parts, 2 * MAX (end - first, 0));
    }
  }
}

static void
flatten_band (Contour *contour, gssize band)
{
  g_autofree double *sums = g_new0 (double, contour->n_hops + 1);
  float *values = contour->values + band;
  double mean = 0;

  for (gssize hop = 0; hop < contour->n_hops; hop++)
    mean += values[hop * N_BANDS] / (double) contour->n_hops;
  for (gssize hop = 0; hop < contour->n_hops; hop++) {
    values[hop * N_BANDS] = logf (values[hop * N_BANDS] + FLOOR_SHARE * (float) mean + G_MINFLOAT);
    sums[hop + 1] = sums[hop] + values[hop * N_BANDS];
  }
  for (gssize hop = 0; hop < contour->n_hops; hop++) {
    const gssize first = MAX (hop - SURROUNDINGS, 0),
                 end = MIN (hop + SURROUNDINGS + 1, contour->n_hops);
    values[hop * N_BANDS] -= (float) ((sums[end] - sums[first]) / (double) (end - first));
  }
}

static Contour
contour_of (const DspCoarse *coarse)
{
  const gssize size = (gssize) dsp_fft_size ((gsize) (SHORTEST_SLICE_S * coarse->rate_hz));
  const gssize n_hops = (gssize) coarse->signal.length * HOPS_PER_SLICE / size + WINDOW;
  Contour contour = { g_new (float, n_hops *N_BANDS), n_hops,
    (double) size / HOPS_PER_SLICE / coarse->rate_hz };

  take_band_powers (coarse, size, &contour);
  for (gssize band = 0; band < N_BANDS; band++)
    flatten_band (&contour, band);
  /* Any two syllables rise and fall alike, so most of what all bands share is taken off. */
  for (float *hop = contour.values; hop < contour.values + n_hops * N_BANDS; hop += N_BANDS) {
    const float shared = 0.6F * (float) dsp_sum (hop, N_BANDS) / N_BANDS;
    for (gssize band = 0; band < N_BANDS; band++)
      hop[band] -= shared;
  }
  return contour;
}

typedef struct {
  Contour x;
  Contour y;
  gssize lowest_lag; /* in hops */
  gssize n_lags;
} Search;

static float
correlation_at (const Search *search, const DspTrackPoint *point, gssize index)
{
  const gssize first =
      CLAMP (lround (point->time_s / search->x.hop_s) - WINDOW / 2, 0, search->x.n_hops - WINDOW);
  const gssize other = first + search->lowest_lag + index;
  const gsize count = WINDOW * N_BANDS;

  if (other < 0 || other + WINDOW > search->y.n_hops)
    return 0;
  const float *a = search->x.values + first * N_BANDS, *b = search->y.values + other * N_BANDS;
  return (
      float) (dsp_dot (a, b, count) / sqrt (dsp_dot (a, a, count) * dsp_dot (b, b, count) + 1e-20));
}

static gssize
index_of (const Search *search, double lag_s)
{
  return CLAMP (lround (lag_s / search->x.hop_s) - search->lowest_lag, 0, search->n_lags - 1);
}

/* The sequence of lags that fits best, through the points that were found. */
static gssize *
find_lags (const Search *search, const DspAlignment *alignment, const GArray *points)
{
  g_autoptr (DspViterbi) viterbi =
      dsp_viterbi_new (points->len, search->n_lags, GLIDE_COST, JUMP_COST);
  g_autofree float *gains = g_new (float, search->n_lags);

  for (guint i = 0; i < points->len; i++) {
    const DspTrackPoint *point = &g_array_index (points, DspTrackPoint, i);
    const gssize known = index_of (search, dsp_alignment_lag_s (alignment, point->time_s));

    for (gssize k = 0; k < search->n_lags; k++)
      gains[k] = point->strength > 0 || point->alike
          ? (k == known ? FOUND_GAIN : 0)
          : MAX (correlation_at (search, point, k) - CHANCE, 0);
    dsp_viterbi_add (viterbi, gains, known);
  }
  return dsp_viterbi_trace_back (viterbi);
}

/* Makes rough points of those from @first up to @end, if there are enough that match well. */
static void
keep_if_sure (DspTrackPoint *points, const DspPeak *peaks, guint first, guint end)
{
  double sum = 0;

  for (guint i = first; i < end; i++)
    sum += peaks[i].value;
  for (guint i = first;
       i < end && end - first >= FEWEST_FRAMES && sum >= SURE_MATCH * (end - first); i++) {
    points[i].lag_s = peaks[i].position;
    points[i].strength = 1;
    points[i].rough = TRUE;
  }
}

void
dsp_match_contours (
    const DspCoarse *x, const DspCoarse *y, const DspAlignment *alignment, GArray *points)
{
  DspTrackPoint *all = (DspTrackPoint *) points->data;
  const DspLagRange range = dsp_alignment_range (alignment, TRUE);
  g_auto (Contour) of_x = contour_of (x);
  g_auto (Contour) of_y = contour_of (y);
  const Search search = { of_x, of_y,
    lround ((alignment->lag_s + range.lowest_s) / of_x.hop_s) - REACH,
    lround ((range.highest_s - range.lowest_s) / of_x.hop_s) + 2 * REACH };
  g_autofree gssize *lags = find_lags (&search, alignment, points);
  g_autofree DspPeak *peaks = g_new (DspPeak, points->len);
  guint first = 0;

  for (guint i = 0; i < points->len; i++) {
    const float around[] = { correlation_at (&search, &all[i], lags[i] - 1),
      correlation_at (&search, &all[i], lags[i]), correlation_at (&search, &all[i], lags[i] + 1) };
    const double lag_s = of_x.hop_s *
        ((double) (search.lowest_lag + lags[i] - 1) + dsp_peak_estimate (around, 1).position);
    const gboolean matches = all[i].strength == 0 && !all[i].alike && around[1] >= MATCH;
    const gboolean elsewhere =
        fabs (lag_s - dsp_alignment_lag_s (alignment, all[i].time_s)) > DSP_ROUGH_LAG_S;

    peaks[i] = (DspPeak){ lag_s, around[1] };
    all[i].alike |= matches && !elsewhere;
    if (!matches || !elsewhere) {
      keep_if_sure (all, peaks, first, i);
      first = i + 1;
    }
  }
  keep_if_sure (all, peaks, first, points->len);
}
