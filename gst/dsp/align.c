/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* track.c finds the path, follow.c its lag in each frame, and pieces.c fits a line with steps to
 * those. Where the path gets lost, it is sought further out, and at last by contour.c. */
#include "align.h"

#include "contour.h"
#include "follow.h"
#include "level.h"
#include "log.h"
#include "pieces.h"
#include "repeats.h"

/* How far beyond the known lags a search reaches: at first, after a short loss, after a long one.
 */
#define NEAR_REACH_S 0.04
#define FAR_REACH_S 0.6
#define FURTHEST_REACH_S 2.5
#define SHORT_LOSS_S 0.2
#define LONG_LOSS_S 1.0
#define MOSTLY_FOUND 0.4
/* A path whose frames match less well than this gets lost by chance. */
#define CLEAR_STRENGTH 7.0
/* Where no lag recurs over long segments, this many frames must be found, and half of all. */
#define FEWEST_FRAMES 8
/* Where one piece borders on the next, the step lies within this much of the border. */
#define STEP_DOUBT_S 0.13
/* Time-stretching moves whole pitch periods, so its vowels match at the lag before or after it. */
#define GLIDE_DOUBT_S 0.4

void
dsp_alignment_free (DspAlignment *alignment)
{
  g_free (alignment->pieces);
  g_free (alignment);
}

static GArray *
found_points (const GArray *points)
{
  GArray *found = g_array_new (FALSE, FALSE, sizeof (DspTrackPoint));

  for (guint i = 0; i < points->len; i++)
    if (g_array_index (points, DspTrackPoint, i).strength > 0 &&
        !g_array_index (points, DspTrackPoint, i).rough)
      g_array_append_val (found, g_array_index (points, DspTrackPoint, i));
  return found;
}

/* Where the alignment puts a point, in samples of x and y. */
typedef struct {
  gssize first;
  gsize count;
  gssize lag;
} Placement;

static Placement
place_of (const DspCoarse *x, const DspAlignment *alignment, const DspTrackPoint *point)
{
  return (Placement){ lround ((point->time_s - point->length_s / 2) * x->rate_hz),
    (gsize) lround (point->length_s * x->rate_hz),
    lround (dsp_alignment_lag_s (alignment, point->time_s) * x->rate_hz) };
}

static double
gain_at (const DspCoarse *y, Placement place, const DspTrackPoint *point)
{
  return dsp_coarse_energy (y, place.first + place.lag, place.count) / point->power;
}

/* The medians over the points that were found. */
typedef struct {
  double strength;
  double power;
  double gain;
} Usual;

static Usual
find_usual (
    const DspCoarse *x, const DspCoarse *y, const GArray *points, const DspAlignment *alignment)
{
  g_autoptr (GArray) found = found_points (points);
  g_autofree float *strengths = g_new (float, found->len);
  g_autofree float *powers = g_new (float, found->len);
  g_autofree float *gains = g_new (float, found->len);

  for (guint i = 0; i < found->len; i++) {
    const DspTrackPoint *point = &g_array_index (found, DspTrackPoint, i);
    strengths[i] = (float) point->strength;
    powers[i] = (float) point->power;
    gains[i] = (float) gain_at (y, place_of (x, alignment, point), point);
  }
  return (Usual){ dsp_percentile (strengths, found->len, 50),
    dsp_percentile (powers, found->len, 50), dsp_percentile (gains, found->len, 50) };
}

/* A unit may mute or cancel a signal; it cannot replace it with something else as loud. */
static void
find_losses (const DspCoarse *x, const DspCoarse *y, GArray *points, DspAlignment *alignment)
{
  const Usual usual = find_usual (x, y, points, alignment);
  double missing_s = 0, lost_s = 0, lost_at_s = 0;

  for (guint i = 0; i < points->len; i++) {
    DspTrackPoint *point = &g_array_index (points, DspTrackPoint, i);
    const Placement place = place_of (x, alignment, point);

    point->alike |= point->strength == 0 &&
        dsp_coarse_likeness (x, y, place.first, place.count, place.lag) > DSP_ALIKE;
    if (point->strength > 0 || point->alike) {
      missing_s = lost_s = 0;
      alignment->found_share += 1.0 / points->len;
    } else if (point->power > usual.power / 10) {
      missing_s += point->length_s;
      lost_at_s = lost_s > 0 ? lost_at_s : point->time_s - point->length_s / 2;
      if (usual.strength >= CLEAR_STRENGTH && gain_at (y, place, point) > usual.gain / 10)
        lost_s += point->length_s;
    }
    alignment->longest_missing_s = MAX (alignment->longest_missing_s, missing_s);
    if (lost_s > alignment->lost_s) {
      alignment->lost_s = lost_s;
      alignment->lost_at_s = lost_at_s;
    }
  }
}

