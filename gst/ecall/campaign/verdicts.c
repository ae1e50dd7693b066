/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "verdicts.h"

#include "coverage.h"

#include <math.h>
#include <stdlib.h>

#define STANDARD_ERROR_FREE_CONDITIONS 2
#define MAX_ROWS_NAMED 10
#define MAX_CURVE_POINTS 200
#define NO_LIMIT NAN

typedef struct {
  const TrialSet *campaign;
  GstEcallReport *report;
  Coverage coverage;
  gboolean has_all, has_error_free; /* of the standard's conditions */
  /* The standard's. A table with none of them is the user's own test, and all its rows count. */
  ConditionSet judged;
} CampaignJudge;

typedef gboolean (*TrialTest) (const TrialCall *call, const CallOutcome *outcome);

static GstEcallResult *
new_result (const char *test, const char *clause, const char *title)
{
  GstEcallResult *result = gst_ecall_result_new ("campaign", test, "narrow", clause);

  gst_ecall_result_set_title (result, title);
  return result;
}

/* Part of a campaign can show a failure, but not that the modem passes. */
static void
add_result (const CampaignJudge *judge, GstEcallResult *result)
{
  if (!judge->has_all)
    gst_ecall_result_withhold (
        result, "The rows do not cover all %d conditions of the standard.", STANDARD_CONDITIONS);
  else if (judge->coverage.fewest_trials < STANDARD_TRIALS)
    gst_ecall_result_withhold (result, "A condition has only %u of the standard's %d trials.",
        judge->coverage.fewest_trials, STANDARD_TRIALS);
  gst_ecall_report_add_result (judge->report, result);
  gst_ecall_result_free (result);
}

static void
check_at_most (GstEcallResult *result, const char *name, double value, const char *unit, double max,
    gboolean binding)
{
  gst_ecall_result_add_check (result, name, value, unit, NO_LIMIT, max, binding, value <= max);
}

static void
warn_of_stand_ins (const CampaignJudge *judge, GstEcallResult *result)
{
  const GPtrArray *conditions = judge->campaign->conditions;
  gboolean rssi = FALSE;
  guint fewest = judge->coverage.fewest_trials;

  for (guint i = 0; i < conditions->len; i++)
    rssi |= condition_uses (conditions->pdata[i], ERRORS_RSSI);
  gst_ecall_result_add_warning (result, "simulated-channel",
      "The channel is gst-ecall's own model, not 3GPP's test set-up: this is not an official "
      "result.");
  if (modem_choice_uses_stand_ins (judge->campaign->modems))
    gst_ecall_result_add_warning (result, ECALL_STAND_IN_TABLES_CODE, ECALL_STAND_IN_TABLES_TEXT);
  if (rssi)
    gst_ecall_result_add_warning (result, "rssi-stand-in",
        "C/I = %d dB stands in for the RSSI conditions, of which there is no model.",
        RSSI_STAND_IN_CI_DB);
  if (fewest < STANDARD_TRIALS)
    gst_ecall_result_add_warning (result, "few-trials",
        "The standard asks for %d trials a condition, and here there are as few as %u.",
        STANDARD_TRIALS, fewest);
  if (!judge->has_all)
    gst_ecall_result_add_warning (result, "partial-campaign",
        "The rows cover %u of the standard's %d conditions, so nothing counts as passed.",
        judge->coverage.standard, STANDARD_CONDITIONS);
  if (!judge->has_all && judge->coverage.unfit_patterns > 0)
    gst_ecall_result_add_warning (result, "unfit-patterns",
        "The pattern files of %u conditions have too few or too many errors to stand for any of "
        "the standard's that is still open. Check that they are the right files.",
        judge->coverage.unfit_patterns);
}

/* The mean of a metric over the whole campaign, with a curve of the conditions' means. */
static GstEcallResult *
judge_mean (const CampaignJudge *judge, GstEcallResult *result, CampaignRun run, Metric metric,
    double limit_s)
{
  double mean_s = trial_set_mean_s (judge->campaign, run, metric, judge->judged);
  double numbers[CONDITION_MAX_COUNT], means_s[CONDITION_MAX_COUNT];
  guint count = judge->campaign->conditions->len;

  gst_ecall_result_set_value (result, mean_s, "s");
  check_at_most (result, "Full campaign", mean_s, "s", limit_s, judge->has_all);
  for (guint i = 0; i < count; i++) {
    numbers[i] = i + 1;
    means_s[i] = trial_span_mean_s (trial_set_span (judge->campaign, run, i), metric);
  }
  if (metric == METRIC_FOM)
    gst_ecall_result_add_curve (
        result, "Mean time", "condition", "s", FALSE, numbers, means_s, NULL, NULL, count);
  return result;
}

