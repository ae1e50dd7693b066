/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.8.2: echo against time, on a fixed path. */
#include "conditions.h"
#include "echo-level.h"
#include "signals/parameters.h"

#include <gst/dsp/level.h>
#include <gst/dsp/response.h>

#define LIMIT_DB P1140_ECHO_CHANGE_LIMIT_DB
#define CONVERGENCE_S 5.0
#define SHORTEST_CSS_S (8 * P1140_CSS_PERIOD_S - P1140_CSS_PAUSE_S - 0.05)

/* Speech counts as being within this much of its loud parts, and echo counts from this much above
 * the noise. */
#define SPEECH_RANGE_DB 15.0
#define ECHO_OVER_NOISE_DB 6.0
/* A path whose gain steps by 3 dB half-way explains this much of the echo. */
#define FIXED_PATH_SHARE 0.97
/* The noise, from a few pauses, may be this many times its estimate. */
#define NOISE_DOUBT 1.4
/* A step of the delay that is smaller than this does not show in the levels. */
#define LARGEST_DOUBT_S 0.003

typedef struct {
  P1140EchoLevel echo;
  P1140Trace sent; /* dBm0 */
  P1140Trace active; /* the same where the attenuation can be read, and else NAN */
  double faintest_dbm0; /* NAN with the CSS */
} Stability;

static void
stability_clear (Stability *stability)
{
  p1140_echo_level_clear (&stability->echo);
  p1140_trace_clear (&stability->sent);
  p1140_trace_clear (&stability->active);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Stability, stability_clear)

/* Leaves out the reference's pauses, one time constant after each, and steps of the delay. */
static void
find_active (Stability *stability)
{
  const P1140EchoLevel *echo = &stability->echo;
  const P1140Trace *sent = &stability->sent;
  const DspScan *scan = p1140_activity (echo->reference);
  const gssize before =
      dsp_signal_count (scan->signal, P1140_ECHO_TIME_CONSTANT_S + DSP_SCAN_BLOCK_S);
  const gssize block = (gssize) scan->block;

  stability->active = (P1140Trace){ g_new (float, sent->count + 1), sent->count, sent->step };
  for (gsize i = 0; i < sent->count; i++) {
    const gssize at = echo->first + (gssize) ((i + 1) * sent->step);
    gboolean active = at >= before && at / block + 1 < (gssize) scan->n_blocks &&
        !isnan (echo->trace.db[i]) && !(sent->db[i] < stability->faintest_dbm0) &&
        p1140_echo_doubt_s (echo, i) <= LARGEST_DOUBT_S;
    for (gssize k = (at - before) / block; active && k <= at / block + 1; k++)
      active = scan->powers[k] > scan->active_power;
    stability->active.db[i] = active ? sent->db[i] : NAN;
  }
}

/* With speech the noise is taken off, since a soft sound's echo is nearer to it than a loud one's.
 */
static double
echo_alone_dbm0 (const Stability *stability, gsize index)
{
  const P1140EchoLevel *echo = &stability->echo;
  const double db = echo->trace.db[index];

  if (!p1140_echo_is_heard (echo, db))
    return NAN;
  if (isnan (stability->faintest_dbm0))
    return db;
  return db > echo->noise_dbm0 + ECHO_OVER_NOISE_DB
      ? dsp_db (dsp_power (db) - dsp_power (echo->noise_dbm0))
      : NAN;
}

/* The attenuation where an echo is heard. Through soft sounds and pauses, speech counts as being at
 * the foot of its range: a steady path's echo is then too faint to matter, and a late one is not.
 */
static double
heard_loss_db (const Stability *stability, gsize index)
{
  const double doubt_s = p1140_echo_doubt_s (&stability->echo, index);
  const double echo_dbm0 = echo_alone_dbm0 (stability, index);

  if (isnan (echo_dbm0) || !isnan (stability->active.db[index]))
    return stability->active.db[index] - echo_dbm0;
  if (isnan (stability->faintest_dbm0))
    return NAN;
  return fmax (p1140_trace_highest_near (
                   &stability->sent, index, doubt_s + P1140_ECHO_TIME_CONSTANT_S),
             stability->faintest_dbm0) -
      echo_dbm0;
}

