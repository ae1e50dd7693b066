/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "summary.h"

#include <gst/ecall/report/deviation.h>
#include <gst/ecall/report/keep.h>
#include <gst/ecall/plan/departures.h>
#include <gst/ecall/plan/informative.h>
#include <gst/ecall/plan/judging.h>
#include <gst/ecall/plan/measure.h>
#include <gst/ecall/plan/statement.h>
#include <gst/ecall/report/uncertainty.h>
#include <gst/ecall/rig/accuracy.h>
#include <gst/ecall/rig/rigcopy.h>
#include <gst/ecall/rig/rigfile.h>
#include <gst/ecall/util/number.h>
#include <string.h>

static const char *const report_names[] = { ECALL_REPORT_FILE_NAMES };

static void
set_setting (GstEcallReport *report, const char *name, const char *text)
{
  if (text)
    gst_ecall_report_set_setting (report, name, text);
}

static void
add_settings (GstEcallReport *report, const EcallSchedule *schedule)
{
  const EcallOptions *options = &schedule->options;
  static const char *const rig_keys[] = { "playback", "capture", "device", "call", "rate",
    "send-system-delay-ms", "receive-system-delay-ms" };
  g_autofree char *only = schedule->covered ? g_strjoinv (", ", schedule->covered) : NULL;
  set_setting (report, "band", p1140_band_name (options->band));
  set_setting (report, "only", only);
  set_setting (report, "speech", ecall_options_get_speech_name (options));
  set_setting (report, "rig", ecall_rig_name (options->rig));
  for (gsize i = 0; i < G_N_ELEMENTS (rig_keys); i++)
    set_setting (report, rig_keys[i], gst_ecall_rig_get_value (options->rig, "rig", rig_keys[i]));
  if (ecall_rig_has_call (options->rig)) {
    set_setting (report, "send-system-delay-ms",
        ecall_exact (gst_ecall_rig_get_send_system_delay_ms (options->rig)).text);
    set_setting (report, "receive-system-delay-ms",
        ecall_exact (gst_ecall_rig_get_receive_system_delay_ms (options->rig)).text);
  }
  set_setting (report, "sim", options->sim);
}

static void
add_notes (GstEcallReport *report, const EcallOptions *options)
{
  const EcallKeySection *section =
      ecall_key_file_section (ecall_rig_get_file (options->rig)->keys, "notes");
  for (guint i = 0; section && i < section->entries->len; i++) {
    const EcallKeyEntry *entry = section->entries->pdata[i];
    gst_ecall_report_set_note (report, entry->key, entry->value);
  }
  for (char **note = options->notes; note && *note; note++) {
    const char *equals = strchr (*note, '=');
    g_autofree char *name = g_strndup (*note, equals ? (gsize) (equals - *note) : 0);
    gst_ecall_report_set_note (report, *name ? name : "note", *name ? equals + 1 : *note);
  }
}

static char *
describe_role (GstEcallRig *rig, GstEcallRole role)
{
  const char *section = gst_ecall_role_get_name (role);
  const char *equalisation = gst_ecall_rig_get_equalisation (rig, role);
  const char *remark = gst_ecall_rig_get_value (rig, section, "calibration");
  gboolean is_electrical = ecall_role_is_electrical (role);
  double scale_db;
  GString *text = g_string_new (NULL);
  g_string_printf (text, "channel %s, ", gst_ecall_rig_get_value (rig, section, "channel"));
  if (gst_ecall_rig_get_scale_db (rig, role, &scale_db))
    g_string_append_printf (
        text, "RMS 1.0 is %s %s", ecall_fixed (scale_db, 2).text, is_electrical ? "dBV" : "dBPa");
  else
    g_string_append (text, is_electrical ? "G.711 scale" : "not calibrated");
  if (equalisation && !g_str_equal (equalisation, "none"))
    g_string_append_printf (
        text, ", %s equalisation", g_path_is_absolute (equalisation) ? "its own" : equalisation);
  if (remark)
    g_string_append_printf (text, "; %s", remark);
  return g_string_free (text, FALSE);
}

