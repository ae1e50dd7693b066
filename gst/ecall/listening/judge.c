/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "judge.h"

#include "example.h"

#include <gst/ecall/report/deviation.h>
#include <math.h>

/* The paper's panel, and its limits. */
#define LISTENERS 24U
#define LEAST_MOS 3.0
#define LEAST_CORRECT_PERCENT 70.0

#define FEWEST_FOR_INTERVAL 10

/* What the listeners said to one example. */
typedef struct {
  const EcallExample *example;
  guint panel; /* all who answered anything, but no fewer than the paper had */
  guint n_listeners, n_complete, n_uncalibrated;
  guint n_graded, n_decided, n_verified;
  double grades, squared_grades;
  guint decisions[ECALL_N_DECISIONS];
  guint verifications[ECALL_N_VERIFICATIONS];
} Votes;

/* A mean over the listeners, and its lower limit. */
typedef struct {
  const char *test, *title, *unit;
  double least;
  double best; /* that one listener can give */
  double sum;
  guint count;
} ListeningScore;

static void
count_answer (Votes *votes, const EcallListenerAnswer *answer)
{
  const gboolean graded = answer->grade != ECALL_UNANSWERED;
  const gboolean decided = answer->decision != ECALL_UNANSWERED;
  const gboolean verified = answer->verification != ECALL_UNANSWERED;

  votes->n_complete += graded && decided && verified;
  votes->n_uncalibrated += !answer->is_calibrated;
  if (graded) {
    votes->n_graded++;
    votes->grades += answer->grade;
    votes->squared_grades += answer->grade * answer->grade;
  }
  if (decided) {
    votes->n_decided++;
    votes->decisions[answer->decision]++;
  }
  if (verified) {
    votes->n_verified++;
    votes->verifications[answer->verification]++;
  }
}

static Votes
count_votes (const GPtrArray *examples, guint index, const EcallListenerAnswers *answers)
{
  const guint n_listeners = g_hash_table_size (answers->listeners);
  Votes votes = { examples->pdata[index], MAX (n_listeners, LISTENERS), n_listeners };

  for (guint i = 0; i < answers->rows->len; i++) {
    const EcallListenerAnswer *answer = &g_array_index (answers->rows, EcallListenerAnswer, i);
    if (answer->example == index)
      count_answer (&votes, answer);
  }
  return votes;
}

static void
set_number (GstEcallResult *result, const char *name, double number)
{
  if (isfinite (number))
    gst_ecall_result_set_details (result, name, G_TYPE_DOUBLE, number, NULL);
}

static void
set_shares (GstEcallResult *result, const char *const *names, const guint *counts, guint total)
{
  for (guint i = 0; total > 0 && names[i]; i++) {
    g_autofree char *name = g_strconcat (names[i], "-percent", NULL);
    set_number (result, name, 100.0 * counts[i] / total);
  }
}

/* Half the 95 % confidence interval of the mean grade. */
static double
confidence_mos (const Votes *votes)
{
  const double n = votes->n_graded, freedom = n - 1;

  if (votes->n_graded < FEWEST_FOR_INTERVAL)
    return NAN;
  /* Student's t, by the first terms of its series. */
  const double t = 1.96 + 2.372 / freedom + 2.823 / (freedom * freedom);
  return t *
      sqrt (fmax (votes->squared_grades - votes->grades * votes->grades / n, 0) / freedom / n);
}

/* The first reason stays. */
static void
withhold_for_conditions (GstEcallResult *result, const Votes *votes)
{
  if (votes->n_listeners < LISTENERS)
    gst_ecall_result_withhold (
        result, "Too few listeners: %u, where the test needs %u.", votes->n_listeners, LISTENERS);
  if (votes->n_complete < votes->n_listeners)
    gst_ecall_result_withhold (result,
        "Of %u listeners, %u lack a grade, a decision or a verification. Complete the answers.",
        votes->n_listeners, votes->n_listeners - votes->n_complete);
  if (votes->n_uncalibrated > 0)
    gst_ecall_result_withhold (result,
        "The headset's level was not calibrated for %u of the listeners, and the level decides "
        "what can be heard.",
        votes->n_uncalibrated);
  if (votes->example->withheld)
    gst_ecall_result_withhold (result, "In the run: %s", votes->example->withheld);
}

