/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each segment of x is correlated with y and whitened, so that no loud band, filter or change of
 * gain matters, and chance has a known size. The clearest segment gives the path's response,
 * reflections and all. The others are matched against that response, not searched for their highest
 * peak, which may hop from one reflection to another. */
#include "track.h"

#include "fft.h"
#include "kernels.h"
#include "level.h"
#include "peak.h"

#include <string.h>

/* A transform holds the lags and a segment of half a second or more. */
#define SHORTEST_TRANSFORM_S (2 * DSP_TRACK_REACH_S + 0.5)
#define SHORTEST_SEGMENT_S 0.25
#define MOST_SEGMENTS 128
#define ACTIVE_SHARE 1e-3
#define RESPONSE_REACH_S 0.064
#define RESPONSE_FLOOR 3.0F
#define PEAK_WIDTH_S 0.002
#define SURROUNDINGS_S 0.025
#define FEW_BURSTS_S 4.0
#define ANCHORS_TRIED 3
/* A match where the lag was expected needs far less than one that is sought everywhere. */
#define EXPECTED_STRENGTH 5.0
#define EXPECTED_SHARE 0.5
#define EXPECTED_REACH_S 0.001
#define LARGEST_DRIFT 1.2e-3
/* A match that is worth a closer look. */
#define LIKELY_STRENGTH 8.0

typedef struct {
  gssize first;
  double power;
  float complex *cross;
  float height;
} Segment;

typedef struct {
  const DspCoarse *x;
  const DspCoarse *y;
  gssize size; /* of a transform */
  gssize lowest_lag; /* that of index 0 in a correlation */
  gssize n_lags;
  gsize length; /* of a segment */
  gsize first_bin;
  gsize n_used_bins;
  GArray *segments;
  gssize overall_index; /* of the peak of the plain correlation */
  float *values;
  float complex *bins;
  float complex *response;
} Tracker;

static void
choose_segments (Tracker *tracker)
{
  const gsize longest = tracker->size - (gsize) tracker->n_lags;
  g_autoptr (GArray) all = g_array_new (FALSE, TRUE, sizeof (Segment));
  guint n_active = 0;

  /* A short signal is cut finer, so that there are segments enough to compare. */
  for (tracker->length = longest;; tracker->length /= 2) {
    double loudest = 0;
    g_array_set_size (all, 0);
    for (gsize first = 0; first < tracker->x->signal.length; first += tracker->length) {
      const Segment segment = { (gssize) first,
        dsp_coarse_energy (tracker->x, (gssize) first, tracker->length) };
      loudest = MAX (loudest, segment.power);
      g_array_append_val (all, segment);
    }
    n_active = 0;
    for (guint i = 0; i < all->len; i++)
      if (g_array_index (all, Segment, i).power > ACTIVE_SHARE * loudest)
        g_array_index (all, Segment, n_active++) = g_array_index (all, Segment, i);
    if (n_active >= 6 || tracker->length < SHORTEST_SEGMENT_S * tracker->x->rate_hz)
      break;
  }
  const guint n_kept = MIN (n_active, MOST_SEGMENTS);
  for (guint i = 0; i < n_kept; i++)
    g_array_append_val (tracker->segments, g_array_index (all, Segment, i * n_active / n_kept));
}

/* Fills tracker->values with a segment's correlation, in standard deviations of chance. With a
 * response, it is the match with that. */
static void
correlate (Tracker *tracker, const Segment *segment, const float complex *response)
{
  const float gain = 1 / sqrtf (2 * (float) tracker->n_used_bins);
  float complex *used = tracker->bins + tracker->first_bin;

  memset (tracker->bins, 0, (tracker->size / 2 + 1) * sizeof *tracker->bins);
  if (response)
    dsp_add_cross (used, response + tracker->first_bin, segment->cross, tracker->n_used_bins);
  else
    for (gsize i = 0; i < tracker->n_used_bins; i++)
      used[i] = segment->cross[i] * gain;
  dsp_fft_inverse (tracker->bins, tracker->values, tracker->size);
}

