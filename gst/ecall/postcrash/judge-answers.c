/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The criteria on what the testers heard, saw and measured. */
#include "criterion.h"

#include <math.h>

#define MIN_GRADE 3 /* 2.3.4 */
#define NOTHING_UNDERSTOOD 1 /* Appendix 3 */
/* The annex fails only an infinite VSWR, but behind a lossy feeder a break reads as a finite one.
 * Above this figure of ours, the testers must say what they accept. */
#define DOUBTFUL_VSWR 10.0

typedef struct {
  Criterion criterion;
  FormItemId sentences, grades, understood;
} VoiceCriterion;

typedef struct {
  Criterion criterion;
  FormItemId item;
  const char *check;
} YesNoCriterion;

static const VoiceCriterion voices[] = {
  { { "voice-send", "2.3.1", "III 1.1.3", "Voice from the vehicle" }, ITEM_SEND_SENTENCES,
      ITEM_SEND_GRADE, ITEM_SEND_UNDERSTOOD },
  { { "voice-receive", "2.3.2", "III 1.1.3", "Voice in the vehicle" }, ITEM_RECEIVE_SENTENCES,
      ITEM_RECEIVE_GRADE, ITEM_RECEIVE_UNDERSTOOD },
};

static const YesNoCriterion un_statuses[] = {
  { { "call-initiated", "2.6.1", NULL, "Status: call initiated" }, ITEM_CALL_INITIATED, "Shown" },
  { { "msd-transmitted", "2.6.2", NULL, "Status: MSD transmitted" }, ITEM_MSD_TRANSMITTED,
      "Shown" },
  { { "waiting-for-operator", "2.6.3", NULL, "Status: waiting for the operator" },
      ITEM_WAITING_FOR_OPERATOR, "Shown" },
  { { "call-in-progress", "2.6.4", NULL, "Status: call in progress" }, ITEM_CALL_IN_PROGRESS,
      "Shown" },
};

static const YesNoCriterion tell_tale = { { "tell-tale", "App. 1", NULL, "Tell-tale" },
  ITEM_TELL_TALE, "Worked during and after the crash" };
static const YesNoCriterion status_sequence = { { "status-sequence", NULL, "3.1.1(b)",
                                                    "Status indication" },
  ITEM_STATUS_SEQUENCE, "Shown on each documented channel" };
static const YesNoCriterion power_inspection = {
  { "power-inspection", NULL, "3.3", "On-board power supply" }, ITEM_POWER_INSPECTION, "Intact"
};
static const YesNoCriterion power_duration = { { "power-duration", NULL, "3.4",
                                                   "Duration of the power supply" },
  ITEM_POWER_DURATION, "Lasts as Annex X says" };

static void
add_voice_recording (const CrashCall *call, gboolean has_sound, GstEcallResult *result)
{
  if (!call->is_live)
    return;
  gst_ecall_result_set_details (result, "recorded-from-s", G_TYPE_DOUBLE, call->voice_start_s,
      "recorded-s", G_TYPE_DOUBLE, call->voice_s, NULL);
  if (!has_sound)
    gst_ecall_result_add_warning (result, "not-recorded",
        "The recording has no sound in this direction after the MSD, so it does not back the "
        "grade.");
}

/* A low grade fails whatever was said; a good one counts only with its sentences (2.3.3). */
static void
check_grades (const CrashJudge *judge, const VoiceCriterion *voice, GstEcallResult *result)
{
  double lowest = form_number (judge->form, voice->grades, NAN);

  if (!criterion_needs (judge, result, voice->grades) ||
      (lowest >= MIN_GRADE && !criterion_needs (judge, result, voice->sentences)))
    return;
  gst_ecall_result_set_value (result, lowest, "grade");
  gst_ecall_result_add_check (
      result, "Listening effort", lowest, "grade", MIN_GRADE, NAN, TRUE, lowest >= MIN_GRADE);
}

/* Annex III asks whether speech is intelligible enough. That it has no scale of grades is
 * unverified, so a grade may stand for the answer where any reading gives the same. */
static void
check_understood (const CrashJudge *judge, const VoiceCriterion *voice, GstEcallResult *result)
{
  double lowest = form_number (judge->form, voice->grades, NAN);
  gboolean understood = form_number (judge->form, voice->understood, 0) != 0;

  if (lowest == NOTHING_UNDERSTOOD ||
      (lowest >= MIN_GRADE && !form_text (judge->form, voice->understood)))
    check_grades (judge, voice, result);
  else if (criterion_needs (judge, result, voice->understood) &&
      (!understood || criterion_needs (judge, result, voice->sentences)))
    criterion_check_flag (result, "Understood", understood, TRUE);
}

