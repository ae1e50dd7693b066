/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The HTML report from top to bottom. */
#include "html.h"

#include "../changes.h"
#include "../describe.h"
#include "../fields.h"
#include "../labels.h"
#include "../markup.h"

#define MAX_FOOTNOTES 50

/* The codes of the warnings, in the order met. Each is a footnote to the summary. */
static GPtrArray *
find_warnings (const GArray *rows)
{
  GPtrArray *footnotes = g_ptr_array_new ();

  for (guint i = 0; i < rows->len && footnotes->len < MAX_FOOTNOTES; i++) {
    const GstEcallResult *result = g_array_index (rows, EcallRow, i).result;
    g_autoptr (GList) codes = result ? gst_ecall_result_get_warning_codes (result) : NULL;

    for (const GList *code = codes; code && footnotes->len < MAX_FOOTNOTES; code = code->next) {
      if (!g_ptr_array_find_with_equal_func (footnotes, code->data, g_str_equal, NULL))
        g_ptr_array_add (footnotes, code->data);
    }
  }
  return footnotes;
}

static void
write_missing (GString *out, const GPtrArray *missing)
{
  g_string_append (out, "<div class=\"remark incomplete\"><b>Missing</b><ul>\n");
  for (guint i = 0; i < missing->len; i++)
    ecall_markup (out, "<li>%s %s: %s</li>\n", ecall_field_text (missing->pdata[i], "clause"),
        ecall_field_text (missing->pdata[i], "title"),
        ecall_missing_is_not_run (missing->pdata[i]) ? "not run" : "withheld");
  g_string_append (out, "</ul></div>\n");
}

static void
write_coded (GString *out, const char *tone, const char *heading, const GPtrArray *entries)
{
  if (entries->len == 0)
    return;
  ecall_markup (out, "<div class=\"remark %s\"><b>%s</b><ul>\n", tone, heading);
  for (guint i = 0; i < entries->len; i++)
    ecall_markup (out, "<li>%s <span class=\"soft\">(%s)</span></li>\n",
        ecall_field_text (entries->pdata[i], "message"),
        ecall_field_text (entries->pdata[i], "code"));
  g_string_append (out, "</ul></div>\n");
}

/* What is missing, deviations and warnings stand beside the verdict: they qualify it. */
static void
write_top (
    GString *out, GstEcallReport *report, const EcallOutcome *outcome, const GPtrArray *footnotes)
{
  g_autoptr (GList) errors = ecall_field_list (report->fields, "errors");
  const gboolean has_cover = ecall_html_has_cover (report->fields);

  ecall_markup (out, "<header class=\"%s\"><h1>%s</h1>\n<p class=\"soft\">%s",
      has_cover ? "own-page" : "top", ecall_report_title (report),
      has_cover ? "Test report, written " : "");
  ecall_html_time (out, ecall_field_text (report->fields, "time"));
  g_string_append (out, "</p>\n");
  if (has_cover)
    ecall_html_notes (out, report->fields);
  ecall_markup (out, "<div class=\"verdict %s\"><b>%s</b><span>%s<small>",
      outcome->is_incomplete ? "incomplete" : gst_ecall_verdict_get_name (outcome->verdict),
      outcome->heading, outcome->counts);
  for (guint i = 0; i < footnotes->len; i++)
    ecall_markup (out, "%s <sup>%u</sup>&nbsp;%s", i == 0 ? "With warnings:" : ",", i + 1,
        (const char *) footnotes->pdata[i]);
  g_string_append (out, "</small></span></div>\n");
  for (const GList *item = errors; item; item = item->next)
    ecall_markup (
        out, "<p class=\"remark invalid\">%s</p>\n", ecall_field_text (item->data, "message"));
  if (outcome->lab_fault)
    ecall_markup (out, "<p class=\"remark invalid\">%s</p>\n", outcome->lab_fault);
  if (outcome->missing->len > 0)
    write_missing (out, outcome->missing);
  write_coded (out, "warning", "Deviations from the standard", outcome->deviations);
  write_coded (out, "warning", "Calibration", outcome->warnings);
  write_coded (out, "info", "Unverified methods", outcome->unverified);
  if (has_cover) {
    ecall_html_equipment (out, report->fields);
    ecall_html_signatures (out, report->fields);
  } else {
    ecall_html_notes (out, report->fields);
  }
  g_string_append (out, "</header>\n");
}

static void
write_changes (GString *out, const GPtrArray *changes)
{
  static const char *const tones[] = { "pass", "info", "fail" };

  g_string_append (out, "<h2>Changes since the earlier run</h2>\n");
  if (changes->len == 0) {
    g_string_append (out, "<p>No change.</p>\n");
    return;
  }
  g_string_append (out,
      "<table><thead><tr><th>Clause</th><th>What</th><th>Before</th><th>Now</th>"
      "<th class=\"number\">Change</th></tr></thead>\n");
  for (guint i = 0; i < changes->len; i++) {
    const EcallChange *change = changes->pdata[i];
    const char *fit = *change->clause ? "tight" : "";

    ecall_markup (out,
        "<tr class=\"%s\"><td class=\"tight\">%s</td><td>%s</td><td class=\"%s\">%s</td>"
        "<td class=\"%s\">%s</td><td class=\"number\">%s</td></tr>\n",
        tones[change->trend + 1], change->clause, change->name, fit, change->before, fit,
        change->now, change->step);
  }
  g_string_append (out, "</table>\n");
}

