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

/* One warning, and the clauses that have it: word for word, and with other numbers in it. */
typedef struct {
  const char *code, *message;
  GPtrArray *clauses[2];
} Gathered;

static void
gathered_free (gpointer data)
{
  Gathered *entry = data;

  g_ptr_array_unref (entry->clauses[0]);
  g_ptr_array_unref (entry->clauses[1]);
  g_free (entry);
}

static char *
without_digits (const char *code, const char *message)
{
  GString *key = g_string_append_c (g_string_new (code), '\n');

  for (; *message; message++) {
    if (!g_ascii_isdigit (*message))
      g_string_append_c (key, *message);
  }
  return g_string_free (key, FALSE);
}

static void
gather (GPtrArray *list, GHashTable *known, const GstStructure *warning, const char *clause)
{
  const char *code = ecall_field_text (warning, "code");
  const char *message = ecall_field_text (warning, "message");
  g_autofree char *key = without_digits (code, message);
  Gathered *entry = g_hash_table_lookup (known, key);

  if (!entry) {
    entry = g_new (Gathered, 1);
    *entry = (Gathered){ code, message, { g_ptr_array_new (), g_ptr_array_new () } };
    g_ptr_array_add (list, entry);
    g_hash_table_insert (known, g_steal_pointer (&key), entry);
  }

  GPtrArray *clauses = entry->clauses[!g_str_equal (message, entry->message)];
  if (clauses->len == 0 || !g_str_equal (clauses->pdata[clauses->len - 1], clause))
    g_ptr_array_add (clauses, (gpointer) clause);
}

static void
render_warning (const Gathered *entry, GString *out)
{
  static const char *const leads[] = { "", "; with other figures " };
  g_autoptr (GString) where = g_string_new (NULL);

  for (gsize kind = 0; kind < G_N_ELEMENTS (leads); kind++) {
    for (guint i = 0; i < entry->clauses[kind]->len; i++)
      g_string_append_printf (
          where, "%s%s", i ? ", " : leads[kind], (const char *) entry->clauses[kind]->pdata[i]);
  }
  ecall_table_remark (out, "%s: %s%s%s%s", entry->code, entry->message, where->len ? " (" : "",
      where->str, where->len ? ")" : "");
}

static int
compare_codes (gconstpointer a, gconstpointer b)
{
  return strcmp ((*(Gathered *const *) a)->code, (*(Gathered *const *) b)->code);
}

/* Each once, below the table. */
static void
render_warnings (const GArray *rows, GString *out)
{
  g_autoptr (GPtrArray) list = g_ptr_array_new_with_free_func (gathered_free);
  g_autoptr (GHashTable) known = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);

  for (guint i = 0; i < rows->len; i++) {
    const EcallRow *row = &g_array_index (rows, EcallRow, i);
    g_autoptr (GList) warnings = row->result
        ? ecall_field_list (gst_ecall_result_get_structure (row->result), "warnings")
        : NULL;

    for (const GList *item = warnings; item; item = item->next)
      gather (list, known, item->data, row->clause);
  }
  g_ptr_array_sort (list, compare_codes); /* stable */
  if (list->len > 0)
    g_string_append (out, "Warnings:\n");
  for (guint i = 0; i < list->len; i++)
    render_warning (list->pdata[i], out);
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
      ecall_table_figures (out, row->result, said);
    } else if (row->further_study) {
      ecall_table_row (out, (EcallCells){ row->clause, row->title, .limit = "for further study" });
    } else {
      ecall_table_row (out, (EcallCells){ row->clause, row->title, .verdict = "NOT RUN" });
      ecall_table_remark (out, "%s", row->reason);
    }
  }
  for (const GList *item = errors; item; item = item->next)
    ecall_table_remark (out, "error: %s", ecall_field_text (item->data, "message"));
  render_warnings (rows, out);
  ecall_table_outcome (out, outcome);
  if (report->changes)
    render_changes (report->changes, out);
}
