/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The criteria of the post-crash annex (UN Regulation 144, draft Annex 9), by its paragraphs. Each
 * is a result of its own, so that an item which is open cannot hide one which failed. */
#include "judge.h"

#include <gst/ecall/msd/hex.h>
#include <gst/ecall/msd/names.h>
#include <gst/ecall/report/truth.h>
#include <inband/msd.h>
#include <math.h>

#define MIN_GRADE 3 /* 2.3.4 */
/* The annex fails only an infinite VSWR, but behind a lossy feeder a break reads as a finite one.
 * Above this figure of ours, the testers must say what they accept. */
#define DOUBTFUL_VSWR 10.0

typedef struct {
  const CrashCall *call;
  const Form *form;
  GstEcallReport *report;
  GstEcallMsd *msd; /* NULL if none arrived or it does not decode */
  Msd fields;
} CrashJudge;

static GstEcallResult *
new_result (const char *test, const char *clause, const char *title)
{
  GstEcallResult *result = gst_ecall_result_new ("post-crash", test, NULL, clause);

  gst_ecall_result_set_title (result, title);
  return result;
}

static void
add_taking (const CrashJudge *self, GstEcallResult *result)
{
  gst_ecall_report_add_result (self->report, result);
  gst_ecall_result_free (result);
}

static void
mark_open (GstEcallResult *result, const char *why)
{
  gst_ecall_result_set_invalid (result, "Open: %s", why);
  gst_ecall_result_set_details (result, "open", G_TYPE_BOOLEAN, TRUE, NULL);
}

/* Marks the result open unless the item is answered. */
static gboolean
needs (const CrashJudge *self, GstEcallResult *result, FormItemId id)
{
  if (self->form->answers[id].text)
    return TRUE;

  g_autofree char *why = g_strdup_printf ("\"%s\" is not answered.", form_items[id].key);
  mark_open (result, why);
  return FALSE;
}

static gboolean
needs_msd (const CrashJudge *self, GstEcallResult *result)
{
  if (!self->msd)
    mark_open (result, "there is no MSD to check.");
  return self->msd != NULL;
}

static const char *
text_of (const CrashJudge *self, FormItemId id)
{
  return self->form->answers[id].text;
}

static double
number_of (const CrashJudge *self, FormItemId id, double fallback)
{
  return text_of (self, id) ? self->form->answers[id].number : fallback;
}

static void
check_flag (GstEcallResult *result, const char *name, gboolean flag, gboolean binding)
{
  gst_ecall_result_add_text_check (result, name, flag ? "yes" : "no", "yes", binding, flag);
}

static void
describe_msd (const CrashJudge *self, GstEcallResult *result)
{
  g_autoptr (GstStructure) fields = gst_ecall_msd_to_structure (self->msd);

  gst_ecall_result_set_details (result, "msd", GST_TYPE_STRUCTURE, fields, NULL);
  for (MsdWarning warning = 0; warning < MSD_WARNING_COUNT; warning++) {
    if (msd_warnings (&self->fields) >> warning & 1U)
      gst_ecall_result_add_warning (
          result, msd_warning_code (warning), "%s.", msd_warning_text (warning));
  }
}

static void
judge_emission (CrashJudge *self)
{
  g_autoptr (GstEcallResult) result = new_result ("msd", "2.1", "MSD emission");
  g_autoptr (GError) error = NULL;

  if (!self->call->msd) {
    mark_open (result,
        self->call->recording ? "no MSD was decoded from the call."
                              : "give --msd, --recording, or --line-in and --line-out.");
    gst_ecall_report_add_result (self->report, result);
    return;
  }

  gsize size;
  const guint8 *data = g_bytes_get_data (self->call->msd, &size);
  g_autofree char *hex = ecall_hex_format (data, size);

  self->msd = gst_ecall_msd_new_from_data (data, size, &error);
  gst_ecall_result_set_details (result, "msd-hex", G_TYPE_STRING, hex, NULL);
  gst_ecall_result_add_text_check (
      result, "MSD decodes", self->msd ? "yes" : error->message, "yes", TRUE, self->msd != NULL);
  if (self->msd && msd_decode (data, size, &self->fields) == MSD_OK) {
    /* Appendix 1 (1): the crash itself must have made the call. */
    check_flag (result, "Automatic activation", self->fields.automatic_activation, TRUE);
    check_flag (result, "Both recent locations",
        self->fields.recent[0].present && self->fields.recent[1].present, form_is_eu (self->form));
    describe_msd (self, result);
  }
  gst_ecall_report_add_result (self->report, result);
}