/* The index of the highest value, or magnitude, within @reach of @centre. */
static gssize
highest_near (const Tracker *tracker, gssize centre, gssize reach, gboolean by_magnitude)
{
  const gssize first = CLAMP (centre - reach, 1, tracker->n_lags - 1);
  const gssize last = CLAMP (centre + reach, 1, tracker->n_lags - 1);
  gssize best = first;
  float best_value = -G_MAXFLOAT;

  for (gssize i = first; i <= last; i++) {
    const float value = by_magnitude ? fabsf (tracker->values[i]) : tracker->values[i];
    if (value > best_value) {
      best = i;
      best_value = value;
    }
  }
  return best;
}

/* A few repeated bursts, of which the first is gated or the last have slipped, match as well a
 * burst later. The earlier lag is then the true one. */
static gssize
find_overall_peak (const Tracker *tracker)
{
  const double rate_hz = tracker->x->rate_hz;
  const DspPeak best =
      dsp_peak_find (tracker->values, tracker->size, (DspSpan){ 0, tracker->n_lags });
  const gssize first = MAX (-tracker->lowest_lag, 0),
               apart = lround (DSP_SHORTEST_REPEAT_S * rate_hz);
  gssize index = lround (best.position);

  while ((double) (tracker->segments->len * tracker->length) < FEW_BURSTS_S * rate_hz) {
    const DspPeak earlier =
        dsp_peak_find (tracker->values, tracker->size, (DspSpan){ first, index - apart });
    if (fabs (earlier.value) <= 0.95 * fabs (best.value))
      break;
    index = lround (earlier.position);
  }
  return index;
}

static void
compare_segments (Tracker *tracker)
{
  dsp_fft_auto float complex *x_bins = dsp_fft_alloc_complex (tracker->size / 2 + 1);
  dsp_fft_auto float complex *overall = dsp_fft_alloc_complex (tracker->size / 2 + 1);
  const gsize first_bin = tracker->first_bin, n_bins = tracker->n_used_bins;

  for (guint i = 0; i < tracker->segments->len; i++) {
    Segment *segment = &g_array_index (tracker->segments, Segment, i);

    memset (tracker->values, 0, tracker->size * sizeof (float));
    dsp_coarse_differences (tracker->x, segment->first, tracker->length, tracker->values);
    dsp_fft_forward (tracker->values, x_bins, tracker->size);
    dsp_coarse_differences (
        tracker->y, segment->first + tracker->lowest_lag, tracker->size, tracker->values);
    dsp_fft_forward (tracker->values, tracker->bins, tracker->size);
    dsp_add_cross (overall + first_bin, x_bins + first_bin, tracker->bins + first_bin, n_bins);

    segment->cross = dsp_fft_alloc_complex (n_bins);
    dsp_add_cross (segment->cross, x_bins + first_bin, tracker->bins + first_bin, n_bins);
    dsp_whiten (segment->cross, n_bins);
    correlate (tracker, segment, NULL);
    segment->height = dsp_largest_magnitude (tracker->values, (gsize) tracker->n_lags);
  }
  dsp_fft_inverse (overall, tracker->values, tracker->size);
  tracker->overall_index = find_overall_peak (tracker);
}

static gboolean
is_repeated (const Tracker *tracker, const Segment *segment, gssize shift)
{
  return dsp_coarse_repeats (tracker->x, segment->first, tracker->length, shift);
}

/* Where the path is in @segment, whose correlation it leaves in tracker->values. A signal that
 * repeats matches at each repeat, but over the whole recording best at its true lag. */
static gssize
find_path (Tracker *tracker, const Segment *segment)
{
  const gssize reach = lround (RESPONSE_REACH_S * tracker->x->rate_hz / 2);

  correlate (tracker, segment, NULL);
  const gssize usual = highest_near (tracker, tracker->overall_index, reach, TRUE);
  const gssize highest = highest_near (tracker, 0, tracker->n_lags, TRUE);
  return fabsf (tracker->values[usual]) >= EXPECTED_SHARE * fabsf (tracker->values[highest]) ||
          is_repeated (tracker, segment, highest - tracker->overall_index)
      ? usual
      : highest;
}