static GstEcallResult *
judge_score (const Votes *votes, ListeningScore score)
{
  const EcallExample *example = votes->example;
  GstEcallResult *result = gst_ecall_result_new ("listening", score.test, NULL, "Paper");
  const guint n_missing = votes->panel - score.count;

  gst_ecall_result_set_title (result, score.title);
  gst_ecall_result_set_condition (result, example->name);
  gst_ecall_result_set_details (result, "source", G_TYPE_STRING, example->source, "scene",
      G_TYPE_STRING, example->scene, NULL);
  set_number (result, "uplink-level-dbm0", example->uplink_dbm0);
  set_number (result, "listening-level-dba", example->listening_dba);
  set_number (result, "answers", score.count);
  if (example->stand_in)
    gst_ecall_result_add_warning (result, "non-standard-stimulus", "%s", example->stand_in);
  if (score.count == 0) {
    gst_ecall_result_set_invalid (result,
        "No answer gives this figure. Have the example heard, and the answers verified in "
        "verification.html.");
    return result;
  }

  /* Missing answers leave a failure standing only if the best of them would not mend it. */
  const gboolean is_lost = score.sum + score.best * n_missing < score.least * votes->panel;
  const double mean = score.sum / score.count;
  gst_ecall_result_set_value (result, mean, score.unit);
  gst_ecall_result_add_check (result, score.title, mean, score.unit, score.least, NAN,
      is_lost || mean >= score.least, mean >= score.least);
  withhold_for_conditions (result, votes);
  return result;
}

static void
add_example (GstEcallReport *report, const Votes *votes)
{
  g_autoptr (GstEcallResult) recognisability = judge_score (votes,
      (ListeningScore){ "recognisability", "Recognisability", "MOS", LEAST_MOS, ECALL_BEST_GRADE,
          votes->grades, votes->n_graded });
  g_autoptr (GstEcallResult) verification = judge_score (votes,
      (ListeningScore){ "verification", "Correctly identified", "%", LEAST_CORRECT_PERCENT, 100,
          100.0 * votes->verifications[ECALL_SCENE_CORRECT], votes->n_verified });

  set_number (recognisability, "confidence-95-mos", confidence_mos (votes));
  set_shares (recognisability, ecall_decision_names, votes->decisions, votes->n_decided);
  set_shares (verification, ecall_verification_names, votes->verifications, votes->n_verified);
  gst_ecall_report_add_result (report, recognisability);
  gst_ecall_report_add_result (report, verification);
  gst_ecall_report_set_note (report, votes->example->name, votes->example->source);
  gst_ecall_report_add_recording (report, votes->example->source, votes->example->sha256);
}

GstEcallReport *
ecall_listening_judge (const GPtrArray *examples, const EcallListenerAnswers *answers)
{
  GstEcallReport *report = gst_ecall_report_new ();
  const char *first_scene = ((const EcallExample *) examples->pdata[0])->scene;
  gboolean is_simulated = FALSE, has_one_scene = TRUE;

  gst_ecall_report_set_title (report, "Listening test for silent calls");
  gst_ecall_report_set_setting (report, "test", answers->test_id);
  gst_ecall_report_set_setting (report, "method",
      "Serafimov, Kettler and Poschen: Detection of Silent Calls in Emergency Call Scenarios");
  for (guint i = 0; i < examples->len; i++) {
    const Votes votes = count_votes (examples, i, answers);

    add_example (report, &votes);
    is_simulated |= votes.example->is_simulated;
    has_one_scene &= g_str_equal (votes.example->scene, first_scene);
  }
  if (is_simulated)
    gst_ecall_report_add_deviation (report, ECALL_SIMULATED_CAR_CODE, ECALL_SIMULATED_CAR_TEXT);
  if (has_one_scene)
    gst_ecall_report_add_deviation (report, "one-scene",
        "The listeners heard one scene only. The paper mixed traffic with everyday scenes, so that "
        "none could be guessed.");
  return report;
}