/* Returns the mean, or NaN if there are no error-free conditions. */
static double
check_error_free (const CampaignJudge *judge, GstEcallResult *result, Metric metric)
{
  const StandardMetric *standard = &standard_metrics[metric];
  double mean_s = trial_set_mean_s (judge->campaign, standard->run, metric, CONDITIONS_ERROR_FREE);

  if (!isnan (mean_s))
    check_at_most (
        result, "Error-free", mean_s, "s", standard->error_free_limit_s, judge->has_error_free);
  return mean_s;
}

static void
judge_figure_of_merit (const CampaignJudge *judge)
{
  const StandardMetric *fom = &standard_metrics[METRIC_FOM];
  const char *error_free_title = "Figure of merit, error-free";

  if (!judge->campaign->trials[RUN_PULL])
    return;
  GstEcallResult *result = new_result (fom->name, "5.2.1.1", fom->title);
  warn_of_stand_ins (judge, result);
  add_result (judge, judge_mean (judge, result, RUN_PULL, METRIC_FOM, fom->full_limit_s));

  if (isnan (trial_set_mean_s (judge->campaign, RUN_PULL, METRIC_FOM, CONDITIONS_ERROR_FREE))) {
    gst_ecall_report_add_not_run (judge->report, "5.2.1.2", error_free_title,
        "No row has GSM full rate or AMR 12.2 free of errors.");
    return;
  }
  result = new_result ("error-free", "5.2.1.2", error_free_title);
  gst_ecall_result_set_value (result, check_error_free (judge, result, METRIC_FOM), "s");
  add_result (judge, result);
}

static void
judge_noise_and_gains (const CampaignJudge *judge)
{
  for (CampaignRun run = RUN_NOISE; run < RUNS; run++) {
    const char *clause = run == RUN_NOISE ? "5.2.1.4" : "5.2.1.5";
    g_autofree char *title = g_strconcat ("Figure of merit, ", standard_runs[run].title, NULL);

    if (judge->campaign->trials[run])
      add_result (judge,
          judge_mean (judge, new_result (standard_runs[run].name, clause, title), run, METRIC_FOM,
              standard_runs[run].fom_limit_s));
  }
}

/* Checks that @is_bad holds for no call of the runs from @first to @last, and names the rows. */
static GstEcallResult *
judge_count (const CampaignJudge *judge, GstEcallResult *result, CampaignRun first,
    CampaignRun last, TrialTest is_bad)
{
  g_autoptr (GString) rows = g_string_new (NULL);
  int total = 0, calls = 0;

  for (CampaignRun run = first; run <= last; run++) {
    const GArray *trials = judge->campaign->trials[run];
    g_autofree char *name = g_strconcat ("Calls with ", standard_runs[run].title, NULL);
    int before = total;

    if (!trials)
      continue;
    for (guint i = 0; i < trials->len; i++) {
      const Trial *trial = &g_array_index (trials, Trial, i);

      if (!condition_set_has (judge->judged, trial->call.condition))
        continue;
      calls++;
      if (is_bad (&trial->call, &trial->outcome) && ++total <= MAX_ROWS_NAMED)
        g_string_append_printf (rows, "%s%u (%s)", total > 1 ? ", " : "", trial->call.row->index,
            standard_runs[run].name);
    }
    check_at_most (result, name, total - before, "calls", 0, TRUE);
  }
  gst_ecall_result_set_value (result, total, "calls");
  gst_ecall_result_set_details (result, "calls", G_TYPE_INT, calls, NULL);
  if (total)
    gst_ecall_result_set_details (result, "first-rows", G_TYPE_STRING, rows->str, NULL);
  return result;
}

static gboolean
failed (const TrialCall *call, const CallOutcome *outcome)
{
  return !trial_call_succeeded (call, outcome);
}

