/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "form.h"

#include <gst/ecall/report/truth.h>
#include <gst/ecall/util/keyfile.h>
#include <gst/ecall/util/number.h>
#include <gst/ecall/util/text.h>
#include <inband/msd.h>
#include <math.h>

#define MAX_ANSWER_BYTES 4096

static const char *const regulations[] = { "un", "eu", NULL };

static gboolean
expect (gboolean holds, const char *wanted, GError **error)
{
  if (!holds)
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE, "expected %s", wanted);
  return holds;
}

static int
find_word (const char *text, const char *const *words)
{
  for (int i = 0; words[i]; i++) {
    if (g_ascii_strcasecmp (text, words[i]) == 0)
      return i;
  }
  return -1;
}

static gboolean
read_choice (const char *text, const char *const *words, double *number, GError **error)
{
  g_autofree char *list = g_strjoinv (", ", (char **) words);
  g_autofree char *wanted = g_strconcat ("one of ", list, NULL);

  *number = find_word (text, words);
  return expect (*number >= 0, wanted, error);
}

/* The words of a list, which is never empty. */
static GStrv
split_list (const char *text)
{
  return g_regex_split_simple ("[\\s,;]+(?=[^\\s,;])", text, 0, 0);
}

static gboolean
read_regulation (const char *text, double *number, GError **error)
{
  return read_choice (text, regulations, number, error);
}

static gboolean
read_vehicle_type (const char *text, double *number, GError **error)
{
  return read_choice (text, msd_vehicle_type_names, number, error);
}

static gboolean
read_propulsion (const char *text, double *number, GError **error)
{
  g_auto (GStrv) words = split_list (text);
  guint fuels = 0;

  for (char **word = words; *word; word++) {
    if (!read_choice (*word, msd_fuel_names, number, error))
      return FALSE;
    fuels |= 1U << (guint) *number;
  }
  *number = fuels;
  return TRUE;
}

static gboolean
read_vin (const char *text, double *number, GError **error)
{
  g_autoptr (GstEcallMsdTruth) truth = gst_ecall_msd_truth_new ();

  return gst_ecall_msd_truth_set_vin (truth, text, error);
}

static gboolean
read_time (const char *text, double *number, GError **error)
{
  g_autoptr (GstEcallMsdTruth) truth = gst_ecall_msd_truth_new ();

  return gst_ecall_msd_truth_set_time (truth, text, GST_ECALL_MSD_TIME_LIMIT_S, error);
}

/* "-34.5" or "34.5 S", with or without a degree sign. @letters is the positive side's first. */
static gboolean
parse_degrees (const char *text, const char letters[2], double max_deg, double *degrees)
{
  g_autoptr (GString) digits = g_string_new (text);
  const char *side = strchr (letters, g_ascii_toupper (text[digits->len - 1]));

  if (side)
    g_string_truncate (digits, digits->len - 1);
  ecall_text_strip (digits->str);
  if (g_str_has_suffix (digits->str, "°"))
    *g_strrstr (digits->str, "°") = '\0';
  if (!ecall_number_parse (digits->str, degrees) || (side && *degrees < 0))
    return FALSE;
  if (side && side != letters)
    *degrees = -*degrees;
  return fabs (*degrees) <= max_deg;
}

static gboolean
read_latitude (const char *text, double *number, GError **error)
{
  return expect (parse_degrees (text, "NS", 90, number),
      "decimal degrees from -90 to 90, such as -34.5 or 34.5 S", error);
}

static gboolean
read_longitude (const char *text, double *number, GError **error)
{
  return expect (parse_degrees (text, "EW", 180, number),
      "decimal degrees from -180 to 180, such as -58.5 or 58.5 W", error);
}

static gboolean
read_grades (const char *text, double *number, GError **error)
{
  g_auto (GStrv) words = split_list (text);

  *number = INFINITY;
  for (char **word = words; *word; word++) {
    gint64 grade = 0;

    if (!expect (ecall_integer_parse (*word, 1, 5, &grade), "whole grades from 1 to 5", error))
      return FALSE;
    *number = MIN (*number, (double) grade);
  }
  return TRUE;
}