static DspAlignment *
fit (const DspCoarse *x, const DspCoarse *y, GArray *points)
{
  DspAlignment *alignment = dsp_fit_pieces (x, points);

  if (alignment->related)
    find_losses (x, y, points, alignment);
  return alignment;
}

/* Follows the frames from the points found in *@points, and takes those if they do no worse. */
static gboolean
try_following (const DspCoarse *x, const DspCoarse *y, double reach_s, double least_share,
    GArray **points, DspAlignment **alignment)
{
  g_autoptr (GArray) seeds = found_points (*points);
  g_autoptr (GArray) frames = dsp_follow (x, y, seeds, reach_s);
  DspAlignment *followed = fit (x, y, frames);

  DSP_LOG ("within %g s of %u known lags: %.0f %% of %u frames found, in %u pieces", reach_s,
      seeds->len, 100 * followed->found_share, frames->len, followed->n_pieces);
  if (!followed->related || followed->found_share < least_share - 1e-9) {
    dsp_alignment_free (followed);
    return FALSE;
  }
  dsp_alignment_free (*alignment);
  *alignment = followed;
  g_array_unref (*points);
  *points = g_steal_pointer (&frames);
  return TRUE;
}

/* The segments are summed as they are to tell a signal's repeats apart. That fails if the lag
 * changes, and may give one that is too early to be true, so then the envelopes decide. */
static DspAlignment *
fit_segments (const DspCoarse *x, const DspCoarse *y, double centre_s, GArray *points)
{
  g_autoptr (GArray) fitted = g_array_copy (points);
  DspAlignment *alignment = fit (x, y, fitted);

  if (alignment->drifts || dsp_alignment_steps (alignment) || alignment->lag_s < 0) {
    const double shift_s = dsp_resolve_repeats_s (x, y, alignment, centre_s);
    alignment->lag_s += shift_s;
    for (guint i = 0; i < points->len; i++)
      g_array_index (points, DspTrackPoint, i).lag_s += shift_s;
  }
  return alignment;
}

/* Looks further out, and then more roughly, for what the frames in *@points have lost. */
static void
recover_losses (const DspCoarse *x, const DspCoarse *y, GArray **points, DspAlignment **alignment)
{
  const DspAlignment *found = *alignment;

  /* After a large step, y may well be in a pause where the sound is expected. */
  if (found->lost_s > SHORT_LOSS_S ||
      (found->longest_missing_s > SHORT_LOSS_S && found->found_share > MOSTLY_FOUND))
    try_following (x, y, FAR_REACH_S, found->found_share + 1e-6, points, alignment);
  if ((*alignment)->lost_s > SHORT_LOSS_S && (*alignment)->longest_missing_s > LONG_LOSS_S)
    try_following (x, y, FURTHEST_REACH_S, (*alignment)->found_share + 1e-6, points, alignment);
  if ((*alignment)->lost_s > SHORT_LOSS_S && dsp_find_period_s (x, *alignment) == 0) {
    dsp_match_contours (x, y, *alignment, *points);
    dsp_alignment_free (*alignment);
    *alignment = fit (x, y, *points);
  }
}

