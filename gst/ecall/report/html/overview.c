/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The page over many runs. */
#include "../markup.h"
#include "../overview-private.h"
#include "html.h"

#include <gst/ecall/util/number.h>
#include <math.h>

static const char style[] =
    "<style>main{max-width:1400px}.wide{overflow-x:auto}.wide table{font-size:12px}"
    ".wide th,.wide td{padding:3px 5px}.wide .name{min-width:150px}th small{display:block;"
    "text-transform:none}td.fail,td.invalid,td.incomplete{background:var(--tint);color:var(--tone);"
    "font-weight:700}.trends{display:grid;grid-template-columns:repeat(auto-fill,minmax(520px,1fr))"
    ";"
    "gap:0 28px}.trends figcaption{display:none}@media print{@page{size:A4 landscape}"
    ".wide table{font-size:7.5px}.wide th{font-size:7px}.wide th,.wide td{padding:1px 2px}}"
    "</style>\n";

static const char *
tone_of_standing (EcallStanding standing)
{
  return standing == ECALL_STANDING_NOT_RUN || standing == ECALL_STANDING_WITHHELD
      ? "incomplete"
      : ecall_standing_name (standing);
}

static const char *
tone_of_run (const EcallOverviewRun *run)
{
  return g_str_equal (run->verdict, "unreadable") ? "invalid" : run->verdict;
}

static void
write_counts (const GstEcallOverview *overview, GString *out)
{
  static const char *const verdicts[] = { "fail", "invalid", "unreadable", "incomplete", "pass",
    "info" };

  g_string_append (out, "<p>");
  for (gsize i = 0; i < G_N_ELEMENTS (verdicts); i++) {
    const EcallOverviewRun *example = NULL;
    guint count = 0;

    for (guint k = 0; k < overview->runs->len; k++) {
      const EcallOverviewRun *run = overview->runs->pdata[k];
      example = g_str_equal (run->verdict, verdicts[i]) ? run : example;
      count += example == run;
    }
    if (example)
      ecall_markup (
          out, "<span class=\"badge %s\">%u %s</span> ", tone_of_run (example), count, verdicts[i]);
  }
  g_string_append (out, "</p>\n");
}

/* The margins of the clause whose verdict is column @index: they end before the index returned. */
static guint
end_of_margins (const GstEcallOverview *overview, guint index)
{
  while (++index < overview->columns->len &&
      ((const EcallColumn *) overview->columns->pdata[index])->kind == ECALL_COLUMN_MARGIN) {
  }
  return index;
}

static void
write_worst_margin (const GstEcallOverview *overview, const EcallColumn *column, GString *out)
{
  const EcallOverviewCell *worst = NULL;
  guint where = 0;

  for (guint i = 0; i < overview->runs->len; i++) {
    const EcallOverviewCell *cell = ecall_overview_cell (overview->runs->pdata[i], column);

    if (cell && (!worst || cell->value < worst->value)) {
      worst = cell;
      where = i;
    }
  }
  if (worst)
    ecall_markup (out, "<div><b>%s %s</b> in run %u, %s</div>", ecall_fixed (worst->value, 2).text,
        column->unit, where + 1, ((const EcallOverviewRun *) overview->runs->pdata[where])->name);
}

static void
write_clause (const GstEcallOverview *overview, guint index, GString *out)
{
  const EcallColumn *column = overview->columns->pdata[index];
  guint counts[ECALL_STANDING_FAIL + 1] = { 0 };

  for (guint i = 0; i < overview->runs->len; i++) {
    const EcallOverviewCell *cell = ecall_overview_cell (overview->runs->pdata[i], column);
    counts[cell ? cell->standing : ECALL_STANDING_NONE]++;
  }
  ecall_markup (
      out, "<tr><td class=\"tight\">%s</td><td>%s</td><td>", column->clause, column->title);
  for (guint i = index + 1; i < end_of_margins (overview, index); i++)
    write_worst_margin (overview, overview->columns->pdata[i], out);
  g_string_append (out, "</td><td>");
  for (EcallStanding standing = ECALL_STANDING_FAIL; standing > ECALL_STANDING_NONE; standing--)
    if (counts[standing] > 0)
      ecall_markup (out, "<span class=\"badge %s\">%u %s</span> ", tone_of_standing (standing),
          counts[standing], ecall_standing_name (standing));
  g_string_append (out, "</td></tr>\n");
}

/* A clause's margins, under a word for any verdict that they do not show. */
static void
write_margins (
    const GstEcallOverview *overview, const EcallOverviewRun *run, guint index, GString *out)
{
  const EcallOverviewCell *verdict = ecall_overview_cell (run, overview->columns->pdata[index]);
  const EcallStanding standing = verdict ? verdict->standing : ECALL_STANDING_NONE;
  gboolean is_shown = FALSE;

  ecall_markup (out, "<td class=\"number tight %s\">", tone_of_standing (standing));
  for (guint i = index + 1; i < end_of_margins (overview, index); i++) {
    const EcallColumn *column = overview->columns->pdata[i];
    const EcallOverviewCell *cell = ecall_overview_cell (run, column);

    if (cell)
      ecall_markup (out, "<div>%s %s</div>", ecall_fixed (cell->value, 1).text, column->unit);
    is_shown |= cell != NULL;
  }
  if (!is_shown || standing > ECALL_STANDING_PASS)
    ecall_markup (out, "<small>%s</small>", ecall_standing_name (standing));
  g_string_append (out, "</td>");
}

