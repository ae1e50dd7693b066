/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.8.3: how far the echo rises when its path moves. */
#include "echo-level.h"

#include <gst/dsp/level.h>

#define LIMIT P1140_AT_MOST (P1140_ECHO_CHANGE_LIMIT_DB)
/* A moving path shifts the echo's onsets a little. Where the echo does not show its delay, a jitter
 * buffer may have shifted them by the second figure. */
#define ONSET_DOUBT_S 0.005
#define UNSEEN_STEP_S 0.06

typedef struct {
  P1140EchoLevel moving;
  P1140EchoLevel steady;
  P1140Trace at_rest; /* what each level of the moving path is held against */
} EchoPair;

static void
comparison_clear (EchoPair *comparison)
{
  p1140_echo_level_clear (&comparison->moving);
  p1140_echo_level_clear (&comparison->steady);
  p1140_trace_clear (&comparison->at_rest);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (EchoPair, comparison_clear)

/* Both echoes during @span of the recording's reference. */
static gboolean
take_levels (const P1140Input *input, DspSpan span, EchoPair *comparison, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *baseline = input->baseline.channels;
  const DspAlignment place = reference->separate
      ? (DspAlignment){ .related = TRUE }
      : p1140_locate (reference, &baseline[P1140_REFERENCE]);

  if (!p1140_require_steady (&place, reference, &baseline[P1140_REFERENCE], result))
    return FALSE;
  DspAlignment moving = p1140_align_echo (reference, p1140_measured (input), result);
  DspAlignment steady =
      p1140_align_echo (&baseline[P1140_REFERENCE], &baseline[P1140_MEASURED], result);
  /* The unit's delay is about the same in both, so one that shows it speaks for the other. */
  if (!reference->separate && !steady.related)
    steady.lag_s = moving.lag_s;
  else if (!reference->separate && !moving.related)
    moving.lag_s = steady.lag_s;

  const gssize first = dsp_alignment_map (&place, reference->signal, span.first);
  gsize n_missing = 0;
  comparison->moving = p1140_echo_level (input, &input->recording, moving, span);
  comparison->steady = p1140_echo_level (
      input, &input->baseline, steady, (DspSpan){ first, first + span.end - span.first });
  for (gsize i = 0; i < comparison->steady.trace.count; i++)
    n_missing += isnan (comparison->steady.trace.db[i]) && !isnan (comparison->moving.trace.db[i]);
  return n_missing < comparison->steady.trace.count / 6 ||
      p1140_invalid (result, "baseline-mismatch",
          "The baseline does not hold all of the test signal. Record the same signal with the path "
          "at rest.");
}

/* Whatever moves the path may add noise of its own, which is no echo. */
static void
find_levels_at_rest (EchoPair *comparison)
{
  const P1140EchoLevel *moving = &comparison->moving, *steady = &comparison->steady;
  const double added = MAX (dsp_power (moving->noise_dbm0) - dsp_power (steady->noise_dbm0), 0);
  const gboolean seen = moving->alignment.found_share > 0.5 && steady->alignment.found_share > 0.5;
  const P1140Trace at_rest = { g_new (float, steady->trace.count + 1), steady->trace.count,
    steady->trace.step };

  for (gsize i = 0; i < at_rest.count; i++) {
    const double doubt_s = (seen ? ONSET_DOUBT_S : UNSEEN_STEP_S) + p1140_echo_doubt_s (moving, i) +
        p1140_echo_doubt_s (steady, i);
    const double db = p1140_trace_highest_near (&steady->trace, i, doubt_s);
    at_rest.db[i] = isnan (db) ? NAN : (float) dsp_db (dsp_power (db) + added);
  }
  comparison->at_rest = at_rest;
}

static double
rise_db (gconstpointer data, double deviations)
{
  const EchoPair *comparison = data;
  double highest_db = NAN;

  for (gsize i = 0; i < comparison->at_rest.count; i++) {
    const double db = comparison->moving.trace.db[i], at_rest_db = comparison->at_rest.db[i];
    if (p1140_echo_is_heard (&comparison->moving, db))
      highest_db = fmax (highest_db,
          db - at_rest_db -
              deviations *
                  hypot (p1140_echo_swing_db (&comparison->moving, db),
                      p1140_echo_swing_db (&comparison->steady, at_rest_db)));
  }
  return highest_db;
}

static void
judge (const P1140Input *input, P1140Result *result)
{
  const DspSpan span = p1140_echo_span (p1140_reference (input));
  g_auto (EchoPair) comparison = { 0 };

  if (!take_levels (input, span, &comparison, result))
    return;
  find_levels_at_rest (&comparison);

  const P1140Trace *moving = &comparison.moving.trace;
  g_auto (P1140Trace) rise = { g_new (float, moving->count + 1), moving->count, moving->step };
  for (gsize i = 0; i < rise.count; i++)
    rise.db[i] = moving->db[i] - comparison.at_rest.db[i];
  if (!p1140_echo_require_values (input, &rise, result))
    return;
  p1140_check_echo_change (
      input, &comparison.moving, rise_db, &comparison, "Rise of the echo", LIMIT, result);
  p1140_draw_trace (input, "Rise of the echo", "dB", &rise, span.first, LIMIT, result);
  p1140_draw_trace (input, "Moving path", "dBm0", moving, span.first, P1140_AT_MOST (NAN), result);
  p1140_draw_trace (input, "Path at rest", "dBm0", &comparison.steady.trace, span.first,
      P1140_AT_MOST (NAN), result);
}

static void
analyse (const P1140Input *input, P1140Result *result)
{
  if (!p1140_has_baseline (input)) {
    p1140_invalid (result, "no-baseline",
        "This test compares with a recording of the echo path at rest. Give it as "
        "baseline-location.");
    return;
  }
  p1140_judge_echo_of_speech (input, judge, result);
}

const P1140Test p1140_test_moving_path = {
  .name = "moving-path",
  .title = "Echo on a moving path",
  .clause = "8.8.3",
  .points = P1140_ECHO_POINTS,
  .flags = P1140_ECHO_FLAGS | P1140_USES_BASELINE,
  .analyse = analyse,
};
