/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coverage.h"

#include "standard.h"

#include <math.h>

/* How much of a pattern, from a row's index on, a call is taken to use. */
#define CALL_FRAMES (4 * SPEECH_FRAMES_PER_S)

static gboolean
has_patterns (const Condition *condition)
{
  return condition->patterns[VOICE_UPLINK] && condition->patterns[VOICE_DOWNLINK];
}

/* Over the frames that the calls meet, since the rest of a file tests nothing. */
static double
error_rate (const Condition *condition, VoiceDirection direction)
{
  double sum = 0;

  for (guint i = 0; i < condition->rows->len; i++) {
    const TableRow *row = condition->rows->pdata[i];

    sum += error_pattern_error_rate (
        condition->patterns[direction], row->legs[direction].pattern_index, CALL_FRAMES);
  }
  return sum / condition->rows->len;
}

static gboolean
is_by_name (const Condition *condition, const StandardCondition *standard)
{
  for (VoiceDirection direction = 0; direction < VOICE_DIRECTIONS; direction++) {
    const VoiceChannelSettings *channel = &condition->channels[direction];
    const char *errors = condition_errors (condition, direction);

    /* "ci=7.0" is "ci=7". */
    if (g_str_has_prefix (standard->errors, ERRORS_CI) && g_str_has_prefix (errors, ERRORS_CI)
            ? channel->ci_db != g_ascii_strtod (standard->errors + strlen (ERRORS_CI), NULL)
            : !g_str_equal (errors, standard->errors))
      return FALSE;
  }
  return TRUE;
}

/* How well a condition stands for one of the standard's: higher is better, and NAN is not at all.
 * Of several pattern files that fit, the harshest is best. The standard's conditions of a codec
 * come harshest first, so that leaves the milder files for those that follow. */
static double
fit (const Condition *condition, const StandardCondition *standard, const double *rates)
{
  if (condition->is_standard || condition->channels[VOICE_UPLINK].codec != standard->codec)
    return NAN;
  if (is_by_name (condition, standard))
    return INFINITY;
  if (g_str_equal (standard->errors, ERRORS_NONE))
    return condition->error_free ? 0 : NAN;
  if (!has_patterns (condition))
    return NAN;
  for (VoiceDirection direction = 0; direction < VOICE_DIRECTIONS; direction++) {
    if (rates[direction] < standard->least_error_rate ||
        rates[direction] > standard->most_error_rate)
      return NAN;
  }
  return rates[VOICE_UPLINK] + rates[VOICE_DOWNLINK];
}

void
coverage_mark (GPtrArray *conditions)
{
  double rates[CONDITION_MAX_COUNT][VOICE_DIRECTIONS] = { { 0 } };

  for (guint i = 0; i < conditions->len; i++) {
    for (VoiceDirection d = 0; d < VOICE_DIRECTIONS && has_patterns (conditions->pdata[i]); d++)
      rates[i][d] = error_rate (conditions->pdata[i], d);
  }
  /* The error-free ones go first, or a clean file would be taken for a mild condition. */
  for (int error_free = TRUE; error_free >= FALSE; error_free--) {
    for (guint s = 0; s < STANDARD_CONDITIONS; s++) {
      Condition *best = NULL;
      double best_fit = -1;

      if (g_str_equal (standard_conditions[s].errors, ERRORS_NONE) != error_free)
        continue;
      for (guint i = 0; i < conditions->len; i++) {
        double found = fit (conditions->pdata[i], &standard_conditions[s], rates[i]);

        if (found > best_fit) {
          best = conditions->pdata[i];
          best_fit = found;
        }
      }
      if (best) {
        best->is_standard = TRUE;
        best->is_standard_error_free = error_free;
      }
    }
  }
}

Coverage
coverage_count (const GPtrArray *conditions)
{
  Coverage coverage = { 0 };
  guint fewest[2] = { G_MAXUINT, G_MAXUINT };

  for (guint i = 0; i < conditions->len; i++) {
    const Condition *condition = conditions->pdata[i];

    coverage.standard += condition->is_standard;
    coverage.error_free += condition->is_standard_error_free;
    coverage.unfit_patterns += !condition->is_standard && has_patterns (condition);
    fewest[condition->is_standard] = MIN (fewest[condition->is_standard], condition->rows->len);
  }
  coverage.fewest_trials = fewest[coverage.standard > 0];
  return coverage;
}
