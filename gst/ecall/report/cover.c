/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "cover.h"

#include "fields.h"

#include <gst/ecall/rig/accuracy.h>

/* For an instrument with no due date, and for a channel's scale. No standard sets these. */
#define INSTRUMENT_INTERVAL_DAYS 366
#define CHANNEL_INTERVAL_DAYS 30

const EcallCoverNote ecall_cover_notes[] = {
  { ECALL_NOTE_NUMBER, "Report number" },
  { ECALL_NOTE_LABORATORY, "Laboratory" },
  { "customer", "Customer" },
  { "vehicle", "Vehicle" },
  { "unit", "Unit under test" },
  { "firmware", "Firmware" },
  { ECALL_NOTE_OPERATOR, "Operator" },
  { "environment", "Environment" },
  { "unit-position", "Position of the unit", ECALL_ASKED_ALWAYS, "6.3" },
  { "head-position", "Position of the head", ECALL_ASKED_ALWAYS, "6.3" },
  { "network-simulator", "Network simulator", ECALL_ASKED_ALWAYS, "6.9" },
  { ECALL_NOTE_NOISE_TYPE, "Type of noise", ECALL_ASKED_WITH_NOISE, "7.2.1" },
  { "noise-playback", "Playback of noise", ECALL_ASKED_WITH_NOISE, "7.2.2" },
  { "echo-path", "Moving echo path", ECALL_ASKED_WITH_MOVING_PATH, "8.8.3.1" },
  { NULL },
};

gboolean
ecall_note_is_named (const char *spelling, const char *name)
{
  g_autofree char *plain = g_strdelimit (g_strstrip (g_strdup (spelling)), " _", '-');

  return g_ascii_strcasecmp (plain, name) == 0;
}

const char *
ecall_cover_get_note (const GstStructure *fields, const char *name)
{
  const GstStructure *notes = ecall_field_structure (fields, "notes");

  for (int i = notes ? gst_structure_n_fields (notes) : 0; i > 0; i--) {
    const char *spelling = gst_structure_nth_field_name (notes, i - 1);
    const char *text = ecall_field_text (notes, spelling);

    if (ecall_note_is_named (spelling, name) && text[strspn (text, " \t\n")])
      return text;
  }
  return "";
}

void
ecall_cover_ask (GstStructure *fields, EcallAsked asked)
{
  for (const EcallCoverNote *note = ecall_cover_notes; note->name; note++) {
    if (note->asked & asked)
      ecall_field_append (fields, "to-report",
          gst_structure_new ("to-report", "note", G_TYPE_STRING, note->name, "clause",
              G_TYPE_STRING, note->clause, NULL));
  }
}

char *
ecall_cover_describe_unreported (const GstStructure *fields)
{
  g_autoptr (GList) asked = ecall_field_list (fields, "to-report");
  g_autoptr (GString) names = g_string_new (NULL);

  for (const GList *item = asked; item; item = item->next) {
    const char *name = ecall_field_text (item->data, "note");

    if (!*ecall_cover_get_note (fields, name))
      g_string_append_printf (names, "%s%s (%s)", names->len ? ", " : "", name,
          ecall_field_text (item->data, "clause"));
  }
  if (names->len == 0)
    return NULL;
  return g_strdup_printf ("P.1140 wants these in the report: %s. Add each with --note NAME=TEXT, "
                          "or under [notes] in the rig.",
      names->str);
}

/* Takes @message. */
static void
warn (GPtrArray *warnings, char *message)
{
  g_ptr_array_add (warnings,
      gst_structure_new ("warnings", "code", G_TYPE_STRING, "old-calibration", "message",
          G_TYPE_STRING, message, NULL));
  g_free (message);
}

static void
check_instrument (const GstStructure *entry, guint first_day, guint last_day, GPtrArray *warnings)
{
  const char *name = ecall_field_text (entry, "name"), *due = ecall_field_text (entry, "due");
  const char *date = ecall_field_text (entry, "calibrated");
  const guint day = ecall_day_parse (date), due_day = ecall_day_parse (due);

  if (due_day && due_day < last_day)
    warn (warnings,
        g_strdup_printf ("The calibration of \"%s\" was due on %s, before the test.", name, due));
  else if (!due_day && day && day + INSTRUMENT_INTERVAL_DAYS < last_day)
    warn (warnings,
        g_strdup_printf ("\"%s\" was calibrated on %s, over a year before the test.", name, date));
  else if (day > first_day)
    warn (warnings,
        g_strdup_printf ("\"%s\" was calibrated on %s, after the test. Give the calibration that "
                         "held at the time.",
            name, date));
}

static guint
find_day (const GstStructure *fields, const char *setting, guint otherwise)
{
  const guint day =
      ecall_day_parse (ecall_field_text (ecall_field_structure (fields, "settings"), setting));

  return day ? day : otherwise;
}

void
ecall_cover_warn_of_age (const GstStructure *fields, GPtrArray *warnings)
{
  /* Another system's recordings have no date but that which the lab gives. */
  const guint stated_day = ecall_day_parse (ecall_cover_get_note (fields, ECALL_NOTE_TEST_DATE));
  const guint first_day = find_day (fields, "recorded",
      stated_day ? stated_day : ecall_day_parse (ecall_field_text (fields, "time")));
  const guint last_day = find_day (fields, "recorded-until", first_day);
  g_autoptr (GList) equipment = ecall_field_list (fields, "equipment");
  g_autoptr (GList) channels = ecall_field_list (fields, "calibration");
  g_autoptr (GString) roles = g_string_new (NULL);

  for (const GList *item = equipment; first_day && item; item = item->next)
    check_instrument (item->data, first_day, last_day, warnings);
  for (const GList *item = channels; item; item = item->next) {
    const guint day = ecall_day_parse (ecall_field_text (item->data, "date"));

    if (day && day + CHANNEL_INTERVAL_DAYS < last_day)
      g_string_append_printf (
          roles, "%s%s", roles->len ? ", " : "", ecall_field_text (item->data, "role"));
  }
  if (roles->len > 0)
    warn (warnings,
        g_strdup_printf ("Calibrated over %d days before the test: %s. \"gst-ecall calibrate\" "
                         "does it again.",
            CHANNEL_INTERVAL_DAYS, roles->str));
}
