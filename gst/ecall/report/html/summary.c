/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The table by clause. */
#include "html.h"

#include "../describe.h"
#include "../markup.h"
#include "../uncertainty.h"

/* Which optional columns and footnotes the table needs. */
typedef struct {
  gboolean has_uncertainty, has_unstated;
  const char *customer; /* the name of their limits, or NULL */
  int n_columns;
} SummaryLayout;

static SummaryLayout
lay_out (const GArray *rows)
{
  SummaryLayout layout = { FALSE };

  for (guint i = 0; i < rows->len; i++) {
    const GstEcallResult *result = g_array_index (rows, EcallRow, i).result;
    const GstEcallCheck *check = result ? ecall_customers_check (result) : NULL;
    g_autofree char *unstated = result ? ecall_uncertainty_list_unstated (result) : NULL;
    const char *source = check ? gst_ecall_check_get_source (check) : layout.customer;

    layout.has_uncertainty |= result && ecall_uncertainty_of (result);
    layout.has_unstated |= unstated && *unstated;
    layout.customer =
        layout.customer && !g_str_equal (layout.customer, source) ? "Customer" : source;
  }
  layout.n_columns = 6 + layout.has_uncertainty + (layout.customer != NULL);
  return layout;
}

static void
write_name (GString *out, const GstEcallResult *result, guint number, const GPtrArray *footnotes)
{
  const GstEcallCheck *judge = ecall_judging_check (result);
  g_autofree char *name = ecall_describe_test (result);
  g_autofree char *trouble = ecall_describe_trouble (result, judge);
  g_autofree char *margin =
      judge && !gst_ecall_check_is_ok (judge) ? ecall_describe_margin (judge) : NULL;

  ecall_markup (out, "<td><a href=\"#test-%u\">%s</a>", number, name);
  for (guint i = 0; i < footnotes->len; i++) {
    if (gst_ecall_result_get_warning (result, footnotes->pdata[i]))
      ecall_markup (out, " <sup title=\"%s\">%u</sup>", (const char *) footnotes->pdata[i], i + 1);
  }
  if (ecall_count_of (result) == ECALL_COUNT_LAB_FAILED)
    g_string_append (out, "<small>A test of the lab, not of the unit</small>");
  if (margin)
    ecall_markup (out, "<small>Margin %s</small>", margin);
  if (*trouble)
    ecall_markup (out, "<small>%s</small>", trouble);
  if (ecall_is_near_limit (result))
    g_string_append (out, "<small class=\"near\">Within its uncertainty of the limit</small>");
  g_string_append (out, "</td>");
}

static void
write_figures (GString *out, const GstEcallResult *result, const SummaryLayout *layout)
{
  const EcallNumber uncertainty = ecall_describe_uncertainty (result);
  g_autofree char *unstated = ecall_uncertainty_list_unstated (result);
  g_autofree char *limit = ecall_describe_limit (ecall_judging_check (result));
  g_autofree char *customers = ecall_describe_limit (ecall_customers_check (result));

  ecall_markup (out, "<td class=\"number\">%s</td>", ecall_describe_headline (result).text);
  if (layout->has_uncertainty)
    ecall_markup (out, "<td class=\"tight soft\">%s%s%s</td>", *uncertainty.text ? "±" : "",
        uncertainty.text, *unstated ? "*" : "");
  ecall_markup (out, "<td class=\"tight\">%s</td><td class=\"tight\">%s</td>",
      gst_ecall_result_get_unit (result), limit);
  if (layout->customer)
    ecall_markup (out, "<td class=\"tight\">%s</td>", customers);
}

static void
write_row (GString *out, const EcallRow *row, guint number, const GPtrArray *footnotes,
    const SummaryLayout *layout)
{
  const char *tone = row->result ? ecall_html_tone (row->result) : "none";

  ecall_markup (out, "<tr class=\"%s\"><td class=\"tight\">%s</td>", tone, row->clause);
  if (row->result) {
    write_name (out, row->result, number, footnotes);
    write_figures (out, row->result, layout);
    ecall_markup (out, "<td><span class=\"badge %s\">%s</span></td>", tone,
        ecall_describe_standing (row->result));
  } else if (row->further_study) {
    ecall_markup (out,
        "<td colspan=\"%d\">%s</td><td colspan=\"2\" class=\"tight\">for further study</td>",
        layout->n_columns - 3, row->title);
  } else {
    ecall_markup (out,
        "<td colspan=\"%d\">%s<small>%s</small></td>"
        "<td><span class=\"badge incomplete\">NOT RUN</span></td>",
        layout->n_columns - 2, row->title, row->reason);
  }
  g_string_append (out, "</tr>\n");
}

void
ecall_html_summary (GString *out, const GArray *rows, const GPtrArray *footnotes)
{
  const SummaryLayout layout = lay_out (rows);

  g_string_append_printf (out,
      "<h2>Summary</h2>\n<table><thead><tr><th>Clause</th><th>Test</th>"
      "<th class=\"number\">Value</th>%s<th>Unit</th><th>Limit</th>",
      layout.has_uncertainty ? "<th>±</th>" : "");
  if (layout.customer)
    ecall_markup (out, "<th>Limit of %s</th>", layout.customer);
  g_string_append (out, "<th>Verdict</th></tr></thead>\n");
  for (guint i = 0; i < rows->len; i++)
    write_row (out, &g_array_index (rows, EcallRow, i), i + 1, footnotes, &layout);
  g_string_append (out, "</table>\n<p class=\"settings\">" ECALL_DECISION_RULE);
  g_string_append (out,
      layout.has_uncertainty ? " ± is the expanded uncertainty, for a coverage of about 95 %."
                             : " No uncertainty was evaluated.");
  if (layout.has_unstated)
    g_string_append (
        out, " * The true uncertainty is larger: the rig does not state some of its parts.");
  g_string_append (out, "</p>\n");
}