static gboolean
read_yes_no (const char *text, double *number, GError **error)
{
  static const char *const initials[] = { "n", "y", NULL };
  gboolean yes;

  *number = ecall_boolean_parse (text, &yes) ? yes : find_word (text, initials);
  return expect (*number >= 0, "yes or no", error);
}

static gboolean
read_yes_no_or_exempt (const char *text, double *number, GError **error)
{
  *number = NAN;
  return expect (g_ascii_strcasecmp (text, "n/a") == 0 || read_yes_no (text, number, NULL),
      "yes, no, or n/a where it does not apply", error);
}

static gboolean
read_msd_version (const char *text, double *number, GError **error)
{
  gint64 version = 0;
  gboolean is_known = ecall_integer_parse (text, 2, 3, &version);

  *number = (double) version;
  return expect (is_known, "2 or 3; version 1 is withdrawn", error);
}

static gboolean
read_ratio (const char *text, double *number, GError **error)
{
  g_autofree char *ratio =
      g_strndup (text, strlen (text) - (g_str_has_suffix (text, ":1") ? 2 : 0));

  return expect (ecall_number_parse (ratio, number) && *number >= 1,
      "a ratio of 1 or more, such as 1.8", error);
}

static gboolean
read_vswr (const char *text, double *number, GError **error)
{
  static const char *const infinite[] = { "inf", "infinite", "infinity", "∞", NULL };

  if (find_word (text, infinite) >= 0)
    *number = INFINITY;
  else if (g_ascii_strcasecmp (text, "internal") == 0)
    *number = NAN;
  else
    return expect (read_ratio (text, number, NULL),
        "a ratio of 1 or more, \"inf\", or \"internal\" for an antenna with no feeder", error);
  return TRUE;
}

static gboolean
read_limit (const char *text, double *number, GError **error)
{
  return expect (ecall_number_parse (text, number) && *number > 0, "a number above 0", error);
}

