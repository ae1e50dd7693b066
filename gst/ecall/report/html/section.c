/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The section of one test, and lists of named values. */
#include "html.h"

#include "../describe.h"
#include "../fields.h"
#include "../labels.h"
#include "../markup.h"
#include "../uncertainty.h"

#include <gst/ecall/msd/msd.h>
#include <gst/ecall/util/text.h>
#include <math.h>

#define LONG_VALUE_CHARACTERS 44

void
ecall_html_pair (GString *out, const char *name, const char *text)
{
  ecall_markup (out, "<div class=\"%s\"><dt>%s</dt><dd>%s</dd></div>\n",
      strlen (text) > LONG_VALUE_CHARACTERS ? "long" : "short", name, text);
}

void
ecall_html_fields (GString *out, const GstStructure *fields)
{
  g_autoptr (GArray) list = ecall_label_fields (fields);

  g_string_append (out, "<dl>");
  for (guint i = 0; i < list->len; i++)
    ecall_html_pair (out, g_array_index (list, EcallLabelled, i).label,
        g_array_index (list, EcallLabelled, i).text);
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
      "<table><thead><tr><th style=\"width:40%\">Check</th><th class=\"number\">Value</th>"
      "<th>Unit</th><th>Limit</th><th class=\"number\">Margin</th><th "
      "style=\"width:12%\">Outcome</th></tr></thead>\n");
  for (const GList *item = checks; item; item = item->next) {
    const GstEcallCheck *check = item->data;
    gboolean binding = gst_ecall_check_is_binding (check);
    g_autofree char *found = ecall_describe_found (check);
    g_autofree char *limit = ecall_describe_limit (check);
    g_autofree char *margin = ecall_describe_margin (check);

    ecall_markup (out,
        "<tr class=\"%s\"><td>%s<span class=\"soft\">%s</span></td><td class=\"number\">%s</td>"
        "<td class=\"tight\">%s</td><td class=\"words\">%s</td><td class=\"number tight\">%s</td>"
        "<td class=\"tight\">%s</td></tr>\n",
        binding && !gst_ecall_check_is_ok (check) ? "fail" : "info", ecall_describe_check (check),
        binding ? "" : " (not binding)", found, gst_ecall_check_get_unit (check), limit, margin,
        ecall_describe_outcome (check));
  }
  g_string_append (out, "</table>\n");
}

static int
compare_message (gconstpointer warning, gconstpointer text)
{
  return g_strcmp0 (ecall_field_text (warning, "message"), text);
}

static void
write_remarks (GString *out, const GstEcallResult *result)
{
  const char *withheld = gst_ecall_result_get_withheld (result);
  g_autoptr (GList) warnings =
      ecall_field_list (gst_ecall_result_get_structure (result), "warnings");

  if (gst_ecall_result_get_reason (result))
    ecall_markup (
        out, "<p class=\"remark invalid\">%s</p>\n", gst_ecall_result_get_reason (result));
  if (withheld && !g_list_find_custom (warnings, withheld, compare_message))
    ecall_markup (out, "<p class=\"remark incomplete\"><b>Withheld:</b> %s</p>\n", withheld);
  for (const GList *item = warnings; item; item = item->next) {
    const gboolean withholds = compare_message (item->data, withheld) == 0;

    ecall_markup (out, "<p class=\"remark %s\"><b>%s%s:</b> %s</p>\n",
        withholds ? "incomplete" : "warning", withholds ? "Withheld, " : "",
        ecall_field_text (item->data, "code"), ecall_field_text (item->data, "message"));
  }
}