/* Where noise hides the echo, the attenuation is at least what was measured: a burst of echo out of
 * silence is a variation too. */
static P1140Limit
find_extremes (const Stability *stability, double deviations)
{
  P1140Limit extremes = { NAN, NAN };

  for (gsize i = 0; i < stability->sent.count; i++) {
    const double db = stability->echo.trace.db[i], heard_db = heard_loss_db (stability, i);
    const double doubt_db = deviations * p1140_echo_swing_db (&stability->echo, db);

    extremes.min = fmin (extremes.min, heard_db + doubt_db);
    if (!isnan (stability->active.db[i]))
      extremes.max = fmax (extremes.max, fmax (heard_db, stability->active.db[i] - db) - doubt_db);
  }
  return extremes;
}

static double
variation_db (gconstpointer stability, double deviations)
{
  const P1140Limit extremes = find_extremes (stability, deviations);

  return extremes.max - extremes.min;
}

static void
judge (const P1140Input *input, Stability *stability, const char *name, P1140Limit limit,
    P1140Result *result)
{
  const P1140EchoLevel *echo = &stability->echo;
  const gboolean is_css = isnan (stability->faintest_dbm0);

  find_active (stability);
  if (!p1140_echo_require_values (input, &stability->active, result))
    return;
  p1140_check_echo_change (input, echo, variation_db, stability, name, limit, result);

  const P1140Limit extremes = find_extremes (stability, 0);
  g_auto (P1140Trace) loss = { g_new (float, echo->trace.count), echo->trace.count,
    echo->trace.step };
  for (gsize i = 0; i < loss.count; i++)
    loss.db[i] =
        is_css ? stability->active.db[i] - echo->trace.db[i] : (float) heard_loss_db (stability, i);
  p1140_detail (result, "highest-attenuation-db", extremes.max);
  p1140_detail (result, "lowest-attenuation-db", p1140_trace_extremes (&loss).min);
  p1140_draw_trace (input, "Echo attenuation", "dB", &loss, echo->first,
      P1140_AT_LEAST (isnan (extremes.min) ? NAN : extremes.max - LIMIT_DB), result);
  if (!is_css)
    p1140_draw_trace (
        input, "Echo level", "dBm0", &echo->trace, echo->first, P1140_AT_MOST (NAN), result);
}

static void
judge_css (const P1140Input *input, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input);
  const DspAlignment alignment = p1140_align_echo (reference, p1140_measured (input), result);
  DspSpan span = p1140_extent (reference);

  if (p1140_span_s (reference, span) >= CONVERGENCE_S + SHORTEST_CSS_S)
    span.first += dsp_signal_count (reference->signal, CONVERGENCE_S);
  else
    p1140_warn (result, "short-stimulus",
        "The signal is too short to leave out %g s for the canceller to settle, so all of it is "
        "analysed.",
        CONVERGENCE_S);

  g_auto (Stability) stability = { .echo =
                                       p1140_echo_level (input, &input->recording, alignment, span),
    .sent = p1140_trace (reference->signal, span.first, span.end - span.first,
        P1140_ECHO_TIME_CONSTANT_S, p1140_level_db (input, P1140_REFERENCE, 1)),
    .faintest_dbm0 = NAN };
  judge (input, &stability, "Fall from the highest attenuation", P1140_AT_MOST (LIMIT_DB), result);
}

static double
meant_css_level_dbm0 (const P1140Input *input)
{
  const P1140Channel *reference = p1140_reference (input);
  const double level_dbm0 = p1140_level_db (input, P1140_REFERENCE,
      dsp_scan_mean_power (p1140_scan (reference), p1140_extent (reference)));
  const gboolean loud = input->settings.css_level == P1140_CSS_LEVEL_NEARER
      ? level_dbm0 - input->settings.level_offset_db >
          (P1140_CSS_LOUD_LEVEL_DBM0 + P1140_CSS_SOFT_LEVEL_DBM0) / 2
      : input->settings.css_level == P1140_CSS_LEVEL_LOUD;

  return loud ? P1140_CSS_LOUD_LEVEL_DBM0 : P1140_CSS_SOFT_LEVEL_DBM0;
}