const FormItem form_items[N_ITEMS] = {
  [ITEM_VIN] = { "truth", "vin", "The vehicle's VIN", ASKED_ALWAYS, read_vin },
  [ITEM_VEHICLE_TYPE] = { "truth", "vehicle-type", "Its type, such as M1", ASKED_FOR_EU,
      read_vehicle_type },
  [ITEM_PROPULSION] = { "truth", "propulsion", "Its fuels, such as gasoline, electric",
      ASKED_FOR_EU, read_propulsion },
  [ITEM_LATITUDE] = { "truth", "latitude", "True latitude, in degrees north", ASKED_ALWAYS,
      read_latitude },
  [ITEM_LONGITUDE] = { "truth", "longitude", "True longitude, in degrees east", ASKED_ALWAYS,
      read_longitude },
  [ITEM_TIME] = { "truth", "time", "Moment of the trigger, such as 2026-05-04T15:30:00+02:00",
      ASKED_ALWAYS, read_time },
  [ITEM_SEND_SENTENCES] = { "voice", "send-sentences", "Sentences spoken in the vehicle",
      ASKED_ALWAYS, NULL },
  [ITEM_SEND_GRADE] = { "voice", "send-grade", "The operator's listening-effort grades, 1 to 5",
      ASKED_FOR_UN, read_grades },
  [ITEM_RECEIVE_SENTENCES] = { "voice", "receive-sentences", "Sentences spoken by the operator",
      ASKED_ALWAYS, NULL },
  [ITEM_RECEIVE_GRADE] = { "voice", "receive-grade",
      "The listening-effort grades in the vehicle, 1 to 5", ASKED_FOR_UN, read_grades },
  [ITEM_SEND_UNDERSTOOD] = { "voice", "send-understood",
      "The operator understood the sentences: yes or no", ASKED_FOR_EU, read_yes_no },
  [ITEM_RECEIVE_UNDERSTOOD] = { "voice", "receive-understood",
      "The sentences were understood in the vehicle: yes or no", ASKED_FOR_EU, read_yes_no },
  [ITEM_CALL_INITIATED] = { "status", "call-initiated",
      "The vehicle showed \"call initiated\": yes or no", ASKED_FOR_UN, read_yes_no },
  [ITEM_MSD_TRANSMITTED] = { "status", "msd-transmitted",
      "It showed \"MSD transmitted\": yes or no", ASKED_FOR_UN, read_yes_no },
  [ITEM_WAITING_FOR_OPERATOR] = { "status", "waiting-for-operator",
      "It showed \"waiting for the operator\": yes or no", ASKED_FOR_UN, read_yes_no },
  [ITEM_CALL_IN_PROGRESS] = { "status", "call-in-progress",
      "It showed \"call in progress\": yes or no", ASKED_FOR_UN, read_yes_no },
  [ITEM_STATUS_SEQUENCE] = { "status", "status-sequence",
      "A status sequence showed on each channel (light, sound) that the maker documents: yes or no",
      ASKED_FOR_EU, read_yes_no },
  [ITEM_VSWR] = { "antenna", "vswr", "VSWR of antenna and feeder: a ratio, inf, or internal",
      ASKED_FOR_UN, read_vswr },
  [ITEM_TELL_TALE] = { "components", "tell-tale",
      "The tell-tale worked correctly during and after the crash: yes or no", ASKED_FOR_UN,
      read_yes_no },
  [ITEM_POWER_INSPECTION] = { "components", "power-inspection",
      "The on-board power supply was found intact: yes, no, or n/a if no outside power was used",
      ASKED_FOR_EU, read_yes_no_or_exempt },
  [ITEM_POWER_DURATION] = { "components", "power-duration",
      "The supply lasted for 5 min of voice, 60 min of waiting and 5 min more: yes, no, or n/a "
      "if Annex X does not apply",
      ASKED_FOR_EU, read_yes_no_or_exempt },
  [ITEM_REGULATION] = { "test", "regulation", "un (default) or eu", ASKED_NEVER, read_regulation },
  [ITEM_MSD_VERSION] = { "test", "msd-version",
      "For eu: the lowest MSD version that the approval allows, 3 (default) or 2", ASKED_NEVER,
      read_msd_version },
  [ITEM_TRIGGER_RECORD] = { "test", "trigger-record",
      "For eu, if the automatic call failed for outside reasons: the unit's stored record shows "
      "the trigger, yes or no",
      ASKED_NEVER, read_yes_no },
  [ITEM_POSITION_LIMIT] = { "test", "position-limit-m",
      "The position must be nearer than this (default " G_STRINGIFY (
          GST_ECALL_MSD_POSITION_LIMIT_M) ")",
      ASKED_NEVER, read_limit },
  [ITEM_TIME_LIMIT] = { "test", "time-limit-s",
      "The time stamp may be this far off (default " G_STRINGIFY (GST_ECALL_MSD_TIME_LIMIT_S) ")",
      ASKED_NEVER, read_limit },
  [ITEM_VSWR_LIMIT] = { "test", "vswr-limit", "The highest VSWR agreed with the manufacturer",
      ASKED_NEVER, read_ratio },
  [ITEM_TESTERS] = { "test", "testers", "Who made the test", ASKED_NEVER, NULL },
  [ITEM_METHOD] = { "test", "method", "How the call was made, such as by cable to a simulator",
      ASKED_NEVER, NULL },
};

void
form_clear (Form *form)
{
  for (FormItemId id = 0; id < N_ITEMS; id++)
    g_clear_pointer (&form->answers[id].text, g_free);
}

void
form_fill_from (Form *form, const Form *other)
{
  for (FormItemId id = 0; id < N_ITEMS; id++) {
    const FormAnswer *answer = &other->answers[id];

    if (!form->answers[id].text)
      form->answers[id] = (FormAnswer){ g_strdup (answer->text), answer->number };
  }
}

FormItemId
form_find_item (const char *key)
{
  FormItemId id = 0;

  while (id < N_ITEMS && !g_str_equal (key, form_items[id].key))
    id++;
  return id;
}