/* The first check gives the headline, where it is a number. */
static void
check_truth (const CrashJudge *self, const GstEcallMsdTruth *truth, GstEcallResult *result)
{
  gst_ecall_msd_truth_check (truth, self->msd, result);

  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);
  if (checks && isfinite (gst_ecall_check_get_value (checks->data))) {
    g_autofree char *unit = g_strdup (gst_ecall_check_get_unit (checks->data));
    gst_ecall_result_set_value (result, gst_ecall_check_get_value (checks->data), unit);
  }
}

static GstEcallResult *
judge_position (const CrashJudge *self)
{
  GstEcallResult *result = new_result ("position", "2.1.1", "Position in the MSD");
  g_autoptr (GstEcallMsdTruth) truth = gst_ecall_msd_truth_new ();

  if (needs_msd (self, result) && needs (self, result, ITEM_LATITUDE) &&
      needs (self, result, ITEM_LONGITUDE) &&
      gst_ecall_msd_truth_set_position (truth, number_of (self, ITEM_LATITUDE, NAN),
          number_of (self, ITEM_LONGITUDE, NAN),
          number_of (self, ITEM_POSITION_LIMIT, GST_ECALL_MSD_POSITION_LIMIT_M), NULL))
    check_truth (self, truth, result);
  return result;
}

static GstEcallResult *
judge_time (const CrashJudge *self)
{
  GstEcallResult *result = new_result ("time", "2.1.2", "Time stamp in the MSD");
  g_autoptr (GstEcallMsdTruth) truth = gst_ecall_msd_truth_new ();

  if (needs_msd (self, result) && needs (self, result, ITEM_TIME) &&
      gst_ecall_msd_truth_set_time (truth, text_of (self, ITEM_TIME),
          number_of (self, ITEM_TIME_LIMIT, GST_ECALL_MSD_TIME_LIMIT_S), NULL))
    check_truth (self, truth, result);
  return result;
}

static GstEcallResult *
judge_vin (const CrashJudge *self)
{
  GstEcallResult *result = new_result ("vin", "2.1.3", "VIN in the MSD");
  g_autoptr (GstEcallMsdTruth) truth = gst_ecall_msd_truth_new ();

  if (needs_msd (self, result) && needs (self, result, ITEM_VIN) &&
      gst_ecall_msd_truth_set_vin (truth, text_of (self, ITEM_VIN), NULL))
    check_truth (self, truth, result);
  return result;
}

static GstEcallResult *
judge_vehicle_type (const CrashJudge *self)
{
  GstEcallResult *result = new_result ("vehicle-type", "2.1", "Vehicle type in the MSD");

  if (needs_msd (self, result) && needs (self, result, ITEM_VEHICLE_TYPE)) {
    const char *found = self->fields.vehicle_type_is_extension
        ? "of a later edition"
        : msd_vehicle_type_names[self->fields.vehicle_type];
    const char *expected = text_of (self, ITEM_VEHICLE_TYPE);

    gst_ecall_result_add_text_check (
        result, "Vehicle type", found, expected, TRUE, g_ascii_strcasecmp (found, expected) == 0);
  }
  return result;
}

static GstEcallResult *
judge_propulsion (const CrashJudge *self)
{
  GstEcallResult *result = new_result ("propulsion", "2.1", "Propulsion in the MSD");

  if (needs_msd (self, result) && needs (self, result, ITEM_PROPULSION)) {
    g_autofree char *found = ecall_msd_join_names (self->fields.propulsion, msd_fuel_names);

    gst_ecall_result_add_text_check (result, "Propulsion", found, text_of (self, ITEM_PROPULSION),
        TRUE, self->fields.propulsion == number_of (self, ITEM_PROPULSION, NAN));
  }
  return result;
}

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

static GstEcallResult *
judge_voice (const CrashJudge *self, gboolean send)
{
  GstEcallResult *result = send ? new_result ("voice-send", "2.3.1", "Voice from the vehicle")
                                : new_result ("voice-receive", "2.3.2", "Voice in the vehicle");
  FormItemId grades = send ? ITEM_SEND_GRADE : ITEM_RECEIVE_GRADE;
  FormItemId sentences = send ? ITEM_SEND_SENTENCES : ITEM_RECEIVE_SENTENCES;
  double lowest = number_of (self, grades, NAN);

  add_voice_recording (
      self->call, send ? self->call->vehicle_spoke : self->call->operator_spoke, result);
  /* A low grade fails whatever was said; a good one counts only with its sentences (2.3.3). */
  if (needs (self, result, grades) && (lowest < MIN_GRADE || needs (self, result, sentences))) {
    gst_ecall_result_set_value (result, lowest, "grade");
    gst_ecall_result_add_check (
        result, "Listening effort", lowest, "grade", MIN_GRADE, NAN, TRUE, lowest >= MIN_GRADE);
    gst_ecall_result_set_details (result, "grades", G_TYPE_STRING, text_of (self, grades), NULL);
  }
  if (text_of (self, sentences))
    gst_ecall_result_set_details (
        result, "sentences", G_TYPE_STRING, text_of (self, sentences), NULL);
  return result;
}

