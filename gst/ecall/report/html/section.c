/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The section of one test, and lists of named values. */
#include "html.h"

#include "../describe.h"
#include "../fields.h"
#include "../markup.h"

#include <gst/ecall/msd/msd.h>
#include <gst/ecall/util/text.h>
#include <math.h>

#define DECIMALS 3
#define LONG_VALUE_CHARACTERS 44

/* The unit that a name ends in. */
static const char *const units[][2] = {
  { "-ms", "ms" },
  { "-s", "s" },
  { "-hz", "Hz" },
  { "-db", "dB" },
  { "-dbfs", "dBFS" },
  { "-dbpa", "dBPa" },
  { "-dbv", "dBV" },
  { "-dbm0", "dBm0" },
  { "-ppm", "ppm" },
  { "-percent", "%" },
  { "-m", "m" },
};

static const char *const acronyms[] = { "msd", "vin", "ivs", "psap", "rtt", "oid", "crc", "tcl",
  "rlr", "slr", "snr", "css", "mrp", "nc", "id", "era", "vswr", "fom", "rms", NULL };

/* "psap-pull-rtt" becomes "PSAP pull RTT". */
static void
spell_name (GString *name)
{
  for (char *word = name->str; *word;) {
    gsize length = strcspn (word, "-");
    g_autofree char *copy = g_strndup (word, length);
    gsize capitals = g_strv_contains (acronyms, copy) ? length : word == name->str;

    for (gsize i = 0; i < capitals; i++)
      word[i] = g_ascii_toupper (word[i]);
    word += length;
    if (*word)
      *word++ = ' ';
  }
}

static void
move_unit (GString *name, GString *text)
{
  for (gsize i = 0; i < G_N_ELEMENTS (units); i++) {
    if (g_str_has_suffix (name->str, units[i][0])) {
      g_string_truncate (name, name->len - strlen (units[i][0]));
      g_string_append_printf (text, " %s", units[i][1]);
      break;
    }
  }
}

static void
write_pair (GString *out, const char *name, const char *text)
{
  ecall_markup (out, "<div class=\"%s\"><dt>%s</dt><dd>%s</dd></div>\n",
      strlen (text) > LONG_VALUE_CHARACTERS ? "long" : "short", name, text);
}

static void
write_field (GString *out, const char *field, const GValue *value)
{
  double number = ecall_value_number (value);
  g_autofree char *described = ecall_describe_value (value);
  g_autoptr (GString) name = g_string_new (field);
  g_autoptr (GString) text = g_string_new (isfinite (number) && number != round (number)
          ? ecall_fixed (number, DECIMALS).text
          : described);

  if (isfinite (number))
    move_unit (name, text);
  if (field[strspn (field, "abcdefghijklmnopqrstuvwxyz0123456789-")] == '\0')
    spell_name (name);
  write_pair (out, name->str, text->str);
}

void
ecall_html_fields (GString *out, const GstStructure *fields)
{
  g_string_append (out, "<dl>");
  for (int i = 0; i < gst_structure_n_fields (fields); i++) {
    const char *name = gst_structure_nth_field_name (fields, i);

    write_field (out, name, gst_structure_get_value (fields, name));
  }
  g_string_append (out, "</dl>\n");
}

const char *
ecall_html_tone (const GstEcallResult *result)
{
  return gst_ecall_result_get_withheld (result)
      ? "incomplete"
      : gst_ecall_verdict_get_name (gst_ecall_result_get_verdict (result));
}

static void
write_head (GString *out, const GstEcallResult *result)
{
  const char *tone = ecall_html_tone (result);
  const char *condition = gst_ecall_result_get_condition (result);
  g_autofree char *title = gst_ecall_result_get_title (result);

  ecall_markup (out, "<div class=\"head %s\"><h3>%s&ensp;%s", tone,
      gst_ecall_result_get_clause (result), title);
  if (condition)
    ecall_markup (out, " <span>(%s)</span>", condition);
  ecall_markup (out, "</h3><b>%s %s</b><span class=\"badge %s\">%s</span></div>\n",
      ecall_describe_headline (result).text, gst_ecall_result_get_unit (result), tone,
      ecall_describe_standing (result));
}

