/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "jitter.h"

#include <math.h>

/* A stretch is made of splices: cross-fades to a place that looks alike, so that the pitch stays.
 * One is due when the delay lags the straight line by SPLICE_LAG_MS. It then jumps from
 * SPLICE_SHORT_MS short of the line to SPLICE_LAG_MS past it, a range that holds a whole period of
 * any voice above 80 Hz. */
#define SPLICE_MS 10.0
#define SPLICE_LAG_MS 7.5
#define SPLICE_SHORT_MS 5.0

/* When drift has emptied the buffer, or added MAX_DRIFT_MS, it slips by a packet. */
#define PACKET_MS 20.0
#define MAX_DRIFT_MS 1000.0
/* In samples. A step that just empties the buffer is no reason to slip. */
#define ROUNDING_ERROR 1e-3

/* Delays and lengths are in samples. */
struct IvsJitter {
  const IvsSettings *settings;
  const GArray *steps;
  guint rate_hz;
  guint64 position;
  DspDelayLine *line;

  guint n_finished; /* steps that are over */
  double settled; /* the delay that those leave */
  double delay, drift; /* the line is read at their sum */
  double gap; /* silence still to be inserted */
  double old_delay, old_share; /* what a splice is fading out */
};

/* Where the steps under way want the delay, and the range that they pass through. */
typedef struct {
  double delay, lowest, highest;
  gboolean moving;
} Aim;

static double
to_samples (const IvsJitter *jitter, double time_ms)
{
  return time_ms * jitter->rate_hz / 1000;
}

IvsJitter *
ivs_jitter_new (const IvsSettings *settings, const IvsSteps *steps, gsize delay, guint rate_hz)
{
  IvsJitter *jitter = g_new0 (IvsJitter, 1);

  jitter->settings = settings;
  jitter->steps = steps->list;
  jitter->rate_hz = rate_hz;
  jitter->delay = jitter->settled = (double) delay;
  jitter->line = dsp_delay_line_new (delay +
      (gsize) to_samples (jitter, steps->highest_ms + MAX_DRIFT_MS + PACKET_MS + SPLICE_MS));
  return jitter;
}

void
ivs_jitter_free (IvsJitter *jitter)
{
  if (!jitter)
    return;
  dsp_delay_line_free (jitter->line);
  g_free (jitter);
}

static Aim
follow_steps (IvsJitter *jitter)
{
  const double now_s = (double) jitter->position / jitter->rate_hz;
  const double stretch_s = jitter->settings->jitter_stretch_s;
  double after = jitter->settled;
  Aim aim = { after, after, after, FALSE };

  for (guint i = jitter->n_finished; i < jitter->steps->len; i++) {
    const IvsStep step = g_array_index (jitter->steps, IvsStep, i);
    const double change = to_samples (jitter, step.change_ms), since_s = now_s - step.time_s;

    if (since_s < 0)
      break;
    after += change;
    if (since_s >= stretch_s) {
      jitter->n_finished++;
      jitter->settled = after;
      aim = (Aim){ after, after, after, FALSE };
    } else {
      aim = (Aim){ aim.delay + change * since_s / stretch_s, MIN (aim.lowest, after),
        MAX (aim.highest, after), TRUE };
    }
  }
  return aim;
}

/* Where the line is read for @delay, to the nearest sample, which is good enough for comparing. */
static double
whole_delay (const IvsJitter *jitter, double delay)
{
  return MAX (round (delay + jitter->drift), 0);
}

/* Correlates what was last played with what would have been at @delay. */
static double
likeness (const IvsJitter *jitter, double delay)
{
  const double from = whole_delay (jitter, jitter->delay), to = whole_delay (jitter, delay);
  const int length = (int) to_samples (jitter, SPLICE_MS);
  double product = 0, power = 0;

  for (int i = 0; i < length; i++) {
    const double other = dsp_delay_line_read (jitter->line, to + i);

    product += other * dsp_delay_line_read (jitter->line, from + i);
    power += other * other;
  }
  return power > 0 ? product / sqrt (power) : 0;
}

static double
best_splice (const IvsJitter *jitter, Aim aim)
{
  const double lag = aim.delay - jitter->delay;
  const int shortest = (int) (fabs (lag) - to_samples (jitter, SPLICE_SHORT_MS));
  const int longest = (int) (fabs (lag) + to_samples (jitter, SPLICE_LAG_MS));
  double best = aim.delay, best_likeness = 0;

  for (int jump = shortest; jump <= longest; jump++) {
    const double delay = jitter->delay + copysign (jump, lag);
    const double found = delay >= aim.lowest && delay <= aim.highest ? likeness (jitter, delay) : 0;

    if (found > best_likeness) {
      best = delay;
      best_likeness = found;
    }
  }
  return best;
}

/* The last splice of a stretch lands on the exact delay, alike or not. */
static void
splice_if_due (IvsJitter *jitter, Aim aim)
{
  const double lag = fabs (aim.delay - jitter->delay);

  if (jitter->old_share > 0 || lag <= (aim.moving ? to_samples (jitter, SPLICE_LAG_MS) : 0))
    return;
  jitter->old_delay = jitter->delay;
  jitter->old_share = 1;
  jitter->delay = aim.moving ? best_splice (jitter, aim) : aim.delay;
}

/* A longer delay inserts silence, and a shorter one drops what lay between. */
static void
jump (IvsJitter *jitter, double *delay, double change)
{
  *delay += change;
  jitter->gap = MAX (jitter->gap + change, 0);
}

static void
drift (IvsJitter *jitter)
{
  const double packet = to_samples (jitter, PACKET_MS);
  const double shortest =
      jitter->old_share > 0 ? MIN (jitter->delay, jitter->old_delay) : jitter->delay;

  jitter->drift += jitter->settings->network_drift_ppm * 1e-6;
  while (shortest + jitter->drift < DSP_DELAY_LINE_LEAST - ROUNDING_ERROR)
    jump (jitter, &jitter->drift, packet);
  if (jitter->drift > to_samples (jitter, MAX_DRIFT_MS))
    jump (jitter, &jitter->drift, -packet);
}

static float
play (IvsJitter *jitter)
{
  float sample = dsp_delay_line_read (jitter->line, jitter->delay + jitter->drift);

  if (jitter->old_share > 0) {
    const float old = dsp_delay_line_read (jitter->line, jitter->old_delay + jitter->drift);

    sample += (float) jitter->old_share * (old - sample);
    jitter->old_share -= 1 / to_samples (jitter, SPLICE_MS);
  }
  if (jitter->gap < 1)
    return sample;
  jitter->gap--;
  return 0;
}

void
ivs_jitter_process (IvsJitter *jitter, float *samples, gsize count)
{
  for (gsize i = 0; i < count; i++, jitter->position++) {
    const Aim aim = follow_steps (jitter);

    dsp_delay_line_push (jitter->line, samples[i]);
    if (jitter->settings->jitter_stretch_s > 0)
      splice_if_due (jitter, aim);
    else
      jump (jitter, &jitter->delay, aim.delay - jitter->delay);
    drift (jitter);
    samples[i] = play (jitter);
  }
}
