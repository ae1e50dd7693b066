/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The whole report for a terminal. */
#include "report-private.h"

#include "changes.h"
#include "fields.h"
#include "table.h"

static void
render_changes (const GPtrArray *changes, GString *out)
{
  g_string_append (out,
      changes->len ? "\nChanges since the earlier run\n" : "\nNo change since the earlier run.\n");
  for (guint i = 0; i < changes->len; i++) {
    const EcallChange *change = changes->pdata[i];

    ecall_table_row (out, (EcallCells){ change->clause, change->name });
    ecall_table_remark (out, "%s -> %s%s%s%s", change->before, change->now,
        *change->step ? " (" : "", change->step, *change->step ? ")" : "");
  }
}

void
ecall_render_text (GstEcallReport *report, GString *out)
{
  g_autoptr (EcallOutcome) outcome = ecall_report_outcome (report);
  g_autoptr (GArray) rows = ecall_report_rows (report, outcome);
  g_autoptr (GHashTable) said = ecall_table_said_new ();
  g_autoptr (GList) errors = ecall_field_list (report->fields, "errors");

  if (rows->len > 0)
    ecall_table_heading (out);
  for (guint i = 0; i < rows->len; i++) {
    const EcallRow *row = &g_array_index (rows, EcallRow, i);

    if (row->result) {
      ecall_table_result (out, row->result, said);
    } else if (row->further_study) {
      ecall_table_row (out, (EcallCells){ row->clause, row->title, .limit = "for further study" });
    } else {
      ecall_table_row (out, (EcallCells){ row->clause, row->title, .verdict = "NOT RUN" });
      ecall_table_remark (out, "%s", row->reason);
    }
  }
  for (const GList *item = errors; item; item = item->next)
    ecall_table_remark (out, "error: %s", ecall_field_text (item->data, "message"));
  ecall_table_outcome (out, outcome);
  if (report->changes)
    render_changes (report->changes, out);
}