/* The segment that shows the path best; @centre receives where. */
static guint
choose_anchor (Tracker *tracker, gssize *centre)
{
  Segment *segments = (Segment *) tracker->segments->data;

  for (;;) {
    guint anchor = 0;
    for (guint i = 1; i < tracker->segments->len; i++)
      anchor = segments[i].height > segments[anchor].height ? i : anchor;
    *centre = find_path (tracker, &segments[anchor]);

    const float height = fabsf (tracker->values[*centre]);
    if (!(height < EXPECTED_SHARE * segments[anchor].height))
      return anchor;
    segments[anchor].height = height;
  }
}

/* The peak at @index, against what surrounds it. Two vowels of one pitch match highly, but at every
 * period; a true match stands alone. */
static DspPeak
peak_at (const Tracker *tracker, gssize index)
{
  const gssize inner = lround (PEAK_WIDTH_S * tracker->x->rate_hz);
  const gssize outer = lround (SURROUNDINGS_S * tracker->x->rate_hz);
  DspPeak peak = dsp_peak_estimate (tracker->values, index);
  double energy = 0;

  for (gssize i = inner; i < outer; i++) {
    const float before = tracker->values[(index - i + tracker->size) % tracker->size];
    const float after = tracker->values[(index + i) % tracker->size];
    energy += before * before + after * after;
  }
  peak.value /= MAX (1, sqrt (energy / (double) (2 * (outer - inner))));
  return peak;
}

/* Takes the response from the correlation in tracker->values, and gives the peak at its @centre. */
static DspPeak
estimate_response (Tracker *tracker, gssize centre)
{
  const gssize reach = lround (RESPONSE_REACH_S * tracker->x->rate_hz);
  dsp_fft_auto float *taps = dsp_fft_alloc_real (tracker->size);

  for (gssize i = -reach; i <= reach; i++) {
    const float value = tracker->values[(centre + i + tracker->size) % tracker->size];
    taps[(i + tracker->size) % tracker->size] =
        i == 0 || fabsf (value) > RESPONSE_FLOOR ? value : 0;
  }
  dsp_fft_forward (taps, tracker->response, tracker->size);
  const float *used = (const float *) (tracker->response + tracker->first_bin);
  const double norm = sqrt (2 * dsp_dot (used, used, 2 * tracker->n_used_bins));
  for (gssize i = 0; i <= tracker->size / 2; i++)
    tracker->response[i] *= norm > 0 ? (float) (1 / norm) : 0;
  return peak_at (tracker, centre);
}

/* The segment's peak: near @expected if it is there, else wherever it is beyond doubt. */
static DspPeak
match (Tracker *tracker, const Segment *segment, double expected, gssize reach)
{
  correlate (tracker, segment, tracker->response);
  const gssize index = highest_near (tracker, lround (expected), reach, FALSE);
  const float height = dsp_largest_magnitude (tracker->values, (gsize) tracker->n_lags);
  const DspPeak near = peak_at (tracker, index), none = { expected, 0 };

  if (near.value >= EXPECTED_STRENGTH && tracker->values[index] >= EXPECTED_SHARE * height)
    return near;
  if (height < DSP_TRACK_STRONG)
    return none;

  const gssize far = highest_near (tracker, 0, tracker->n_lags, FALSE);
  const DspPeak peak =
      is_repeated (tracker, segment, far - lround (expected)) ? near : peak_at (tracker, far);
  return peak.value >= DSP_TRACK_STRONG ? peak : none;
}

/* Walks from the anchor to one end. */
static void
follow (Tracker *tracker, gssize anchor, int direction, DspPeak centre, GArray *points)
{
  const double rate_hz = tracker->x->rate_hz;
  const double fraction = centre.position - round (centre.position);
  double expected = round (centre.position);
  gssize found_at = g_array_index (tracker->segments, Segment, anchor).first;

  for (gssize i = anchor; i >= 0 && i < (gssize) points->len; i += direction) {
    const Segment *segment = &g_array_index (tracker->segments, Segment, i);
    const double reach =
        EXPECTED_REACH_S * rate_hz + LARGEST_DRIFT * (double) ABS (segment->first - found_at);
    const DspPeak peak = match (tracker, segment, expected, lround (reach));
    const double lag = (double) tracker->lowest_lag + peak.position + fraction;

    if (peak.value > 0) {
      expected = peak.position;
      found_at = segment->first;
    }
    g_array_index (points, DspTrackPoint, i) =
        (DspTrackPoint){ ((double) segment->first + (double) tracker->length / 2) / rate_hz,
          (double) tracker->length / rate_hz, lag / rate_hz, peak.value, segment->power };
  }
}

