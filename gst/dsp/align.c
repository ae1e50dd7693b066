/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "align.h"

#include "level.h"
#include "track.h"

#define SMALLEST_JUMP_S 0.0004
/* The first guess at the drift may be this wrong, which across a long pause looks like a jump. */
#define DRIFT_DOUBT 50e-6
#define SMALLEST_TOTAL_DRIFT_S 0.0001
#define NEIGHBOURS 3

/* The middle one of the slopes between neighbours, which a jump does not move. */
static double
guess_drift (const DspTrackPoint *points, guint count)
{
  g_autofree float *slopes = g_new (float, count);

  if (count < 4)
    return 0;
  for (guint i = 1; i < count; i++)
    slopes[i - 1] = (float) ((points[i].lag_s - points[i - 1].lag_s) /
        (points[i].time_s - points[i - 1].time_s));
  return dsp_percentile (slopes, count - 1, 50);
}

/* The lag on one side of a possible jump, if the points there agree on it or one is beyond doubt.
 */
static gboolean
settled_offset (const DspTrackPoint *points, const float *offsets_s, guint count, double *offset_s)
{
  guint agreeing = 0;

  *offset_s = dsp_percentile (offsets_s, count, 50);
  for (guint i = 0; i < count; i++)
    agreeing += fabs (offsets_s[i] - *offset_s) < SMALLEST_JUMP_S / 2;
  return agreeing >= 2 || (count == 1 && points->strength >= 1.5 * DSP_TRACK_STRONG);
}

static void
find_jump (const DspTrackPoint *points, const float *offsets_s, guint count, DspAlignment *result)
{
  double sharpest_s = 0;

  for (guint i = 1; i < count; i++) {
    const guint n_before = MIN (i, NEIGHBOURS), n_after = MIN (count - i, NEIGHBOURS);
    const double step_s = fabsf (offsets_s[i] - offsets_s[i - 1]);
    const double least_s =
        SMALLEST_JUMP_S + DRIFT_DOUBT * (points[i].time_s - points[i - 1].time_s);
    double before_s, after_s;

    if (step_s > MAX (sharpest_s, least_s / 2) &&
        settled_offset (points + i - n_before, offsets_s + i - n_before, n_before, &before_s) &&
        settled_offset (points + i, offsets_s + i, n_after, &after_s) &&
        fabs (after_s - before_s) > least_s) {
      sharpest_s = step_s;
      result->jump_s = after_s - before_s;
      result->jump_at_s = (points[i].time_s + points[i - 1].time_s) / 2;
    }
  }
}

/* Least squares through the points that lie near the middle offset. */
static void
fit_line (const DspTrackPoint *points, const float *offsets_s, guint count, DspAlignment *result)
{
  g_autofree float *distances_s = g_new (float, count);
  const double middle_s =
      dsp_percentile (offsets_s, count, count % 2 ? 50 : 50 - 50.0 / (count - 1));
  const double span_s = points[count - 1].time_s - points[0].time_s;
  double n = 0, t = 0, lag = 0, tt = 0, t_lag = 0, lag_lag = 0;

  for (guint i = 0; i < count; i++)
    distances_s[i] = (float) fabs (offsets_s[i] - middle_s);
  const double near_s =
      CLAMP (4 * dsp_percentile (distances_s, count, 50), SMALLEST_JUMP_S / 2, 0.005);
  for (guint i = 0; i < count; i++) {
    if (distances_s[i] > near_s)
      continue;
    const double time_s = points[i].time_s, lag_s = points[i].lag_s - points[0].lag_s;
    n += 1;
    t += time_s;
    lag += lag_s;
    tt += time_s * time_s;
    t_lag += time_s * lag_s;
    lag_lag += lag_s * lag_s;
  }
  result->middle_s = t / n;
  result->lag_s = points[0].lag_s + lag / n;
  if (n < 3)
    return;
  result->drift = (t_lag - t * lag / n) / (tt - t * t / n);
  const double unexplained = lag_lag - lag * lag / n - result->drift * (t_lag - t * lag / n);
  const double scatter_s = sqrt (MAX (unexplained, 0) / (n - 2));
  result->drifts = fabs (result->drift) * span_s > MAX (SMALLEST_TOTAL_DRIFT_S, 5 * scatter_s);
}

/* A unit may mute or cancel a signal; it cannot replace it with something else as loud. */
static void
find_loss (const GArray *track, const GArray *found, DspAlignment *result)
{
  g_autofree float *gains = g_new (float, found->len);
  g_autofree float *powers = g_new (float, found->len);
  g_autofree float *strengths = g_new (float, found->len);
  double run_s = 0, run_start_s = 0;

  for (guint i = 0; i < found->len; i++) {
    gains[i] = (float) g_array_index (found, DspTrackPoint, i).gain;
    powers[i] = (float) g_array_index (found, DspTrackPoint, i).power;
    strengths[i] = (float) g_array_index (found, DspTrackPoint, i).strength;
  }
  if (dsp_percentile (strengths, found->len, 50) < 1.5 * DSP_TRACK_STRONG)
    return;
  const double usual_power = dsp_percentile (powers, found->len, 50);
  const double usual_gain = dsp_percentile (gains, found->len, 50);
  for (guint i = 0; i < track->len; i++) {
    const DspTrackPoint *point = &g_array_index (track, DspTrackPoint, i);
    if (point->strength > 0 || point->alike) {
      run_s = 0;
    } else if (point->gain > usual_gain / 10 && point->power > usual_power / 10) {
      run_start_s = run_s > 0 ? run_start_s : point->time_s - point->length_s / 2;
      run_s += point->length_s;
    }
    if (run_s > result->lost_s) {
      result->lost_s = run_s;
      result->lost_at_s = run_start_s;
    }
  }
}

DspAlignment
dsp_align (const DspCoarse *x, const DspCoarse *y, double centre_s)
{
  g_autoptr (GArray) track = dsp_track (x, y, centre_s);
  g_autoptr (GArray) found = g_array_new (FALSE, FALSE, sizeof (DspTrackPoint));
  DspAlignment result = { 0 };

  for (guint i = 0; track && i < track->len; i++)
    if (g_array_index (track, DspTrackPoint, i).strength > 0)
      g_array_append_val (found, g_array_index (track, DspTrackPoint, i));
  if (!track || found->len == 0)
    return result;

  const DspTrackPoint *points = (const DspTrackPoint *) found->data;
  const double drift = guess_drift (points, found->len);
  g_autofree float *offsets_s = g_new (float, found->len);
  for (guint i = 0; i < found->len; i++)
    offsets_s[i] = (float) (points[i].lag_s - points[0].lag_s - drift * points[i].time_s);

  result.related = TRUE;
  find_jump (points, offsets_s, found->len, &result);
  fit_line (points, offsets_s, found->len, &result);
  find_loss (track, found, &result);
  return result;
}
