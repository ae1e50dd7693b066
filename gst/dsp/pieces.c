/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "pieces.h"

#include "level.h"

/* A guess at the drift may be this wrong, which across a long pause looks like a step. */
#define DRIFT_DOUBT 50e-6
#define LARGEST_DRIFT 3e-3
#define SMALLEST_TOTAL_DRIFT_S 0.0001
/* In standard deviations of chance: what a piece's points must add up to, beyond 2.5 each. */
#define CHANCE 2.5
#define PIECE_STRENGTH 10.0
#define GLIDE_STRENGTH 5.0
#define GLIDE_BEND_S 0.0005

/* Points that are found one after another at one offset from the line. */
typedef struct {
  guint first;
  guint end;
  double offset_s;
  double strength;
} Run;

typedef struct {
  const DspCoarse *x;
  GPtrArray *found; /* of DspTrackPoint */
  GArray *runs;
  double drift;
} Fit;

static DspTrackPoint *
point_of (const Fit *fit, guint index)
{
  return fit->found->pdata[index];
}

static Run *
run_of (const Fit *fit, guint index)
{
  return &g_array_index (fit->runs, Run, index);
}

static void
list_found (Fit *fit, GArray *points)
{
  g_ptr_array_set_size (fit->found, 0);
  for (guint i = 0; i < points->len; i++)
    if (g_array_index (points, DspTrackPoint, i).strength > 0)
      g_ptr_array_add (fit->found, &g_array_index (points, DspTrackPoint, i));
}

/* The middle one of the slopes between points a little apart, which a step does not move. */
static double
guess_drift (const Fit *fit)
{
  const guint apart = CLAMP (fit->found->len / 16, 1, 3);
  g_autofree float *slopes = g_new (float, fit->found->len);
  guint count = 0;

  for (guint i = 0; i + apart < fit->found->len; i++) {
    const DspTrackPoint *a = point_of (fit, i), *b = point_of (fit, i + apart);
    const double slope = (b->lag_s - a->lag_s) / (b->time_s - a->time_s);
    if (!a->rough && !b->rough && fabs (slope) < LARGEST_DRIFT)
      slopes[count++] = (float) slope;
  }
  return count >= 3 ? dsp_percentile (slopes, count, 50) : 0;
}

static void
find_runs (Fit *fit)
{
  g_array_set_size (fit->runs, 0);
  for (guint i = 0; i < fit->found->len; i++) {
    const DspTrackPoint *point = point_of (fit, i);
    const double offset_s = point->lag_s - fit->drift * point->time_s;

    if (i == 0 || point->rough || point_of (fit, i - 1)->rough ||
        fabs (offset_s - run_of (fit, fit->runs->len - 1)->offset_s) >
            DSP_SMALLEST_STEP_S + DRIFT_DOUBT * (point->time_s - point_of (fit, i - 1)->time_s)) {
      const Run run = { i, i, offset_s, 0 };
      g_array_append_val (fit->runs, run);
    }
    Run *run = run_of (fit, fit->runs->len - 1);
    run->end++;
    run->offset_s += (offset_s - run->offset_s) / (run->end - run->first);
    run->strength += point->strength - CHANCE;
  }
}

static const Run *
strongest_run (const Fit *fit)
{
  const Run *strongest = run_of (fit, 0);

  for (guint i = 1; i < fit->runs->len; i++)
    strongest = run_of (fit, i)->strength > strongest->strength ? run_of (fit, i) : strongest;
  return strongest;
}

/* Whether the point is one of four neighbours on a straight line, as time-stretching gives. */
static gboolean
is_in_glide (const Fit *fit, guint index)
{
  guint n_straight = 0;

  for (guint i = MAX (index, 3) - 2; i <= index + 2 && i + 1 < fit->found->len; i++) {
    const DspTrackPoint *a = point_of (fit, i - 1), *b = point_of (fit, i);
    const DspTrackPoint *c = point_of (fit, i + 1);
    const gboolean straight = c->time_s - a->time_s < 2.5 * b->length_s &&
        MIN (MIN (a->strength, b->strength), c->strength) >= GLIDE_STRENGTH &&
        fabs (a->lag_s - 2 * b->lag_s + c->lag_s) < GLIDE_BEND_S;
    n_straight = straight ? n_straight + 1 : 0;
    if (n_straight == 2)
      return TRUE;
  }
  return FALSE;
}

/* Whether the run matches only because x repeats what @other finds. */
static gboolean
is_repeat_of (const Fit *fit, const Run *run, const Run *other)
{
  const double rate_hz = fit->x->rate_hz;
  const DspTrackPoint *point = point_of (fit, (run->first + run->end) / 2);

  return dsp_coarse_repeats (fit->x, lround ((point->time_s - point->length_s / 2) * rate_hz),
      (gsize) (point->length_s * rate_hz), lround ((run->offset_s - other->offset_s) * rate_hz));
}