static void
write_msd (GString *out, const GstEcallMsd *msd)
{
  g_autofree char *text = gst_ecall_msd_to_text (msd);
  EcallLines lines = { text, 0 };

  g_string_append (out, "<h4>Minimum set of data</h4>\n<dl>");
  for (char *line; (line = ecall_lines_next (&lines));) {
    const char *label = strsep (&line, ":");

    ecall_html_pair (out, label, line ? g_strchug (line) : "");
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

/* "Label: value; label: value". Each value without a unit of its own is in @unit. */
static void
write_in_line (GString *out, const GstStructure *fields, const char *unit)
{
  g_autoptr (GArray) list = ecall_label_fields (fields);

  for (guint i = 0; i < list->len; i++)
    ecall_markup (out, "%s%s: %s%s%s", i ? "; " : "", g_array_index (list, EcallLabelled, i).label,
        g_array_index (list, EcallLabelled, i).text, *unit ? " " : "", unit);
}

static void
write_settings (GString *out, const GstEcallResult *result)
{
  ecall_markup (out, "<p class=\"settings\"><b>Measured by %s, test %s.</b> ",
      gst_ecall_result_get_element (result), gst_ecall_result_get_test (result));
  write_in_line (out, gst_ecall_result_get_settings (result), "");
  g_string_append (out, "</p>\n");
}

static void
write_uncertainty (GString *out, const GstEcallResult *result)
{
  const GstStructure *uncertainty = ecall_uncertainty_of (result);
  const GstStructure *repeats = ecall_field_structure (uncertainty, "repeats");
  const char *unit = ecall_field_text (uncertainty, "unit");
  g_autofree char *unstated = ecall_uncertainty_list_unstated (result);

  if (!uncertainty)
    return;
  ecall_markup (out, "<p class=\"uncertainty\"><b>Uncertainty ±%s %s</b> (k = %s). ",
      ecall_describe_uncertainty (result).text, unit,
      ecall_rounded (ecall_field_number (uncertainty, "coverage-factor"), 3).text);
  write_in_line (out, ecall_field_structure (uncertainty, "parts"), unit);
  g_string_append (out, ".");
  if (repeats)
    ecall_markup (out, " The mean of %s repeats is %s %s.",
        ecall_fixed (ecall_field_number (repeats, "count"), 0).text,
        ecall_fixed (ecall_field_number (repeats, "mean"), 2).text,
        gst_ecall_result_get_unit (result));
  if (*unstated)
    ecall_markup (out, " Not stated by the rig, and so not included: %s.", unstated);
  if (ecall_is_near_limit (result))
    g_string_append (out, " <b>The figure lies within its uncertainty of the limit.</b>");
  g_string_append (out, "</p>\n");
}

static void
write_failure (GString *out, const GstEcallResult *result)
{
  const EcallGuidance *guidance = ecall_guidance_of (result);
  g_autofree char *margins = ecall_describe_failed_margins (result);

  if (!*margins && !guidance->requirement)
    return;
  g_string_append (out, "<div class=\"remark fail keep\">");
  if (*margins)
    ecall_markup (out, "<p><b>Margin:</b> %s</p>", margins);
  if (guidance->requirement)
    ecall_markup (out, "<p><b>Requirement:</b> %s</p><p><b>Check first:</b> %s</p>",
        guidance->requirement, guidance->first_checks);
  g_string_append (out, "</div>\n");
}

/* NULL @markup was left out. */
static void
write_extra (GString *out, const char *markup, const char *what)
{
  if (markup)
    g_string_append (out, markup);
  else
    ecall_markup (out, "<p class=\"settings\">Left out, to keep the page small: %s.</p>\n", what);
}

void
ecall_html_test (
    GString *out, const GstEcallResult *result, guint number, const EcallExtras *extras)
{
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);

  g_string_append_printf (out, "<section id=\"test-%u\">\n", number);
  write_head (out, result);
  if (checks)
    write_checks (out, checks);
  write_uncertainty (out, result);
  if (gst_ecall_result_get_verdict (result) == GST_ECALL_VERDICT_FAIL)
    write_failure (out, result);
  write_remarks (out, result);
  write_extra (out, extras->sound, "the sound");
  write_extra (out, extras->plots, "the plots");
  write_details (out, result);
  write_settings (out, result);
  g_string_append (out, "</section>\n");
}