static void
write_calibration (GString *out, const GList *entries)
{
  g_string_append (out,
      "<h2>Calibration</h2>\n<table><thead><tr><th>Channel</th><th>Calibration</th><th>Date</th>"
      "</tr></thead>\n");
  for (const GList *item = entries; item; item = item->next) {
    const char *date = ecall_field_text (item->data, "date");

    ecall_markup (out, "<tr><td class=\"tight\">%s</td><td>%s</td><td class=\"tight\">",
        ecall_field_text (item->data, "role"), ecall_field_text (item->data, "text"));
    ecall_html_time (out, *date ? date : "not recorded");
    g_string_append (out, "</td></tr>\n");
  }
  g_string_append (out, "</table>\n");
}

static void
write_recordings (GString *out, const GList *entries)
{
  g_string_append (
      out, "<h2>Recordings</h2>\n<table><thead><tr><th>File</th><th>SHA-256</th></tr></thead>\n");
  for (const GList *item = entries; item; item = item->next) {
    const char *sha256 = ecall_field_text (item->data, "sha256");

    ecall_markup (out, "<tr><td>%s</td><td class=\"tight\"><code>%s</code></td></tr>\n",
        ecall_field_text (item->data, "file"), *sha256 ? sha256 : "not recorded");
  }
  g_string_append (out, "</table>\n");
}

static void
write_trace (GString *out, const GstStructure *fields)
{
  g_autoptr (GList) calibration = ecall_field_list (fields, "calibration");
  g_autoptr (GList) recordings = ecall_field_list (fields, "recordings");
  const GstStructure *settings = ecall_field_structure (fields, "settings");

  if (gst_structure_n_fields (settings) > 0) {
    ecall_html_fields (
        g_string_append (out, "<h2>Settings of the run</h2>\n<div class=\"notes\">"), settings);
    g_string_append (out, "</div>\n");
  }
  if (!ecall_html_has_cover (fields))
    ecall_html_equipment (out, fields);
  if (calibration)
    write_calibration (out, calibration);
  if (recordings)
    write_recordings (out, recordings);
  ecall_markup (out,
      "<footer>Measured with gst-ecall %s. INVALID: the recording allows no judgement. INFO: no "
      "limit applies to the figure. WITHHELD: nothing failed, but the test does not prove a pass. "
      "A check that is not binding fails nothing. A margin is the distance to the nearest limit, "
      "and is negative beyond it.<br>End of the report.</footer>\n",
      ecall_field_text (fields, "version"));
}

void
ecall_html_open_page (GString *out, const char *title, const char *more_style)
{
  ecall_markup (out,
      "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<title>%s</title>\n",
      title);
  g_string_append_printf (
      out, "<style>\n%s</style>%s</head>\n<body><main>\n", ecall_html_style, more_style);
}

static void
write_call (GString *out, const GList *events)
{
  g_autoptr (GPtrArray) explained = g_ptr_array_new ();

  g_string_append (out, "<h2>The call</h2>\n");
  ecall_html_ladder (out, events);
  g_string_append (out,
      "<p class=\"settings\">IVS: the in-vehicle system. PSAP: the public safety answering point. "
      "MSD: the minimum set of data.");
  for (; events; events = events->next) {
    const char *text = ecall_explain_event (ecall_field_text (events->data, "event"));

    if (text && !g_ptr_array_find (explained, text, NULL)) {
      g_ptr_array_add (explained, (gpointer) text);
      ecall_markup (out, " %s.", text);
    }
  }
  g_string_append (out, "</p>\n");
}

static void
write_tests (GString *out, const GArray *rows, const GArray *extras)
{
  guint n_plots = 0, n_sounds = 0;

  for (guint i = 0; i < extras->len; i++) {
    n_plots += !g_array_index (extras, EcallExtras, i).plots;
    n_sounds += !g_array_index (extras, EcallExtras, i).sound;
  }
  g_string_append (out, "<h2>Tests</h2>\n");
  if (n_plots + n_sounds > 0)
    ecall_markup (out,
        "<p class=\"remark info\">To stay under 15 MB, this page leaves out the sound of %u tests "
        "and the plots of %u. The recordings and the JSON report have them.</p>\n",
        n_sounds, n_plots);
  for (guint i = 0; i < rows->len; i++) {
    const GstEcallResult *result = g_array_index (rows, EcallRow, i).result;

    if (result)
      ecall_html_test (out, result, i + 1, &g_array_index (extras, EcallExtras, i));
  }
}

void
ecall_render_html (GstEcallReport *report, GString *out)
{
  g_autoptr (EcallOutcome) outcome = ecall_report_outcome (report);
  g_autoptr (GArray) rows = ecall_report_rows (report, outcome);
  g_autoptr (GPtrArray) footnotes = find_warnings (rows);
  g_autoptr (GList) events = ecall_field_list (report->fields, "events");
  g_autofree char *identity = ecall_html_page_identity (report);
  g_autoptr (GString) end = g_string_new (NULL);

  ecall_html_open_page (out, ecall_report_title (report), identity);
  write_top (out, report, outcome, footnotes);
  if (rows->len > 0)
    ecall_html_summary (out, rows, footnotes);
  if (report->changes)
    write_changes (out, report->changes);
  if (events)
    write_call (out, events);
  write_trace (end, report->fields);
  g_string_append (end, "</main></body></html>\n");

  /* The tests without their plots and sounds show how many bytes are left for those. */
  if (report->results->len > 0) {
    const gsize start = out->len;
    g_autoptr (GArray) none = ecall_html_choose_extras (report, rows, 0);

    write_tests (out, rows, none);

    g_autoptr (GArray) extras = ecall_html_choose_extras (
        report, rows, ECALL_MAX_PAGE_BYTES - (gssize) (out->len + end->len));
    write_tests (g_string_truncate (out, start), rows, extras);
  }
  g_string_append (out, end->str);
}