static void
analyse_css (const P1140Input *input, P1140Result *result)
{
  if (!p1140_require_stimulus (input, SHORTEST_CSS_S, result))
    return;
  p1140_check_level (
      input, P1140_REFERENCE, meant_css_level_dbm0 (input), P1140_USUAL_PAUSE_FACTOR, result);
  p1140_judge_echo (input, judge_css, result);
}

/* The reference through the echo path, if a fixed linear path explains the echo; else NULL. */
static float *
through_fixed_path (const P1140Input *input, const P1140EchoLevel *level)
{
  const P1140Channel *reference = p1140_reference (input), *uplink = p1140_measured (input);

  if (!level->alignment.related)
    return NULL;
  const DspSpan span = p1140_shared_span (reference, uplink, &level->alignment);
  const DspSpectra *spectra = p1140_coherent_spectra (reference, uplink, &level->alignment, NULL);
  DspSignal echo = reference->signal;
  g_autofree float *samples = dsp_response_predict (spectra, echo, 0.01, 0.15);

  echo.samples = samples;
  const double explained = dsp_mean_power (dsp_signal_slice (echo, span.first, span.end));
  /* A step within a word is not undone to the sample. */
  const double share = FIXED_PATH_SHARE - MIN (0.03 * (level->alignment.n_pieces - 1), 0.12);
  return explained >
          share * (dsp_sum (spectra->y, spectra->n_bins) - NOISE_DOUBT * level->noise->power)
      ? g_steal_pointer (&samples)
      : NULL;
}

/* The reference's level. A fixed path passes one sound better than another, which is no change in
 * time, so the reference is given the colour of such a path first. */
static P1140Trace
speech_trace (const P1140Input *input, const P1140EchoLevel *level, DspSpan span)
{
  const DspSignal sent = p1140_reference (input)->signal;
  g_autofree float *coloured = through_fixed_path (input, level);
  const DspSignal signal = { coloured ? coloured : sent.samples, sent.length, sent.rate_hz };
  const double gain_db = p1140_level_db (
      input, P1140_REFERENCE, dsp_mean_power (sent) / MAX (dsp_mean_power (signal), 1e-30));

  return p1140_trace (
      signal, span.first, span.end - span.first, P1140_ECHO_TIME_CONSTANT_S, gain_db);
}

static void
judge_speech (const P1140Input *input, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input);
  const DspAlignment alignment = p1140_align_echo (reference, p1140_measured (input), result);
  const DspSpan span = p1140_echo_span (reference);
  g_auto (Stability) stability = { .echo =
                                       p1140_echo_level (input, &input->recording, alignment, span),
    .faintest_dbm0 = p1140_level_db (input, P1140_REFERENCE,
                         dsp_scan_loud_power (p1140_scan (reference), span)) -
        SPEECH_RANGE_DB };

  stability.sent = speech_trace (input, &stability.echo, span);
  judge (input, &stability, "Echo variation", P1140_BELOW (LIMIT_DB), result);
}

static void
analyse_speech (const P1140Input *input, P1140Result *result)
{
  p1140_judge_echo_of_speech (input, judge_speech, result);
}

const P1140Test p1140_test_stability_css = {
  .name = "stability-css",
  .title = "Echo against time, CSS",
  .clause = "8.8.2",
  .points = P1140_ECHO_POINTS,
  .flags = P1140_ECHO_FLAGS | P1140_LOUD_STIMULUS,
  .analyse = analyse_css,
};

const P1140Test p1140_test_stability_speech = {
  .name = "stability-speech",
  .title = "Echo against time, speech",
  .clause = "8.8.2",
  .points = P1140_ECHO_POINTS,
  .flags = P1140_ECHO_FLAGS,
  .analyse = analyse_speech,
};