static void
add_calibration (GstEcallReport *report, GstEcallRig *rig)
{
  for (int role = 0; role < ECALL_N_ROLES; role++) {
    if (gst_ecall_rig_get_channel (rig, role) < 0)
      continue;
    const char *name = gst_ecall_role_get_name (role);
    g_autofree char *text = describe_role (rig, role);
    gst_ecall_report_add_calibration (
        report, name, text, gst_ecall_rig_get_value (rig, name, "calibrated"));
  }
  const char *remark = gst_ecall_rig_get_value (rig, "rig", "calibration");
  const char *date = gst_ecall_rig_get_value (rig, "rig", "calibrated");
  if (remark || date)
    gst_ecall_report_add_calibration (report, "rig", remark ? remark : "", date);
}

static void
add_recordings (
    GstEcallReport *report, const EcallSchedule *schedule, const EcallRecord *const *records)
{
  const char *first_time = NULL, *last_time = NULL;
  for (guint i = 0; i < schedule->acquisitions->len; i++) {
    if (!records[i] || !records[i]->sha256)
      continue;
    g_autofree char *name = ecall_measure_recording_name (schedule->acquisitions->pdata[i]);
    gst_ecall_report_add_recording (report, name, records[i]->sha256);
    if (records[i]->time && (!first_time || strcmp (records[i]->time, first_time) < 0))
      first_time = records[i]->time;
    if (g_strcmp0 (records[i]->time, last_time) > 0)
      last_time = records[i]->time;
  }
  set_setting (report, "recorded", first_time);
  if (first_time && ecall_day_parse (last_time) != ecall_day_parse (first_time))
    set_setting (report, "recorded-until", last_time);
}

static void
add_codecs (
    GstEcallReport *report, const EcallSchedule *schedule, const EcallRecord *const *records)
{
  g_autoptr (GPtrArray) codecs = g_ptr_array_new_null_terminated (1, NULL, TRUE);
  for (guint i = 0; i < schedule->acquisitions->len; i++) {
    if (records[i] && records[i]->codec &&
        !g_ptr_array_find_with_equal_func (codecs, records[i]->codec, g_str_equal, NULL))
      g_ptr_array_add (codecs, records[i]->codec);
  }
  g_autofree char *text = codecs->len ? g_strjoinv ("; ", (char **) codecs->pdata) : NULL;
  set_setting (report, "codec", text);
}

/* A bit for each seat at which the run measures this clause. */
static guint
seats_of (const EcallSchedule *schedule, const char *clause)
{
  guint seats = 0;
  for (guint i = 0; i < schedule->items->len; i++) {
    const EcallItem *item = schedule->items->pdata[i];
    if (item->is_covered && item->acquisition && g_str_equal (item->test->clause, clause))
      seats |= 1U << item->acquisition->arrangement.seat;
  }
  return seats;
}

/* P.1140 8.3.1 and 9.3.1: both loudness ratings hold for every seat. */
static void
add_seat_deviation (GstEcallReport *report, const EcallSchedule *schedule)
{
  static const char *const ratings[] = { "8.3.2", "8.3.3", "9.3.2", "9.3.3" };
  guint lacking = 0;
  for (gsize i = 0; i < G_N_ELEMENTS (ratings); i++) {
    guint seats = seats_of (schedule, ratings[i]);
    lacking |= seats ? ~seats : 0;
  }
  g_autoptr (GString) names = g_string_new (NULL);
  for (guint seat = 0; ecall_seats[seat]; seat++) {
    if (lacking & 1U << seat)
      g_string_append_printf (names, "%s%s", names->len ? ", " : "", ecall_seats[seat]);
  }
  g_autofree char *message = g_strdup_printf (
      "The loudness ratings apply to every seat that the car has. Left out: %s.", names->str);
  if (names->len > 0)
    gst_ecall_report_add_deviation (report, "fewer-seats", message);
}

static const char *
why_skipped (const EcallAcquisition *acquisition, const EcallRecord *const *records)
{
  return acquisition && records[acquisition->index] ? records[acquisition->index]->skipped : NULL;
}

/* NULL if nothing kept the test from being measured. */
static const char *
why_not_run (const EcallItem *item, const EcallRecord *const *records)
{
  const char *obstacle = item->test->obstacle;
  const char *reason = obstacle ? obstacle : why_skipped (item->acquisition, records);
  return reason ? reason : why_skipped (item->baseline, records);
}

/* Whether the test was due to be measured, and is not. */
static gboolean
add_not_run (GstEcallReport *report, const EcallItem *item, const EcallRecord *const *records)
{
  const GstEcallTest *test = item->test;
  const char *reason = why_not_run (item, records);
  g_autofree char *title = g_strjoin (", ", test->title, test->condition, NULL);
  gst_ecall_report_add_not_run (
      report, test->clause, title, reason ? reason : "There is no recording of it yet.");
  return reason == NULL;
}