static void
warn_of_first_fault (const CampaignJudge *judge, GstEcallResult *result)
{
  for (CampaignRun run = 0; run < RUNS; run++) {
    const GArray *trials = judge->campaign->trials[run];

    for (guint i = 0; trials && i < trials->len; i++) {
      const Trial *trial = &g_array_index (trials, Trial, i);

      if (trial->outcome.fault) {
        gst_ecall_result_add_warning (result, "modem-fault", "First in row %u (%s): %s.",
            trial->call.row->index, standard_runs[run].name, trial->outcome.fault);
        return;
      }
    }
  }
}

static void
judge_crc_and_failures (const CampaignJudge *judge)
{
  gboolean any = FALSE;

  for (CampaignRun run = 0; run < RUNS; run++)
    any |= judge->campaign->trials[run] != NULL;
  if (!any)
    return;
  add_result (judge,
      judge_count (judge, new_result ("crc", "5.2.2", "Wrong MSDs delivered"), 0, RUNS - 1,
          trial_call_delivered_wrong_msd));

  GstEcallResult *result = new_result ("failures", "5.2.3", "Transmission failures");
  warn_of_first_fault (judge, result);
  if (!judge->campaign->trials[RUN_PULL])
    warn_of_stand_ins (judge, result);
  add_result (judge, judge_count (judge, result, 0, RUNS - 1, failed));
}

static void
judge_tones (const CampaignJudge *judge, const TonesOutcome *tones)
{
  GstEcallResult *result = new_result ("tones", "5.2.4", "False detections on tones");
  gst_ecall_result_set_value (result, tones->detections, "detections");
  check_at_most (result, "Detections", tones->detections, "detections", 0, TRUE);
  gst_ecall_result_set_details (result, "duration-s", G_TYPE_DOUBLE, tones->duration_s, NULL);
  if (tones->detections)
    gst_ecall_result_set_details (
        result, "first-detection-s", G_TYPE_DOUBLE, tones->first_detection_s, NULL);
  if (tones->generated)
    gst_ecall_result_add_warning (result, "stand-in-tones",
        "Generated DTMF and call-progress tones stand in for EU_DTMF_tones.rawpcm. Give that file "
        "as --tones.");
  if (tones->fault && !tones->detections)
    gst_ecall_result_set_invalid (result, "The tones were not played out: %s.", tones->fault);
  add_result (judge, result);
}

static gboolean
missed_send (const TrialCall *call, const CallOutcome *outcome)
{
  return outcome->sends < 1 || outcome->sends > STANDARD_MAX_SENDS;
}

static gboolean
missed_hlack (const TrialCall *call, const CallOutcome *outcome)
{
  return outcome->frames[MOMENT_HLACK_HEARD] == CALL_NEVER;
}

static gboolean
lacked_hlacks (const TrialCall *call, const CallOutcome *outcome)
{
  return trial_call_succeeded (call, outcome) && missed_hlack (call, outcome) &&
      outcome->hlacks < STANDARD_MAX_HLACKS;
}

static int
count_calls (const CampaignJudge *judge, ConditionSet set, CampaignRun last, TrialTest test)
{
  int count = 0;

  for (CampaignRun run = 0; run <= last; run++) {
    const GArray *trials = judge->campaign->trials[run];

    for (guint i = 0; trials && i < trials->len; i++) {
      const Trial *trial = &g_array_index (trials, Trial, i);

      count +=
          condition_set_has (set, trial->call.condition) && test (&trial->call, &trial->outcome);
    }
  }
  return count;
}

static GstEcallResult *
judge_hlack (const CampaignJudge *judge)
{
  GstEcallResult *result = new_result ("hlack", "5.2.6", "HLACK not detected in five messages");
  int lacking = count_calls (judge, judge->judged, RUN_PUSH, lacked_hlacks);

  if (lacking > 0)
    gst_ecall_result_add_warning (result, "few-hlacks",
        "In %d of these calls the PSAP put fewer than %d HLACKs on the line, so the fault is the "
        "PSAP's and says nothing of the IVS.",
        lacking, STANDARD_MAX_HLACKS);
  return judge_count (judge, result, RUN_PULL, RUN_PUSH, missed_hlack);
}

