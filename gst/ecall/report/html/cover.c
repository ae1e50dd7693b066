/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What ISO/IEC 17025 wants of a test report beside its results. */
#include "html.h"

#include "../cover.h"
#include "../fields.h"
#include "../labels.h"
#include "../markup.h"

#define NOT_STATED "not stated"
#define MAX_IDENTITY_CHARACTERS 110

static void
append_time (GString *out, const char *iso_8601)
{
  g_autoptr (GDateTime) time = g_date_time_new_from_iso8601 (iso_8601, NULL);
  g_autofree char *text = time ? g_date_time_format (time, "%Y-%m-%d %H:%M UTC%:z") : NULL;

  g_string_append (out, text ? text : iso_8601);
}

void
ecall_html_time (GString *out, const char *iso_8601)
{
  g_autoptr (GString) text = g_string_new (NULL);

  append_time (text, iso_8601);
  ecall_markup (out, "%s", text->str);
}

gboolean
ecall_html_has_cover (const GstStructure *fields)
{
  return *ecall_cover_get_note (fields, ECALL_NOTE_NUMBER) ||
      *ecall_cover_get_note (fields, ECALL_NOTE_LABORATORY);
}

char *
ecall_html_page_identity (GstEcallReport *report)
{
  const char *number = ecall_cover_get_note (report->fields, ECALL_NOTE_NUMBER);
  const char *laboratory = ecall_cover_get_note (report->fields, ECALL_NOTE_LABORATORY);
  g_autoptr (GString) identity = g_string_new (NULL);
  GString *style =
      g_string_new ("<style>@page{@bottom-left{font:9px sans-serif;color:#5b6675;content:'");

  if (*number)
    g_string_printf (identity, "Report %s, ", number);
  append_time (identity, ecall_field_text (report->fields, "time"));
  g_string_append_printf (identity, ", %s", *laboratory ? laboratory : ecall_report_title (report));

  /* Escapes keep a user's text inside the string, and inside the style. */
  g_autofree char *valid = g_utf8_make_valid (identity->str, -1);
  const char *c = valid;
  for (int i = 0; *c && i < MAX_IDENTITY_CHARACTERS; i++, c = g_utf8_next_char (c)) {
    if (g_ascii_isalnum (*c) || strchr (" ,.-+:", *c))
      g_string_append_c (style, *c);
    else
      g_string_append_printf (style, "\\%X ", g_ascii_iscntrl (*c) ? ' ' : g_utf8_get_char (c));
  }
  return g_string_free (g_string_append (style, "'}}</style>"), FALSE);
}

static gboolean
is_not_on_cover (GQuark spelling, GValue *value, gpointer unused)
{
  for (const EcallCoverNote *note = ecall_cover_notes; note->name; note++) {
    if (ecall_note_is_named (g_quark_to_string (spelling), note->name))
      return FALSE;
  }
  return !ecall_note_is_named (g_quark_to_string (spelling), ECALL_NOTE_APPROVER) &&
      !ecall_note_is_named (g_quark_to_string (spelling), ECALL_NOTE_TEST_DATE);
}

static void
write_row (GString *out, const char *label, const char *clause, const char *text)
{
  ecall_markup (out,
      "<tr><th>%s <span class=\"soft\">%s</span></th><td class=\"%s\">%s</td></tr>\n", label,
      clause ? clause : "", *text ? "stated" : "soft", *text ? text : NOT_STATED);
}

static void
write_test_dates (GString *out, const GstStructure *fields)
{
  const GstStructure *settings = ecall_field_structure (fields, "settings");
  const char *stated = ecall_cover_get_note (fields, ECALL_NOTE_TEST_DATE);
  g_autoptr (GString) dates = g_string_new (NULL);

  append_time (dates, ecall_field_text (settings, "recorded"));
  if (*ecall_field_text (settings, "recorded-until"))
    append_time (g_string_append (dates, " to "), ecall_field_text (settings, "recorded-until"));
  write_row (out, "Date of the test", NULL, *stated ? stated : dates->str);
}

void
ecall_html_notes (GString *out, const GstStructure *fields)
{
  g_autoptr (GstStructure) others = gst_structure_copy (ecall_field_structure (fields, "notes"));

  if (!ecall_html_has_cover (fields)) {
    ecall_html_fields (g_string_append (out, "<div class=\"notes\">"), others);
    g_string_append (out, "</div>\n");
    return;
  }
  g_string_append (out, "<table class=\"cover\">\n");
  for (const EcallCoverNote *note = ecall_cover_notes; note->name; note++) {
    const char *text = ecall_cover_get_note (fields, note->name);

    if (*text || !note->asked)
      write_row (out, note->label, note->clause, text);
  }
  write_test_dates (out, fields);
  gst_structure_filter_and_map_in_place (others, is_not_on_cover, NULL);

  g_autoptr (GArray) list = ecall_label_fields (others);
  for (guint i = 0; i < list->len; i++)
    write_row (out, g_array_index (list, EcallLabelled, i).label, NULL,
        g_array_index (list, EcallLabelled, i).text);
  g_string_append (out, "</table>\n");
}

void
ecall_html_equipment (GString *out, const GstStructure *fields)
{
  static const char *const columns[] = { "model", "serial", "certificate", "calibrated", "due" };
  g_autoptr (GList) equipment = ecall_field_list (fields, "equipment");

  if (!equipment && !ecall_html_has_cover (fields))
    return;
  g_string_append (out, "<h2>Equipment</h2>\n");
  if (!equipment) {
    g_string_append (out, "<p class=\"soft\">The rig lists no equipment.</p>\n");
    return;
  }
  g_string_append (out,
      "<table><thead><tr><th>Instrument</th><th>Model</th><th>Serial number</th>"
      "<th>Certificate</th><th>Calibrated</th><th>Due</th></tr></thead>\n");
  for (const GList *item = equipment; item; item = item->next) {
    g_autofree char *name = ecall_label (ecall_field_text (item->data, "name"));

    name[0] = g_ascii_toupper (name[0]);
    ecall_markup (out, "<tr><td>%s</td>", name);
    for (gsize i = 0; i < G_N_ELEMENTS (columns); i++) {
      const char *text = ecall_field_text (item->data, columns[i]);

      ecall_markup (
          out, "<td class=\"%s\">%s</td>", *text ? "stated" : "soft", *text ? text : NOT_STATED);
    }
    g_string_append (out, "</tr>\n");
  }
  g_string_append (out, "</table>\n");
}

void
ecall_html_signatures (GString *out, const GstStructure *fields)
{
  static const char *const signers[][2] = { { "Tested by", ECALL_NOTE_OPERATOR },
    { "Approved by", ECALL_NOTE_APPROVER } };

  g_string_append (out,
      "<div class=\"keep signing\"><p class=\"soft\">The results relate only to the unit and the "
      "vehicle that were tested. This report may be reproduced only in full.</p>\n"
      "<div class=\"signatures\">");
  for (gsize i = 0; i < G_N_ELEMENTS (signers); i++)
    ecall_markup (out, "<div><b>%s</b> %s<small>Date and signature</small></div>", signers[i][0],
        ecall_cover_get_note (fields, signers[i][1]));
  g_string_append (out, "</div></div>\n");
}