static GstEcallResult *
judge_status (const CrashJudge *self, FormItemId id, const char *clause, const char *title)
{
  GstEcallResult *result = new_result (form_items[id].key, clause, title);

  if (needs (self, result, id))
    check_flag (result, "Shown", number_of (self, id, 0) != 0, TRUE);
  return result;
}

static GstEcallResult *
judge_antenna (const CrashJudge *self)
{
  GstEcallResult *result = new_result ("vswr", "App. 1", "Antenna and feeder");
  double vswr = number_of (self, ITEM_VSWR, NAN), limit = number_of (self, ITEM_VSWR_LIMIT, NAN);

  if (!needs (self, result, ITEM_VSWR))
    return result;
  if (isnan (vswr)) {
    gst_ecall_result_add_warning (result, "internal-antenna",
        "Not measured: the testers state that the antenna is internal, with no feeder.");
  } else if (isinf (vswr)) {
    gst_ecall_result_add_text_check (result, "VSWR", "infinite", "finite", TRUE, FALSE);
  } else if (isnan (limit) && vswr > DOUBTFUL_VSWR) {
    mark_open (
        result, "a VSWR this high may be a broken feeder. Give \"vswr-limit\" to decide it.");
  } else {
    gst_ecall_result_set_value (result, vswr, "VSWR");
    gst_ecall_result_add_check (result, "VSWR", vswr, "VSWR", NAN, limit, TRUE, !(vswr > limit));
  }
  return result;
}

static void
add_call (const CrashJudge *self)
{
  for (guint i = 0; i < self->call->heard->len; i++) {
    const GstStructure *structure = self->call->heard->pdata[i];

    if (gst_structure_has_name (structure, GST_ECALL_RESULT_NAME))
      add_taking (self, gst_ecall_result_new_from_structure (structure));
    else if (gst_structure_has_name (structure, GST_ECALL_MODEM_EVENT_NAME))
      gst_ecall_report_add_event (self->report, structure);
  }
  if (self->call->sha256) {
    g_autofree char *name = g_filename_display_basename (self->call->recording);

    gst_ecall_report_add_recording (self->report, name, self->call->sha256);
  }
  if (self->call->fault)
    gst_ecall_report_add_error (self->report, self->call->fault);
}

static void
add_form (const CrashJudge *self)
{
  gst_ecall_report_set_title (self->report, "Post-crash test");
  gst_ecall_report_set_note (self->report, "Criteria",
      "UN Regulation 144, draft Annex 9. It gives no tolerance for position or time: unless the "
      "settings name others, these are from EU 2017/79, Annex II, 3.1.1.");
  for (FormItemId id = 0; id < N_ITEMS; id++) {
    if (text_of (self, id))
      gst_ecall_report_set_setting (self->report, form_items[id].key, text_of (self, id));
  }
}

static gboolean
applies (const CrashJudge *self, FormItemId id)
{
  return text_of (self, id) || form_is_open (self->form, id);
}

GstEcallReport *
crash_judge (const CrashCall *call, const Form *form)
{
  CrashJudge self = { .call = call, .form = form, .report = gst_ecall_report_new () };

  add_form (&self);
  add_call (&self);
  judge_emission (&self);
  if (applies (&self, ITEM_VEHICLE_TYPE))
    add_taking (&self, judge_vehicle_type (&self));
  if (applies (&self, ITEM_PROPULSION))
    add_taking (&self, judge_propulsion (&self));
  add_taking (&self, judge_position (&self));
  add_taking (&self, judge_time (&self));
  add_taking (&self, judge_vin (&self));
  add_taking (&self, judge_voice (&self, TRUE));
  add_taking (&self, judge_voice (&self, FALSE));
  add_taking (&self, judge_status (&self, ITEM_CALL_INITIATED, "2.6.1", "Status: call initiated"));
  add_taking (
      &self, judge_status (&self, ITEM_MSD_TRANSMITTED, "2.6.2", "Status: MSD transmitted"));
  add_taking (&self,
      judge_status (&self, ITEM_WAITING_FOR_OPERATOR, "2.6.3", "Status: waiting for the operator"));
  add_taking (
      &self, judge_status (&self, ITEM_CALL_IN_PROGRESS, "2.6.4", "Status: call in progress"));
  add_taking (&self, judge_antenna (&self));
  g_clear_pointer (&self.msd, gst_ecall_msd_unref);
  return self.report;
}