static void
write_checks (GString *out, const GList *checks)
{
  g_string_append (out,
      "<table><thead><tr><th style=\"width:46%\">Check</th><th class=\"number\">Value</th>"
      "<th>Unit</th><th>Limit</th><th style=\"width:12%\">Outcome</th></tr></thead>\n");
  for (const GList *item = checks; item; item = item->next) {
    const GstEcallCheck *check = item->data;
    gboolean binding = gst_ecall_check_is_binding (check);
    g_autofree char *found = ecall_describe_found (check);
    g_autofree char *limit = ecall_describe_limit (check);

    ecall_markup (out,
        "<tr class=\"%s\"><td>%s<span class=\"soft\">%s</span></td><td class=\"number\">%s</td>"
        "<td class=\"tight\">%s</td><td>%s</td><td class=\"tight\">%s</td></tr>\n",
        binding && !gst_ecall_check_is_ok (check) ? "fail" : "info",
        gst_ecall_check_get_name (check), binding ? "" : " (not binding)", found,
        gst_ecall_check_get_unit (check), limit, ecall_describe_outcome (check));
  }
  g_string_append (out, "</table>\n");
}

static void
write_remarks (GString *out, const GstEcallResult *result)
{
  g_autoptr (GList) warnings =
      ecall_field_list (gst_ecall_result_get_structure (result), "warnings");

  if (gst_ecall_result_get_reason (result))
    ecall_markup (
        out, "<p class=\"remark invalid\">%s</p>\n", gst_ecall_result_get_reason (result));
  if (gst_ecall_result_get_withheld (result))
    ecall_markup (out, "<p class=\"remark incomplete\"><b>Withheld:</b> %s</p>\n",
        gst_ecall_result_get_withheld (result));
  for (const GList *item = warnings; item; item = item->next)
    ecall_markup (out, "<p class=\"remark warning\"><b>%s:</b> %s</p>\n",
        ecall_field_text (item->data, "code"), ecall_field_text (item->data, "message"));
}

static void
write_msd (GString *out, const GstEcallMsd *msd)
{
  g_autofree char *text = gst_ecall_msd_to_text (msd);
  EcallLines lines = { text, 0 };

  g_string_append (out, "<h4>Minimum set of data</h4>\n<dl>");
  for (char *line; (line = ecall_lines_next (&lines));) {
    const char *label = strsep (&line, ":");

    write_pair (out, label, line ? g_strchug (line) : "");
  }
  g_string_append (out, "</dl>\n");
}

static void
write_details (GString *out, const GstEcallResult *result)
{
  g_autoptr (GstStructure) details = gst_structure_copy (gst_ecall_result_get_details (result));
  const char *hex = ecall_field_text (details, "msd-hex");
  g_autoptr (GstEcallMsd) msd = *hex ? gst_ecall_msd_new_from_hex (hex, NULL) : NULL;

  if (msd) {
    write_msd (out, msd);
    gst_structure_remove_field (details, "msd");
  }
  if (gst_structure_n_fields (details) > 0) {
    g_string_append (out, "<h4>Details</h4>\n");
    ecall_html_fields (out, details);
  }
}

/* In the words of a gst-launch line. */
static void
write_settings (GString *out, const GstEcallResult *result)
{
  const GstStructure *settings = gst_ecall_result_get_settings (result);

  ecall_markup (out, "<p class=\"settings\"><b>%s</b>", gst_ecall_result_get_element (result));
  if (!gst_structure_has_field (settings, "test"))
    ecall_markup (out, " test=%s", gst_ecall_result_get_test (result));
  for (int i = 0; i < gst_structure_n_fields (settings); i++) {
    const char *name = gst_structure_nth_field_name (settings, i);
    g_autofree char *text = ecall_describe_value (gst_structure_get_value (settings, name));

    ecall_markup (out, "&ensp;%s=%s", name, text);
  }
  g_string_append (out, "</p>\n");
}

void
ecall_html_test (GString *out, const GstEcallResult *result, guint number)
{
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);
  g_autoptr (GList) curves = gst_ecall_result_get_curves (result);

  g_string_append_printf (out, "<section id=\"test-%u\">\n", number);
  write_head (out, result);
  if (checks)
    write_checks (out, checks);
  write_remarks (out, result);
  ecall_html_plots (out, curves);
  write_details (out, result);
  write_settings (out, result);
  g_string_append (out, "</section>\n");
}