static GPtrArray *
new_results (void)
{
  return g_ptr_array_new_with_free_func ((GDestroyNotify) gst_ecall_result_free);
}

/* An item's results, each with the spread among the repeats of its test. A meter with intervals has
 * several results, and each is held against its like. */
static GPtrArray *
copy_with_spread (const EcallSchedule *schedule, GPtrArray *const *results, const EcallItem *item)
{
  const guint step = schedule->items->len / MAX (schedule->options.n_repeats, 1);
  GPtrArray *copies = new_results ();

  for (guint k = 0; k < results[item->index]->len; k++) {
    g_autoptr (GPtrArray) repeats = new_results ();
    guint own = 0;

    for (guint i = item->index % step; i < schedule->items->len; i += step) {
      own = i == item->index ? repeats->len : own;
      if (results[i] && k < results[i]->len)
        g_ptr_array_add (repeats, gst_ecall_result_copy (results[i]->pdata[k]));
    }
    ecall_uncertainty_add_spread (repeats);
    g_ptr_array_add (copies, g_ptr_array_steal_index (repeats, own));
  }
  return copies;
}

GstEcallReport *
ecall_summary_new (const EcallSchedule *schedule, GPtrArray *const *results,
    const EcallRecord *const *records, gboolean is_simulated, const char *trouble)
{
  GstEcallReport *report = gst_ecall_report_new ();
  g_autofree char *title = g_strdup_printf (
      "%s, %sband", schedule->plan->title, p1140_band_name (schedule->options.band));
  gst_ecall_report_set_title (report, title);
  add_settings (report, schedule);
  add_notes (report, &schedule->options);
  add_calibration (report, schedule->options.rig);
  add_recordings (report, schedule, records);
  add_codecs (report, schedule, records);
  ecall_state_equipment (report, schedule->options.rig);
  ecall_schedule_pass_limits (schedule, report);
  if (is_simulated)
    gst_ecall_report_add_deviation (report, ECALL_SIMULATED_CAR_CODE, ECALL_SIMULATED_CAR_TEXT);
  else
    ecall_state_conditions (report, schedule, results, records);
  add_seat_deviation (report, schedule);
  g_autofree char *departures = ecall_plan_describe_departures (schedule->plan);
  if (departures)
    gst_ecall_report_add_deviation (report, "changed-plan", departures);

  guint missing = 0;
  for (guint i = 0; i < schedule->items->len; i++) {
    const EcallItem *item = schedule->items->pdata[i];
    g_autoptr (GPtrArray) found = results[i] ? copy_with_spread (schedule, results, item) : NULL;
    if (item->is_covered && ecall_item_only_informs (schedule, item)) {
      ecall_report_inform (report, item, found, why_not_run (item, records));
      continue;
    }
    for (guint k = 0; found && k < found->len; k++)
      gst_ecall_report_add_result (report, found->pdata[k]);
    if (item->is_covered && !results[i])
      missing += add_not_run (report, item, records) && item->is_selected;
  }
  for (char **stray = schedule->strays; stray && *stray; stray++)
    gst_ecall_report_add_not_run (report, "", *stray,
        "The folder holds this recording, but with this rig and plan no test reads it.");
  for (guint i = 0; i < schedule->plan->entries->len; i++) {
    const EcallPlanEntry *entry = schedule->plan->entries->pdata[i];
    if (!entry->meter && ecall_schedule_covers (schedule, entry->clause) &&
        !ecall_schedule_informs_on (schedule, entry->clause))
      gst_ecall_report_add_further_study (report, entry->clause, entry->title);
  }

  g_autofree char *incomplete = g_strdup_printf (
      "%u of the tests lack a recording. \"gst-ecall run --resume\" makes those that are missing.",
      missing);
  if (trouble)
    gst_ecall_report_add_error (report, trouble);
  if (missing > 0)
    gst_ecall_report_add_error (report, incomplete);
  return report;
}

gboolean
ecall_summary_check_folder (const char *folder, GError **error)
{
  for (gsize i = 0; i < G_N_ELEMENTS (report_names); i++) {
    g_autofree char *path = g_build_filename (folder, report_names[i], NULL);
    if (!gst_ecall_report_check_location (path, FALSE, error))
      return FALSE;
  }
  return TRUE;
}