static void
judge_push_and_hlack (const CampaignJudge *judge)
{
  const char *push_title = "PSAP not triggered by five SENDs";

  if (judge->campaign->trials[RUN_PUSH]) {
    GstEcallResult *result = new_result ("push", "5.2.5", push_title);
    const GArray *trials = judge->campaign->trials[RUN_PUSH];
    int most = 0;

    for (guint i = 0; i < trials->len; i++) {
      const Trial *trial = &g_array_index (trials, Trial, i);

      if (condition_set_has (judge->judged, trial->call.condition))
        most = MAX (most, trial->outcome.sends);
    }
    gst_ecall_result_set_details (result, "most-sends", G_TYPE_INT, most, NULL);
    add_result (judge, judge_count (judge, result, RUN_PUSH, RUN_PUSH, missed_send));
  }
  if (judge->campaign->trials[RUN_PUSH] || judge->campaign->trials[RUN_PULL])
    add_result (judge, judge_hlack (judge));
}

/* A program that delivers MSDs and never tells of this moment cannot be timed from it. */
static gboolean
never_reported (const CampaignJudge *judge, CampaignRun run, Moment moment)
{
  const GArray *trials = judge->campaign->trials[run];
  gboolean delivered = FALSE;

  for (guint i = 0; i < trials->len; i++) {
    const Trial *trial = &g_array_index (trials, Trial, i);

    if (trial->outcome.frames[moment] != CALL_NEVER)
      return FALSE;
    delivered |= trial_call_succeeded (&trial->call, &trial->outcome);
  }
  return delivered && judge->campaign->modems->commands[CALL_ROLE_IVS];
}

static void
judge_round_trips (const CampaignJudge *judge)
{
  for (Metric metric = METRIC_PSAP_PUSH; metric < METRICS; metric++) {
    const StandardMetric *standard = &standard_metrics[metric];

    if (!judge->campaign->trials[standard->run])
      continue;
    GstEcallResult *result = new_result (standard->name, "C", standard->title);
    judge_mean (judge, result, standard->run, metric, standard->full_limit_s);
    check_error_free (judge, result, metric);
    if ((metric >= METRIC_IVS_PUSH && never_reported (judge, standard->run, MOMENT_HLACK_HEARD)) ||
        (metric == METRIC_IVS_PULL && never_reported (judge, standard->run, MOMENT_START_HEARD)))
      gst_ecall_result_set_invalid (result,
          "The IVS program never reported a moment that this time needs. Have it write \"start\", "
          "and \"hlack N\" with the PSAP's value, to descriptor 3.");
    add_result (judge, result);
  }
}