static void
write_run (const GstEcallOverview *overview, guint number, GString *out)
{
  const EcallOverviewRun *run = overview->runs->pdata[number];

  ecall_markup (out, "<tr><td class=\"number\">%u</td><td>%s<small>%s</small></td><td>", number + 1,
      run->name, run->time);
  for (guint i = 0; i < overview->n_columns[ECALL_COLUMN_NOTE]; i++) {
    const EcallColumn *column = overview->columns->pdata[i];
    const EcallOverviewCell *cell = ecall_overview_cell (run, column);

    if (cell)
      ecall_markup (
          out, "<div><span class=\"soft\">%s:</span> %s</div>", column->title, cell->text);
  }
  ecall_markup (out, "</td><td><span class=\"badge %s\">%s</span><small>%s</small></td></tr>\n",
      tone_of_run (run), run->verdict, run->remark);
}

static gboolean
is_clause (const GstEcallOverview *overview, guint index)
{
  return ((const EcallColumn *) overview->columns->pdata[index])->kind == ECALL_COLUMN_STANDING;
}

static void
write_margin_table (const GstEcallOverview *overview, GString *out)
{
  g_string_append (out,
      "<h2>Margins by run</h2>\n<div class=\"wide\"><table><thead><tr>"
      "<th class=\"number\">No.</th><th class=\"name\">Run</th>");
  for (guint i = 0; i < overview->columns->len; i++) {
    const EcallColumn *column = overview->columns->pdata[i];

    if (is_clause (overview, i))
      ecall_markup (
          out, "<th class=\"number\" title=\"%s\">%s</th>", column->title, column->clause);
  }
  g_string_append (out, "</tr></thead>\n");
  for (guint number = 0; number < overview->runs->len; number++) {
    const EcallOverviewRun *run = overview->runs->pdata[number];

    ecall_markup (out, "<tr><td class=\"number\">%u</td><td>%s</td>", number + 1, run->name);
    for (guint i = 0; i < overview->columns->len; i++)
      if (is_clause (overview, i))
        write_margins (overview, run, i, out);
    g_string_append (out, "</tr>\n");
  }
  g_string_append (out, "</table></div>\n");
}

static void
write_trend (const GstEcallOverview *overview, const EcallColumn *column, GString *out)
{
  const gsize count = overview->runs->len;
  g_autofree double *x = g_new (double, 4 * count);
  double *y = x + count, *lower = y + count, *upper = lower + count;
  g_autoptr (GstEcallResult) holder = gst_ecall_result_new ("", "", "", "");

  for (gsize i = 0; i < count; i++) {
    const EcallOverviewCell *cell = ecall_overview_cell (overview->runs->pdata[i], column);

    x[i] = (double) i + 1;
    y[i] = cell ? cell->value : NAN;
    lower[i] = cell ? cell->min : NAN;
    upper[i] = cell ? cell->max : NAN;
  }
  gst_ecall_result_add_curve (
      holder, column->title, "Run", column->unit, FALSE, x, y, lower, upper, count);

  ecall_markup (out, "<section class=\"keep\"><h3>%s %s</h3>\n", column->clause, column->title);
  ecall_html_plots (out, holder);
  g_string_append (out, "</section>\n");
}

void
ecall_overview_render_html (const GstEcallOverview *overview, GString *out)
{
  g_autofree char *title = g_strdup_printf (
      "Summary of %u run%s", overview->runs->len, overview->runs->len == 1 ? "" : "s");

  ecall_html_open_page (out, title, style);
  ecall_markup (out, "<h1>%s</h1>\n", title);
  write_counts (overview, out);
  g_string_append (out,
      "<h2>Worst margin for each clause</h2>\n<p class=\"soft\">A margin is the distance to the "
      "nearest mandatory limit. It is negative beyond the limit.</p>\n<table><thead><tr>"
      "<th>Clause</th><th>Test</th><th>Worst margin</th><th>Runs</th></tr></thead>\n");
  for (guint i = 0; i < overview->columns->len; i++)
    if (is_clause (overview, i))
      write_clause (overview, i, out);
  g_string_append (out,
      "</table>\n<h2>Runs</h2>\n<table><thead><tr><th class=\"number\">No.</th><th>Run</th>"
      "<th>Notes</th><th>Verdict</th></tr></thead>\n");
  for (guint i = 0; i < overview->runs->len; i++)
    write_run (overview, i, out);
  g_string_append (out, "</table>\n");
  write_margin_table (overview, out);
  g_string_append (out,
      "<h2>Trends</h2>\n<p class=\"soft\">Runs are numbered in the order of their recording. A "
      "dashed line is a limit.</p>\n<div class=\"trends\">\n");
  for (guint i = 0; i < overview->columns->len; i++) {
    const EcallColumn *column = overview->columns->pdata[i];

    if (column->kind == ECALL_COLUMN_FIGURE)
      write_trend (overview, column, out);
  }
  g_string_append (out, "</div></main></body></html>\n");
}
