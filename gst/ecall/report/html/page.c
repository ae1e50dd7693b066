/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The HTML report from top to bottom. */
#include "html.h"

#include "../changes.h"
#include "../describe.h"
#include "../fields.h"
#include "../markup.h"
#include "../report-private.h"

#define MAX_FOOTNOTES 50

static void
write_time (GString *out, const char *iso_8601)
{
  g_autoptr (GDateTime) time = g_date_time_new_from_iso8601 (iso_8601, NULL);
  g_autofree char *text = time ? g_date_time_format (time, "%Y-%m-%d %H:%M UTC%:z") : NULL;

  ecall_markup (out, "%s", text ? text : iso_8601);
}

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
write_deviations (GString *out, const GPtrArray *deviations)
{
  g_string_append (out, "<div class=\"remark warning\"><b>Deviations from the standard</b><ul>\n");
  for (guint i = 0; i < deviations->len; i++)
    ecall_markup (out, "<li>%s <span class=\"soft\">(%s)</span></li>\n",
        ecall_field_text (deviations->pdata[i], "message"),
        ecall_field_text (deviations->pdata[i], "code"));
  g_string_append (out, "</ul></div>\n");
}

/* What is missing, deviations, warnings and the rig stand beside the verdict: they qualify it. */
static void
write_top (
    GString *out, GstEcallReport *report, const EcallOutcome *outcome, const GPtrArray *footnotes)
{
  g_autoptr (GList) errors = ecall_field_list (report->fields, "errors");

  ecall_markup (out, "<header><h1>%s</h1>\n<p class=\"soft\">", ecall_report_title (report));
  write_time (out, ecall_field_text (report->fields, "time"));
  ecall_markup (out, "</p>\n<div class=\"verdict %s\"><b>%s</b><span>%s<small>",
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
  if (outcome->deviations->len > 0)
    write_deviations (out, outcome->deviations);
  g_string_append (out, "<div class=\"notes\">");
  ecall_html_fields (out, ecall_field_structure (report->fields, "notes"));
  ecall_html_fields (out, ecall_field_structure (report->fields, "settings"));
  g_string_append (out, "</div></header>\n");
}

static void
write_result_row (
    GString *out, const GstEcallResult *result, guint number, const GPtrArray *footnotes)
{
  const GstEcallCheck *judge = ecall_judging_check (result);
  const char *tone = ecall_html_tone (result);
  g_autofree char *name = ecall_describe_test (result);
  g_autofree char *limit = ecall_describe_limit (judge);
  g_autofree char *trouble = ecall_describe_trouble (result, judge);

  ecall_markup (out, "<tr class=\"%s\"><td class=\"tight\">%s</td><td><a href=\"#test-%u\">%s</a>",
      tone, gst_ecall_result_get_clause (result), number, name);
  for (guint i = 0; i < footnotes->len; i++) {
    if (gst_ecall_result_get_warning (result, footnotes->pdata[i]))
      ecall_markup (out, " <sup title=\"%s\">%u</sup>", (const char *) footnotes->pdata[i], i + 1);
  }
  if (ecall_count_of (result) == ECALL_COUNT_LAB_FAILED)
    g_string_append (out, "<small>A test of the lab, not of the unit</small>");
  if (*trouble)
    ecall_markup (out, "<small>%s</small>", trouble);
  ecall_markup (out,
      "</td><td class=\"number\">%s</td><td class=\"tight\">%s</td><td class=\"tight\">%s</td>"
      "<td><span class=\"badge %s\">%s</span></td></tr>\n",
      ecall_describe_headline (result).text, gst_ecall_result_get_unit (result), limit, tone,
      ecall_describe_standing (result));
}

static void
write_summary (GString *out, const GArray *rows, const GPtrArray *footnotes)
{
  g_string_append (out,
      "<h2>Summary</h2>\n<table><thead><tr><th>Clause</th><th>Test</th>"
      "<th class=\"number\">Value</th><th>Unit</th><th>Limit</th><th>Verdict</th></tr></thead>\n");
  for (guint i = 0; i < rows->len; i++) {
    const EcallRow *row = &g_array_index (rows, EcallRow, i);

    if (row->result)
      write_result_row (out, row->result, i + 1, footnotes);
    else if (row->further_study)
      ecall_markup (out,
          "<tr class=\"none\"><td class=\"tight\">%s</td><td colspan=\"3\">%s</td>"
          "<td colspan=\"2\" class=\"tight\">for further study</td></tr>\n",
          row->clause, row->title);
    else
      ecall_markup (out,
          "<tr class=\"none\"><td class=\"tight\">%s</td><td colspan=\"4\">%s<small>%s</small></td>"
          "<td><span class=\"badge incomplete\">NOT RUN</span></td></tr>\n",
          row->clause, row->title, row->reason);
  }
  g_string_append (out, "</table>\n");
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
    write_time (out, *date ? date : "not recorded");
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

  if (calibration)
    write_calibration (out, calibration);
  if (recordings)
    write_recordings (out, recordings);
  ecall_markup (out,
      "<footer>Measured with gst-ecall %s. INVALID: the recording allows no judgement. INFO: no "
      "limit applies to the figure. WITHHELD: nothing failed, but the test does not prove a pass. "
      "A check that is not binding fails nothing.</footer>\n",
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

void
ecall_render_html (GstEcallReport *report, GString *out)
{
  g_autoptr (EcallOutcome) outcome = ecall_report_outcome (report);
  g_autoptr (GArray) rows = ecall_report_rows (report, outcome);
  g_autoptr (GPtrArray) footnotes = find_warnings (rows);
  g_autoptr (GList) events = ecall_field_list (report->fields, "events");

  ecall_html_open_page (out, ecall_report_title (report), "");
  write_top (out, report, outcome, footnotes);
  if (rows->len > 0)
    write_summary (out, rows, footnotes);
  if (report->changes)
    write_changes (out, report->changes);
  if (events) {
    g_string_append (out, "<h2>The call</h2>\n");
    ecall_html_ladder (out, events);
  }
  if (report->results->len > 0)
    g_string_append (out, "<h2>Tests</h2>\n");
  for (guint i = 0; i < rows->len; i++) {
    if (g_array_index (rows, EcallRow, i).result)
      ecall_html_test (out, g_array_index (rows, EcallRow, i).result, i + 1);
  }
  write_trace (out, report->fields);
  g_string_append (out, "</main></body></html>\n");
}