static int
compare_doubles (const void *a, const void *b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

/* The time within which each share of the calls was done. Returns the longest. */
static double
add_distribution (GstEcallResult *result, const char *name, TrialSpan span)
{
  g_autofree double *sorted_s = g_new (double, span.count);
  double shares[MAX_CURVE_POINTS + 1] = { 0 }, times_s[MAX_CURVE_POINTS + 1];
  guint points = MIN (span.count, MAX_CURVE_POINTS);

  for (guint i = 0; i < span.count; i++)
    sorted_s[i] = trial_call_time_s (&span.first[i].call, &span.first[i].outcome, METRIC_FOM);
  qsort (sorted_s, span.count, sizeof *sorted_s, compare_doubles);
  times_s[0] = sorted_s[0];
  for (guint i = 1; i <= points; i++) {
    guint rank = i * span.count / points;

    shares[i] = 100.0 * rank / span.count;
    times_s[i] = sorted_s[rank - 1];
  }
  gst_ecall_result_add_curve (
      result, name, "% of calls", "s", FALSE, shares, times_s, NULL, NULL, points + 1);
  return times_s[points];
}

static void
describe_condition (const CampaignJudge *judge, guint index)
{
  const Condition *condition = judge->campaign->conditions->pdata[index];
  g_autofree char *title = g_strdup_printf ("Condition %u", index + 1);
  g_autoptr (GstEcallResult) result = new_result ("condition", "B.1", title);

  gst_ecall_result_set_condition (result, condition->title);
  gst_ecall_result_set_details (result, "trials", G_TYPE_INT, (int) condition->rows->len,
      "standard", G_TYPE_BOOLEAN, condition->is_standard, NULL);
  for (CampaignRun run = 0; run < RUNS; run++) {
    gboolean first = isnan (gst_ecall_result_get_value (result));
    /* A plot holds four curves, and the milder gains differ least from the plain run. */
    gboolean mild = run == RUN_GAIN_MINUS_6 || run == RUN_GAIN_PLUS_6;

    if (!judge->campaign->trials[run] || run == RUN_PUSH || (mild && !first))
      continue;
    TrialSpan span = trial_set_span (judge->campaign, run, index);
    double longest_s = add_distribution (result, standard_runs[run].title, span);

    if (first) {
      gst_ecall_result_set_value (result, trial_span_mean_s (span, METRIC_FOM), "s");
      gst_ecall_result_set_details (result, "run", G_TYPE_STRING, standard_runs[run].name,
          "longest-s", G_TYPE_DOUBLE, longest_s, NULL);
    }
  }
  /* It has no limit, so there is no pass to withhold. */
  if (!isnan (gst_ecall_result_get_value (result)))
    gst_ecall_report_add_result (judge->report, result);
}

/* No limit of the standard applies to these rows, so the checks do not bind. */
static void
describe_extra_rows (const CampaignJudge *judge)
{
  g_autoptr (GstEcallResult) result = new_result ("extra-rows", "B.1", "Rows beyond the standard");
  CampaignRun run = 0;

  while (run < RUNS && !judge->campaign->trials[run])
    run++;
  if (run == RUNS || judge->judged == CONDITIONS_EXTRA ||
      judge->coverage.standard == judge->campaign->conditions->len)
    return;
  gst_ecall_result_set_value (
      result, trial_set_mean_s (judge->campaign, run, METRIC_FOM, CONDITIONS_EXTRA), "s");
  gst_ecall_result_set_details (result, "run", G_TYPE_STRING, standard_runs[run].name, "conditions",
      G_TYPE_INT, (int) (judge->campaign->conditions->len - judge->coverage.standard), NULL);
  check_at_most (result, "Transmission failures",
      count_calls (judge, CONDITIONS_EXTRA, RUNS - 1, failed), "calls", 0, FALSE);
  check_at_most (result, "Wrong MSDs delivered",
      count_calls (judge, CONDITIONS_EXTRA, RUNS - 1, trial_call_delivered_wrong_msd), "calls", 0,
      FALSE);
  gst_ecall_report_add_result (judge->report, result);
}

/* 5.1: "the implementation of PSAP and IVS transmitters shall be bit-exact". */
static void
note_bit_exactness (const CampaignJudge *judge)
{
  static const char reason[] =
      "It is mandatory, and needs the test sequences of Annex A, which a campaign does not use.";

  gst_ecall_report_add_not_run (judge->report, "5.1", "Bit-exact IVS transmitter", reason);
  gst_ecall_report_add_not_run (judge->report, "5.1", "Bit-exact PSAP transmitter", reason);
}

/* Runs that were not asked for are not missing. The whole suite asks for half rate too. */
static void
note_what_is_left_out (const CampaignJudge *judge, gboolean has_tones)
{
  g_autoptr (GString) names = g_string_new (NULL);

  for (CampaignRun run = 0; run < RUNS; run++) {
    if (!judge->campaign->trials[run])
      g_string_append_printf (names, "%s, ", standard_runs[run].name);
  }
  if (!has_tones)
    g_string_append (names, "tones, ");

  g_autofree char *message = g_strdup_printf (
      "Part of the standard's suite is left out: %sthe half-rate codec.", names->str);
  if (names->len > 0)
    gst_ecall_report_add_deviation (judge->report, "partial-suite", message);
  else
    gst_ecall_report_add_not_run (judge->report, "5.2.1.3", "Figure of merit, GSM half rate",
        "Debian has no half-rate speech codec.");
}

void
verdicts_add_to_report (const TrialSet *campaign, const TonesOutcome *tones, GstEcallReport *report)
{
  const Coverage coverage = coverage_count (campaign->conditions);
  const CampaignJudge judge = { campaign, report, coverage,
    coverage.standard == STANDARD_CONDITIONS, coverage.error_free == STANDARD_ERROR_FREE_CONDITIONS,
    coverage.standard > 0 ? CONDITIONS_STANDARD : CONDITIONS_EXTRA };

  note_bit_exactness (&judge);
  judge_figure_of_merit (&judge);
  note_what_is_left_out (&judge, tones != NULL);
  judge_noise_and_gains (&judge);
  judge_crc_and_failures (&judge);
  if (tones)
    judge_tones (&judge, tones);
  judge_push_and_hlack (&judge);
  judge_round_trips (&judge);
  describe_extra_rows (&judge);
  for (guint i = 0; i < campaign->conditions->len; i++)
    describe_condition (&judge, i);
}