/* Voices of the same pitch match by chance now and then, but not at one lag again and again. The
 * anchor matches its own response, so it counts only by its own height. */
static gboolean
is_convincing (const GArray *points, guint anchor, double anchor_height)
{
  const DspTrackPoint *all = (const DspTrackPoint *) points->data;
  guint n_found = 0, n_strong = 0;

  for (guint i = 0; i < points->len; i++) {
    const double reach_s =
        EXPECTED_REACH_S + LARGEST_DRIFT * fabs (all[i].time_s - all[anchor].time_s);
    if (i == anchor || fabs (all[i].lag_s - all[anchor].lag_s) > reach_s)
      continue;
    n_found += all[i].strength > 0;
    n_strong += all[i].strength >= DSP_TRACK_STRONG;
  }
  return n_strong >= 2 || n_found >= MAX (4, points->len / 4) ||
      anchor_height >= 1.5 * DSP_TRACK_STRONG * MAX (1, points->len / 12.0);
}

static GArray *
try_anchors (Tracker *tracker, gboolean *convincing)
{
  Segment *segments = (Segment *) tracker->segments->data;
  const guint count = tracker->segments->len;
  GArray *likeliest = NULL;

  for (guint tries = 0; tries < MIN (ANCHORS_TRIED, count); tries++) {
    g_autoptr (GArray) points = g_array_new (FALSE, TRUE, sizeof (DspTrackPoint));
    gssize index;
    const guint anchor = choose_anchor (tracker, &index);
    const DspPeak centre = estimate_response (tracker, index);

    g_array_set_size (points, count);
    follow (tracker, anchor, -1, centre, points);
    follow (tracker, anchor, 1, centre, points);
    *convincing = is_convincing (points, anchor, fabs (centre.value));
    if (*convincing || (!likeliest && fabs (centre.value) >= LIKELY_STRENGTH)) {
      g_clear_pointer (&likeliest, g_array_unref);
      likeliest = g_steal_pointer (&points);
    }
    if (*convincing)
      break;
    segments[anchor].height = 0;
  }
  return likeliest;
}

GArray *
dsp_track (const DspCoarse *x, const DspCoarse *y, double centre_s, gboolean *convincing)
{
  const gsize size = dsp_fft_size ((gsize) (SHORTEST_TRANSFORM_S * x->rate_hz));
  const double bin_hz = x->rate_hz / (double) size;
  const gsize first_bin = (gsize) (x->range.low_hz / bin_hz);
  g_autoptr (GArray) segments = g_array_new (FALSE, TRUE, sizeof (Segment));
  dsp_fft_auto float *values = dsp_fft_alloc_real (size);
  dsp_fft_auto float complex *bins = dsp_fft_alloc_complex (size / 2 + 1);
  dsp_fft_auto float complex *response = dsp_fft_alloc_complex (size / 2 + 1);
  Tracker tracker = { .x = x,
    .y = y,
    .size = (gssize) size,
    .lowest_lag = lround ((centre_s - DSP_TRACK_REACH_S) * x->rate_hz),
    .n_lags = lround (2 * DSP_TRACK_REACH_S * x->rate_hz),
    .first_bin = first_bin,
    .n_used_bins = MIN ((gsize) (x->range.high_hz / bin_hz), size / 2) - first_bin,
    .segments = segments,
    .values = values,
    .bins = bins,
    .response = response };

  *convincing = FALSE;
  choose_segments (&tracker);
  compare_segments (&tracker);
  GArray *points = try_anchors (&tracker, convincing);
  for (guint i = 0; i < segments->len; i++)
    dsp_fft_free (g_array_index (segments, Segment, i).cross);
  return points;
}
