/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The HTML report from top to bottom. */
#include "html.h"

#include "../changes.h"
#include "../describe.h"
#include "../fields.h"
#include "../markup.h"
#include "../report-private.h"

static void
write_time (GString *out, const char *iso_8601)
{
  g_autoptr (GDateTime) time = g_date_time_new_from_iso8601 (iso_8601, NULL);
  g_autofree char *text = time ? g_date_time_format (time, "%Y-%m-%d %H:%M UTC%:z") : NULL;

  ecall_markup (out, "%s", text ? text : iso_8601);
}

static void
write_top (GString *out, GstEcallReport *report)
{
  GstEcallVerdict verdict = gst_ecall_report_get_verdict (report);
  g_autofree char *counts = ecall_report_counts (report);
  g_autoptr (GList) errors = ecall_field_list (report->fields, "errors");

  ecall_markup (out, "<header><h1>%s</h1>\n<p class=\"soft\">", ecall_report_title (report));
  write_time (out, ecall_field_text (report->fields, "time"));
  ecall_markup (out, "</p>\n<div class=\"verdict %s\"><b>%s</b><span>%s</span></div>\n",
      gst_ecall_verdict_get_name (verdict), ecall_describe_verdict (verdict), counts);
  for (const GList *item = errors; item; item = item->next)
    ecall_markup (
        out, "<p class=\"remark invalid\">%s</p>\n", ecall_field_text (item->data, "message"));
  g_string_append (out, "<div class=\"notes\">");
  ecall_html_fields (out, ecall_field_structure (report->fields, "notes"), TRUE);
  g_string_append (out, "</div></header>\n");
}

/* Marks the row with the number of each of its warnings, and adds new ones to `footnotes`. */
static void
write_warning_marks (GString *out, const GstEcallResult *result, GHashTable *footnotes)
{
  g_autoptr (GList) codes = gst_ecall_result_get_warning_codes (result);

  for (const GList *code = codes; code; code = code->next) {
    if (!g_hash_table_contains (footnotes, code->data))
      g_hash_table_insert (
          footnotes, code->data, GUINT_TO_POINTER (g_hash_table_size (footnotes) + 1));
    ecall_markup (out, " <sup title=\"%s\">%u</sup>", (const char *) code->data,
        GPOINTER_TO_UINT (g_hash_table_lookup (footnotes, code->data)));
  }
}

static void
write_footnotes (GString *out, GHashTable *footnotes)
{
  guint count = g_hash_table_size (footnotes);
  g_autofree const char **codes = g_new0 (const char *, count + 1);
  GHashTableIter iterator;
  gpointer code, number;

  if (count == 0)
    return;
  g_hash_table_iter_init (&iterator, footnotes);
  while (g_hash_table_iter_next (&iterator, &code, &number))
    codes[GPOINTER_TO_UINT (number) - 1] = code;
  g_string_append (out, "<p class=\"settings\">Warnings, given in full with each test:");
  for (guint i = 0; i < count; i++)
    ecall_markup (out, " <sup>%u</sup>&nbsp;%s", i + 1, codes[i]);
  g_string_append (out, "</p>\n");
}

static void
write_result_row (GString *out, const GstEcallResult *result, guint number, GHashTable *footnotes)
{
  const GstEcallCheck *judge = ecall_judging_check (result);
  GstEcallVerdict verdict = gst_ecall_result_get_verdict (result);
  const char *tone = gst_ecall_verdict_get_name (verdict);
  g_autofree char *name = ecall_describe_test (result);
  g_autofree char *limit = ecall_describe_limit (judge);
  g_autofree char *trouble = ecall_describe_trouble (result, judge);

  ecall_markup (out, "<tr class=\"%s\"><td class=\"tight\">%s</td><td><a href=\"#test-%u\">%s</a>",
      tone, gst_ecall_result_get_clause (result), number, name);
  write_warning_marks (out, result, footnotes);
  if (*trouble)
    ecall_markup (out, "<small>%s</small>", trouble);
  ecall_markup (out,
      "</td><td class=\"number\">%s</td><td class=\"tight\">%s</td><td class=\"tight\">%s</td>"
      "<td><span class=\"badge %s\">%s</span></td></tr>\n",
      ecall_describe_headline (result).text, gst_ecall_result_get_unit (result), limit, tone,
      ecall_describe_verdict (verdict));
}

static void
write_summary (GString *out, const GArray *rows)
{
  g_autoptr (GHashTable) footnotes = g_hash_table_new (g_str_hash, g_str_equal);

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
          "<td><span class=\"badge none\">NOT RUN</span></td></tr>\n",
          row->clause, row->title, row->reason);
  }
  g_string_append (out, "</table>\n");
  write_footnotes (out, footnotes);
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
  const GstStructure *settings = ecall_field_structure (fields, "settings");
  g_autoptr (GList) calibration = ecall_field_list (fields, "calibration");
  g_autoptr (GList) recordings = ecall_field_list (fields, "recordings");

  if (gst_structure_n_fields (settings) > 0) {
    g_string_append (out, "<h2>Settings of the run</h2>\n<div class=\"notes\">");
    ecall_html_fields (out, settings, FALSE);
    g_string_append (out, "</div>\n");
  }
  if (calibration)
    write_calibration (out, calibration);
  if (recordings)
    write_recordings (out, recordings);
  ecall_markup (out,
      "<footer>Measured with gst-ecall %s. INVALID: the recording allows no judgement. INFO: no "
      "limit was applied to the figure. A check that is not binding fails nothing.</footer>\n",
      ecall_field_text (fields, "version"));
}

void
ecall_render_html (GstEcallReport *report, GString *out)
{
  g_autoptr (GArray) rows = ecall_report_rows (report);
  g_autoptr (GList) events = ecall_field_list (report->fields, "events");

  ecall_markup (out,
      "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<title>%s</title>\n",
      ecall_report_title (report));
  g_string_append_printf (out, "<style>\n%s</style></head>\n<body><main>\n", ecall_html_style);
  write_top (out, report);
  if (rows->len > 0)
    write_summary (out, rows);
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