DspAlignment *
dsp_align (const DspCoarse *x, const DspCoarse *y, double centre_s)
{
  gboolean convincing;
  g_autoptr (GArray) points = dsp_track (x, y, centre_s, &convincing);
  g_autoptr (GArray) seeds = points ? found_points (points) : NULL;

  if (!seeds || seeds->len == 0)
    return g_new0 (DspAlignment, 1);

  /* Frames are too short to show a faint path; then the segments stand. */
  DspAlignment *alignment = fit_segments (x, y, centre_s, points);
  if (try_following (x, y, NEAR_REACH_S, alignment->found_share / 3, &points, &alignment)) {
    /* Steps within the segments have blurred the first estimate of the path's response. */
    if (dsp_alignment_steps (alignment))
      try_following (x, y, NEAR_REACH_S, alignment->found_share, &points, &alignment);
    recover_losses (x, y, &points, &alignment);
    convincing |=
        alignment->found_share >= 0.5 && alignment->found_share * points->len >= FEWEST_FRAMES;
  }
  for (guint i = 0; convincing && i < alignment->n_pieces; i++)
    DSP_LOG ("from %.2f to %.2f s, the lag is %+.1f ms off the line", alignment->pieces[i].from_s,
        alignment->pieces[i].to_s, 1000 * alignment->pieces[i].offset_s);
  if (convincing)
    return alignment;
  dsp_alignment_free (alignment);
  return g_new0 (DspAlignment, 1);
}

/* The last piece that starts by @time_s, or the first. */
static const DspPiece *
piece_at (const DspAlignment *alignment, double time_s)
{
  guint low = 0, high = alignment->n_pieces;

  while (high - low > 1) {
    const guint middle = (low + high) / 2;
    *(alignment->pieces[middle].from_s <= time_s ? &low : &high) = middle;
  }
  return &alignment->pieces[low];
}

static double
offset_s (const DspAlignment *alignment, double time_s)
{
  if (!dsp_alignment_steps (alignment))
    return 0;
  const DspPiece *piece = piece_at (alignment, time_s), *next = piece + 1;
  if (time_s <= piece->to_s || next == alignment->pieces + alignment->n_pieces)
    return piece->offset_s;

  const double along = (time_s - piece->to_s) / (next->from_s - piece->to_s);
  return piece->offset_s +
      (piece->glides ? along : round (along)) * (next->offset_s - piece->offset_s);
}

double
dsp_alignment_lag_s (const DspAlignment *alignment, double time_s)
{
  return alignment->lag_s + dsp_alignment_drift (alignment) * (time_s - alignment->middle_s) +
      offset_s (alignment, time_s);
}

double
dsp_alignment_doubt_s (const DspAlignment *alignment, double time_s)
{
  if (!dsp_alignment_steps (alignment))
    return 0;
  double doubt_s = piece_at (alignment, time_s)->rough ? DSP_ROUGH_LAG_S : 0;
  const DspPiece *last = alignment->pieces + alignment->n_pieces - 1;
  for (const DspPiece *piece = piece_at (alignment, time_s - GLIDE_DOUBT_S);
       piece < last && piece->to_s - GLIDE_DOUBT_S < time_s; piece++) {
    const gboolean in_pause = piece[1].from_s - piece->to_s > 1.5 * STEP_DOUBT_S;
    const double margin_s = piece->glides ? GLIDE_DOUBT_S : in_pause ? 0 : STEP_DOUBT_S;
    if (time_s > piece->to_s - margin_s && time_s < piece[1].from_s + margin_s)
      doubt_s += fabs (piece[1].offset_s - piece->offset_s);
  }
  return doubt_s;
}

DspLagRange
dsp_alignment_range (const DspAlignment *alignment, gboolean drifting)
{
  const double drift = drifting ? dsp_alignment_drift (alignment) : 0;
  DspLagRange range = { alignment->n_pieces ? INFINITY : 0, alignment->n_pieces ? -INFINITY : 0 };

  for (guint i = 0; i < alignment->n_pieces; i++) {
    const DspPiece *piece = &alignment->pieces[i];
    const double first_s = piece->offset_s + drift * (piece->from_s - alignment->middle_s);
    const double last_s = piece->offset_s + drift * (piece->to_s - alignment->middle_s);

    range.lowest_s = MIN (range.lowest_s, MIN (first_s, last_s));
    range.highest_s = MAX (range.highest_s, MAX (first_s, last_s));
  }
  return range;
}
