/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each report is reduced to a list of keyed statements, and the two lists are compared. */
#include "changes.h"

#include "describe.h"
#include "fields.h"
#include "report-private.h"

#include <math.h>

#define ABSENT "absent"

typedef struct {
  char *key;
  char *parent; /* the key of the result that a check or warning belongs to, or NULL */
  const char *clause;
  char *name, *text;
  double value;
  gboolean bad;
} Statement;

typedef struct {
  GPtrArray *list;
  GHashTable *by_key;
  GHashTable *repeats;
  EcallOutcome *outcome; /* statements borrow clauses from it */
} Statements;

static void
statement_free (gpointer data)
{
  Statement *statement = data;

  g_free (statement->key);
  g_free (statement->parent);
  g_free (statement->name);
  g_free (statement->text);
  g_free (statement);
}

/* Takes the strings of `made`, and numbers its key, since a test may be there more than once. */
static const Statement *
state (Statements *all, Statement made)
{
  Statement *statement = g_memdup2 (&made, sizeof made);
  guint repeat = GPOINTER_TO_UINT (g_hash_table_lookup (all->repeats, made.key)) + 1;

  statement->key = g_strdup_printf ("%s\n%u", made.key, repeat);
  g_hash_table_insert (all->repeats, made.key, GUINT_TO_POINTER (repeat));
  g_hash_table_insert (all->by_key, statement->key, statement);
  g_ptr_array_add (all->list, statement);
  return statement;
}

static void
state_part (Statements *all, const Statement *whole, const char *name, Statement part)
{
  part.key = g_strjoin ("\n", whole->key, name, NULL);
  part.parent = g_strdup (whole->key);
  part.clause = whole->clause;
  part.name = g_strjoin (": ", whole->name, name, NULL);
  state (all, part);
}

static char *
phrase (const char *figure, const char *unit, const char *outcome)
{
  return g_strconcat (figure, *figure ? " " : "", unit, *unit ? " " : "", outcome, NULL);
}

static void
state_result (Statements *all, const GstEcallResult *result)
{
  const GstEcallCheck *judge = ecall_judging_check (result);
  const char *clause = gst_ecall_result_get_clause (result);
  double value = gst_ecall_result_get_value (result);
  GstEcallVerdict verdict = gst_ecall_result_get_verdict (result);
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);
  g_autoptr (GList) codes = gst_ecall_result_get_warning_codes (result);
  const Statement *whole = state (all,
      (Statement){
          .key = g_strjoin ("\n", gst_ecall_result_get_element (result),
              gst_ecall_result_get_test (result), gst_ecall_result_get_band (result), clause,
              gst_ecall_result_get_condition (result), NULL),
          .clause = clause,
          .name = ecall_describe_test (result),
          .text = phrase (ecall_describe_headline (result).text, gst_ecall_result_get_unit (result),
              ecall_describe_standing (result)),
          .value = value,
          .bad = verdict >= GST_ECALL_VERDICT_INVALID || gst_ecall_result_get_withheld (result),
      });

  for (const GList *item = checks; item; item = item->next) {
    const GstEcallCheck *check = item->data;
    g_autofree char *found = ecall_describe_found (check);

    if (check != judge)
      state_part (all, whole, ecall_describe_check (check),
          (Statement){ .text = phrase (
                           found, gst_ecall_check_get_unit (check), ecall_describe_outcome (check)),
              .value = gst_ecall_check_get_value (check),
              .bad = gst_ecall_check_is_binding (check) && !gst_ecall_check_is_ok (check) });
  }
  for (const GList *item = codes; item; item = item->next) {
    g_autofree char *name = g_strconcat ("warning ", item->data, NULL);

    state_part (all, whole, name, (Statement){ .text = g_strdup ("present"), .value = NAN });
  }
}

static void
state_text (Statements *all, const char *kind, const char *name, char *text)
{
  state (all,
      (Statement){ .key = g_strjoin (" ", kind, name, NULL),
          .clause = "",
          .name = g_strjoin (": ", kind, name, NULL),
          .text = text,
          .value = NAN });
}

static void
state_fields (Statements *all, const char *kind, const GstStructure *fields)
{
  for (int i = 0; i < gst_structure_n_fields (fields); i++) {
    const char *name = gst_structure_nth_field_name (fields, i);
    g_autoptr (GDateTime) time =
        g_date_time_new_from_iso8601 (ecall_field_text (fields, name), NULL);

    if (!time) /* That two runs were made at different times is no news. */
      state_text (all, kind, name, ecall_describe_value (gst_structure_get_value (fields, name)));
  }
}