static void
judge_voice (const CrashJudge *judge, const VoiceCriterion *voice, gboolean has_sound)
{
  GstEcallResult *result = criterion_new_result (judge, &voice->criterion);
  const char *grades = form_text (judge->form, voice->grades);
  const char *sentences = form_text (judge->form, voice->sentences);

  add_voice_recording (judge->call, has_sound, result);
  (form_is_eu (judge->form) ? check_understood : check_grades) (judge, voice, result);
  if (grades)
    gst_ecall_result_set_details (result, "grades", G_TYPE_STRING, grades, NULL);
  if (sentences)
    gst_ecall_result_set_details (result, "sentences", G_TYPE_STRING, sentences, NULL);
  criterion_add (judge, result);
}

static void
judge_yes_no (const CrashJudge *judge, const YesNoCriterion *criterion)
{
  GstEcallResult *result = criterion_new_result (judge, &criterion->criterion);
  double answer = form_number (judge->form, criterion->item, 0);

  if (isnan (answer))
    gst_ecall_result_add_warning (result, "does-not-apply",
        "Not tested: the testers state that it does not apply (\"%s\").",
        form_text (judge->form, criterion->item));
  else if (criterion_needs (judge, result, criterion->item))
    criterion_check_flag (result, criterion->check, answer != 0, TRUE);
  criterion_add (judge, result);
}

/* For an item that stored answers may lack. They give INCOMPLETE, and keep their exit status. */
static void
judge_if_answered (const CrashJudge *judge, const YesNoCriterion *criterion)
{
  const Criterion *names = &criterion->criterion;
  g_autofree char *reason =
      g_strdup_printf ("\"%s\" is not answered.", form_items[criterion->item].key);

  if (form_text (judge->form, criterion->item))
    judge_yes_no (judge, criterion);
  else
    gst_ecall_report_add_not_run (judge->report,
        form_is_eu (judge->form) ? names->eu_clause : names->un_clause, names->title, reason);
}

/* The EU names no states. One of the UN's that was not shown is no failure, but needs an answer. */
static void
judge_status_sequence (const CrashJudge *judge)
{
  gboolean lacks_a_state = FALSE;

  for (gsize i = 0; i < G_N_ELEMENTS (un_statuses); i++)
    lacks_a_state |= form_number (judge->form, un_statuses[i].item, 1) == 0;
  (lacks_a_state ? judge_yes_no : judge_if_answered) (judge, &status_sequence);
}

static void
check_vswr (const CrashJudge *judge, GstEcallResult *result)
{
  double vswr = form_number (judge->form, ITEM_VSWR, NAN);
  double limit = form_number (judge->form, ITEM_VSWR_LIMIT, NAN);

  if (isnan (vswr)) {
    gst_ecall_result_add_warning (result, "internal-antenna",
        "Not measured: the testers state that the antenna is internal, with no feeder.");
  } else if (isinf (vswr)) {
    gst_ecall_result_add_text_check (result, "VSWR", "infinite", "finite", TRUE, FALSE);
  } else if (isnan (limit) && vswr > DOUBTFUL_VSWR) {
    criterion_mark_open (
        result, "a VSWR this high may be a broken feeder. Give \"vswr-limit\" to decide it.");
  } else {
    gst_ecall_result_set_value (result, vswr, "VSWR");
    gst_ecall_result_add_check (result, "VSWR", vswr, "VSWR", NAN, limit, TRUE, !(vswr > limit));
  }
}

static void
judge_antenna (const CrashJudge *judge)
{
  static const Criterion criterion = { "vswr", "App. 1", NULL, "Antenna and feeder" };
  GstEcallResult *result = criterion_new_result (judge, &criterion);

  if (criterion_needs (judge, result, ITEM_VSWR))
    check_vswr (judge, result);
  criterion_add (judge, result);
}

void
crash_judge_answers (const CrashJudge *judge)
{
  judge_voice (judge, &voices[0], judge->call->vehicle_spoke);
  judge_voice (judge, &voices[1], judge->call->operator_spoke);
  if (form_is_eu (judge->form)) {
    judge_status_sequence (judge);
    judge_if_answered (judge, &power_inspection);
    judge_if_answered (judge, &power_duration);
    return;
  }
  for (gsize i = 0; i < G_N_ELEMENTS (un_statuses); i++)
    judge_yes_no (judge, &un_statuses[i]);
  judge_antenna (judge);
  judge_if_answered (judge, &tell_tale);
}