static gboolean
is_borne_out (const Fit *fit, guint index, const Run *main)
{
  const Run *run = run_of (fit, index);
  const double distance_s = fabs (run->offset_s - main->offset_s);

  for (guint i = MAX (index, 1) - 1; i <= index + 1 && i < fit->runs->len; i++)
    if (fabs (run_of (fit, i)->offset_s - main->offset_s) < distance_s &&
        is_repeat_of (fit, run, run_of (fit, i)))
      return FALSE;
  if (distance_s < DSP_SMALLEST_STEP_S || point_of (fit, run->first)->rough)
    return TRUE;
  if (is_repeat_of (fit, run, main))
    return FALSE;
  return (run->strength >= PIECE_STRENGTH && run->end - run->first >= 2) ||
      is_in_glide (fit, run->first);
}

static void
drop_stray_runs (const Fit *fit)
{
  const Run *main = strongest_run (fit);
  g_autofree gboolean *kept = g_new (gboolean, fit->runs->len);

  for (guint i = 0; i < fit->runs->len; i++)
    kept[i] = is_borne_out (fit, i, main);
  for (guint i = 0; i < fit->runs->len; i++)
    for (guint k = run_of (fit, i)->first; k < run_of (fit, i)->end && !kept[i]; k++)
      point_of (fit, k)->strength = 0;
}

/* Least squares with one slope, and an offset for each run. Whether that slope matters. */
static gboolean
fit_drift (Fit *fit)
{
  double tt = 0, t_lag = 0, lag_lag = 0;
  const double freedom = (double) fit->found->len - fit->runs->len - 1;

  for (guint i = 0; i < fit->runs->len; i++) {
    const Run *run = run_of (fit, i);
    double time_s = 0, lag_s = 0;

    for (guint k = run->first; k < run->end; k++) {
      time_s += point_of (fit, k)->time_s / (run->end - run->first);
      lag_s += point_of (fit, k)->lag_s / (run->end - run->first);
    }
    for (guint k = run->first; k < run->end; k++) {
      const double t = point_of (fit, k)->time_s - time_s, lag = point_of (fit, k)->lag_s - lag_s;
      tt += t * t;
      t_lag += t * lag;
      lag_lag += lag * lag;
    }
  }
  if (freedom < 1 || tt == 0)
    return FALSE;
  fit->drift = t_lag / tt;

  const double scatter_s = sqrt (MAX (lag_lag - fit->drift * t_lag, 0) / freedom);
  const double span_s = point_of (fit, fit->found->len - 1)->time_s - point_of (fit, 0)->time_s;
  return fabs (fit->drift) * span_s > MAX (SMALLEST_TOTAL_DRIFT_S, 5 * scatter_s) &&
      fabs (fit->drift) * sqrt (tt) > 4 * scatter_s;
}

static void
describe (const Fit *fit, DspAlignment *alignment)
{
  const Run *main = strongest_run (fit);

  for (guint i = 0; i < fit->found->len; i++)
    alignment->middle_s += point_of (fit, i)->time_s / fit->found->len;
  alignment->related = TRUE;
  alignment->lag_s = main->offset_s + fit->drift * alignment->middle_s;
  alignment->n_pieces = fit->runs->len;
  alignment->pieces = g_new (DspPiece, fit->runs->len);
  for (guint i = 0; i < fit->runs->len; i++) {
    const Run *run = run_of (fit, i);
    const DspTrackPoint *first = point_of (fit, run->first), *last = point_of (fit, run->end - 1);

    /* A step spoils one point at most. With more of them active and not found, the lag glided. */
    alignment->pieces[i] = (DspPiece){ first->time_s - first->length_s / 2,
      last->time_s + last->length_s / 2, run->offset_s - main->offset_s, last->rough,
      run->end < fit->found->len && point_of (fit, run->end) - last > 2 };
  }
}

DspAlignment *
dsp_fit_pieces (const DspCoarse *x, GArray *points)
{
  g_autoptr (GPtrArray) found = g_ptr_array_new ();
  g_autoptr (GArray) runs = g_array_new (FALSE, FALSE, sizeof (Run));
  DspAlignment *alignment = g_new0 (DspAlignment, 1);
  Fit fit = { x, found, runs };

  list_found (&fit, points);
  if (found->len == 0)
    return alignment;
  fit.drift = guess_drift (&fit);
  find_runs (&fit);
  fit_drift (&fit);
  find_runs (&fit);
  drop_stray_runs (&fit);
  list_found (&fit, points);
  find_runs (&fit);
  alignment->drifts = fit_drift (&fit);
  alignment->drift = fit.drift;
  fit.drift = dsp_alignment_drift (alignment);
  find_runs (&fit);
  describe (&fit, alignment);
  return alignment;
}