/* One line, which cannot run on into the next when it is saved. */
static char *
tidy (const char *given)
{
  g_autofree char *valid = g_utf8_make_valid (given, -1);
  char *text = ecall_text_strip (g_strdelimit (valid, "\r\n", ' '));

  while (g_str_has_suffix (text, "\\")) {
    text[strlen (text) - 1] = '\0';
    text = ecall_text_strip (text);
  }
  return g_strdup (text);
}

gboolean
form_set (Form *form, FormItemId id, const char *text, GError **error)
{
  g_autofree char *line = tidy (text);
  const FormItem *item = &form_items[id];
  double number = NAN;

  if (!*line)
    return TRUE;
  if (!expect (strlen (line) <= MAX_ANSWER_BYTES,
          "at most " G_STRINGIFY (MAX_ANSWER_BYTES) " bytes", error) ||
      (item->read && !item->read (line, &number, error))) {
    g_prefix_error (error, "%s: ", item->key);
    return FALSE;
  }
  g_free (form->answers[id].text);
  form->answers[id] = (FormAnswer){ g_steal_pointer (&line), number };
  return TRUE;
}

static gboolean
parse_entry (
    Form *form, const char *section, const EcallKeyEntry *entry, const char *name, GError **error)
{
  g_autoptr (GError) fault = NULL;
  FormItemId id = form_find_item (entry->key);

  if (id == N_ITEMS)
    return ecall_text_fail (error, name, entry->line,
        "there is no item \"%.60s\". \"gst-ecall post-crash --template\" lists them", entry->key);
  if (!g_str_equal (section, form_items[id].section))
    return ecall_text_fail (
        error, name, entry->line, "%s belongs under [%s]", entry->key, form_items[id].section);
  return form_set (form, id, entry->value, &fault) ||
      ecall_text_fail (error, name, entry->line, "%s", fault->message);
}

gboolean
form_parse (Form *form, const char *text, const char *name, GError **error)
{
  g_autoptr (EcallKeyFile) file = ecall_key_file_parse (text, name, error);

  for (guint i = 0; file && i < file->sections->len; i++) {
    const EcallKeySection *section = file->sections->pdata[i];

    for (guint k = 0; k < section->entries->len; k++) {
      if (!parse_entry (form, section->name, section->entries->pdata[k], name, error))
        return FALSE;
    }
  }
  return file != NULL;
}

char *
form_to_text (const Form *form)
{
  static const char *const remarks[] = { [ASKED_ALWAYS] = "",
    [ASKED_FOR_UN] = " (may stay blank if regulation=eu)",
    [ASKED_FOR_EU] = " (may stay blank unless regulation=eu)",
    [ASKED_NEVER] = "" };
  GString *text = g_string_new ("# For gst-ecall post-crash --answers. A blank item is open.\n");

  for (FormItemId id = 0; id < N_ITEMS; id++) {
    const FormItem *item = &form_items[id];
    const char *answer = form->answers[id].text;

    if (id == 0 || !g_str_equal (item->section, item[-1].section))
      g_string_append_printf (text, "\n[%s]\n", item->section);
    g_string_append_printf (text, "# %s%s\n%s=%s\n", item->question, remarks[item->asked],
        item->key, answer ? answer : "");
  }
  return g_string_free (text, FALSE);
}

const char *
form_text (const Form *form, FormItemId id)
{
  return form->answers[id].text;
}

double
form_number (const Form *form, FormItemId id, double fallback)
{
  return form->answers[id].text ? form->answers[id].number : fallback;
}

gboolean
form_is_eu (const Form *form)
{
  const FormAnswer *answer = &form->answers[ITEM_REGULATION];

  return answer->text && g_str_equal (regulations[(int) answer->number], "eu");
}

gboolean
form_is_open (const Form *form, FormItemId id)
{
  Asked asked = form_items[id].asked;

  return !form->answers[id].text &&
      (asked == ASKED_ALWAYS || asked == (form_is_eu (form) ? ASKED_FOR_EU : ASKED_FOR_UN));
}