static void
state_not_run (Statements *all, const EcallRow *row)
{
  state (all,
      (Statement){ .key = g_strjoin (" ", "Not run", row->clause, row->title, NULL),
          .clause = row->clause,
          .name = g_strdup (row->title),
          .text = g_strdup ("NOT RUN"),
          .value = NAN,
          .bad = TRUE });
}

static void
state_outcome (Statements *all, const EcallOutcome *outcome)
{
  state (all,
      (Statement){ .key = g_strdup ("Missing"),
          .clause = "",
          .name = g_strdup ("The run as a whole"),
          .text = g_strdup (outcome->missing->len > 0 ? "INCOMPLETE" : "complete"),
          .value = NAN,
          .bad = outcome->missing->len > 0 });
  for (guint i = 0; i < outcome->deviations->len; i++)
    state_text (all, "Deviation", ecall_field_text (outcome->deviations->pdata[i], "code"),
        g_strdup (ecall_field_text (outcome->deviations->pdata[i], "message")));
}

static Statements
statements_of (GstEcallReport *report)
{
  Statements all = { g_ptr_array_new_with_free_func (statement_free),
    g_hash_table_new (g_str_hash, g_str_equal),
    g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL), ecall_report_outcome (report) };
  g_autoptr (GArray) rows = ecall_report_rows (report, all.outcome);
  g_autoptr (GList) calibration = ecall_field_list (report->fields, "calibration");

  for (guint i = 0; i < rows->len; i++) {
    const EcallRow *row = &g_array_index (rows, EcallRow, i);

    if (row->result)
      state_result (&all, row->result);
    else if (!row->further_study)
      state_not_run (&all, row);
  }
  state_outcome (&all, all.outcome);
  state_fields (&all, "Note", ecall_field_structure (report->fields, "notes"));
  state_fields (&all, "Setting", ecall_field_structure (report->fields, "settings"));
  for (const GList *item = calibration; item; item = item->next)
    state_text (&all, "Calibration", ecall_field_text (item->data, "role"),
        g_strdup (ecall_field_text (item->data, "text")));
  return all;
}

static void
statements_clear (Statements *all)
{
  g_hash_table_unref (all->repeats);
  g_hash_table_unref (all->by_key);
  g_ptr_array_unref (all->list);
  ecall_outcome_free (all->outcome);
}

static void
change_free (gpointer data)
{
  EcallChange *change = data;

  g_free (change->clause);
  g_free (change->name);
  g_free (change->before);
  g_free (change->now);
  g_free (change->step);
  g_free (change);
}

/* `either` is one of `before` and `now`; the other may be NULL. */
static void
add_change (
    GPtrArray *changes, const Statement *either, const Statement *before, const Statement *now)
{
  double step = before && now ? now->value - before->value : NAN;
  EcallChange change = {
    .clause = g_strdup (either->clause),
    .name = g_strdup (either->name),
    .before = g_strdup (before ? before->text : ABSENT),
    .now = g_strdup (now ? now->text : ABSENT),
    .step =
        g_strconcat (step > 0 ? "+" : "", isfinite (step) ? ecall_fixed (step, 2).text : "", NULL),
    .trend = now ? now->bad - (before && before->bad) : 0,
  };

  g_ptr_array_add (changes, g_memdup2 (&change, sizeof change));
}

/* A result that only one report has is one change, not one for each of its parts. */
static gboolean
is_news (const Statement *statement, const Statements *other)
{
  return !statement->parent || g_hash_table_contains (other->by_key, statement->parent);
}

GPtrArray *
ecall_changes_between (GstEcallReport *earlier, GstEcallReport *later)
{
  GPtrArray *changes = g_ptr_array_new_with_free_func (change_free);
  Statements old = statements_of (earlier);
  Statements new = statements_of (later);

  for (guint i = 0; i < new.list->len; i++) {
    const Statement *now = new.list->pdata[i];
    const Statement *before = g_hash_table_lookup (old.by_key, now->key);

    if (before ? !g_str_equal (before->text, now->text) : is_news (now, &old))
      add_change (changes, now, before, now);
  }
  for (guint i = 0; i < old.list->len; i++) {
    const Statement *before = old.list->pdata[i];

    if (!g_hash_table_contains (new.by_key, before->key) && is_news (before, &new))
      add_change (changes, before, before, NULL);
  }
  statements_clear (&old);
  statements_clear (&new);
  return changes;
}
