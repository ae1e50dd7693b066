/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "answers.h"

#include <gst/ecall/util/csv.h>
#include <gst/ecall/util/number.h>
#include <math.h>

typedef enum {
  TEST,
  LISTENER,
  EXAMPLE,
  GRADE,
  N_REQUIRED,
  DECISION = N_REQUIRED,
  VERIFICATION,
  LEVEL,
} AnswerColumn;

static const char *const column_names[] = { "test", "listener", "example", "recognisability",
  "decision", "verification", "level", NULL };
static const char *const level_names[] = { "uncalibrated", "calibrated", NULL };
const char *const ecall_decision_names[] = { "emergency-call", "false-alarm", "not-sure", NULL };
const char *const ecall_verification_names[] = { "correctly-identified", "situation-identified",
  "not-identified", "misidentified", NULL };

typedef struct {
  EcallCsvTable table;
  EcallListenerAnswers *answers;
} AnswerReader;

EcallListenerAnswers *
ecall_listener_answers_new (const char *test_id, guint n_examples)
{
  const EcallListenerAnswers answers = { test_id, n_examples,
    g_array_new (FALSE, FALSE, sizeof (EcallListenerAnswer)),
    g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL),
    g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free) };

  return g_memdup2 (&answers, sizeof answers);
}

void
ecall_listener_answers_free (EcallListenerAnswers *answers)
{
  g_array_unref (answers->rows);
  g_hash_table_unref (answers->listeners);
  g_hash_table_unref (answers->places);
  g_free (answers);
}

/* The index of the cell's word in @names. */
static gboolean
read_choice (const EcallCsvTable *table, AnswerColumn column, const char *const *names, int *choice)
{
  g_autofree char *name = ecall_csv_to_name (ecall_csv_cell (table, column));
  g_autofree char *known = g_strjoinv (", ", (GStrv) names);

  *choice = ECALL_UNANSWERED;
  for (int i = 0; names[i]; i++)
    *choice = g_str_equal (name, names[i]) ? i : *choice;
  return !*name || *choice != ECALL_UNANSWERED ||
      ECALL_CSV_REFUSE (table, "%s is \"%.40s\". Give one of %s", column_names[column],
          ecall_csv_cell (table, column), known);
}

static gboolean
read_grade (const EcallCsvTable *table, int *grade)
{
  const char *text = ecall_csv_cell (table, GRADE);
  double number = ECALL_UNANSWERED;

  if (*text &&
      !(ecall_number_parse (text, &number) && number >= 1 && number <= ECALL_BEST_GRADE &&
          number == round (number)))
    return ECALL_CSV_REFUSE (table,
        "recognisability is \"%.40s\". Give a whole number from 1 to %d", text, ECALL_BEST_GRADE);
  *grade = (int) number;
  return TRUE;
}

static gboolean
read_example (const AnswerReader *reader, guint *example)
{
  const EcallCsvTable *table = &reader->table;
  g_autofree char *name = ecall_csv_to_name (ecall_csv_cell (table, EXAMPLE));
  const char *digits = name + (g_str_has_prefix (name, "example-") ? strlen ("example-") : 0);
  gint64 number;

  if (g_ascii_strcasecmp (ecall_csv_cell (table, TEST), reader->answers->test_id) != 0)
    return ECALL_CSV_REFUSE (table,
        "this answers the test \"%.40s\", but the folder's is %s. Give the folder that its page "
        "came from",
        ecall_csv_cell (table, TEST), reader->answers->test_id);
  if (!ecall_integer_parse (digits, 1, reader->answers->n_examples, &number))
    return ECALL_CSV_REFUSE (table, "there is no example \"%.40s\". Give example-1 to example-%u",
        ecall_csv_cell (table, EXAMPLE), reader->answers->n_examples);
  *example = (guint) number - 1;
  return TRUE;
}

/* Nobody counts twice, even through a copy of a file. */
static gboolean
note_listener (const AnswerReader *reader, guint example)
{
  const EcallCsvTable *table = &reader->table;
  const char *code = ecall_csv_cell (table, LISTENER);
  g_autofree char *listener = g_utf8_casefold (code, -1);
  g_autofree char *row = g_strdup_printf ("%u %s", example, listener);
  const char *earlier = g_hash_table_lookup (reader->answers->places, row);
  g_autofree char *name = g_filename_display_name (table->path);

  if (!*code)
    return ECALL_CSV_REFUSE (table, "the listener is missing. Give each a code, such as L01");
  if (earlier)
    return ECALL_CSV_REFUSE (table,
        "listener \"%.40s\" has answered example-%u already, in %s. Give each answer once, and "
        "each listener another code",
        code, example + 1, earlier);
  g_hash_table_insert (reader->answers->places, g_steal_pointer (&row),
      g_strdup_printf ("%s, line %u", name, table->line));
  g_hash_table_add (reader->answers->listeners, g_steal_pointer (&listener));
  return TRUE;
}

/* Tables that were joined repeat their heading. */
static gboolean
is_no_answer (const EcallCsvTable *table)
{
  for (AnswerColumn column = 0; column_names[column]; column++) {
    const char *text = ecall_csv_cell (table, column);
    if (*text && column != TEST && g_ascii_strcasecmp (text, column_names[column]) != 0)
      return FALSE;
  }
  return TRUE;
}

static gboolean
read_row (gpointer data)
{
  const AnswerReader *reader = data;
  const EcallCsvTable *table = &reader->table;
  EcallListenerAnswer answer = { 0 };
  int level;

  if (is_no_answer (table))
    return TRUE;
  if (!read_example (reader, &answer.example) || !read_grade (table, &answer.grade) ||
      !read_choice (table, DECISION, ecall_decision_names, &answer.decision) ||
      !read_choice (table, VERIFICATION, ecall_verification_names, &answer.verification) ||
      !read_choice (table, LEVEL, level_names, &level) || !note_listener (reader, answer.example))
    return FALSE;
  answer.is_calibrated = level > 0;
  g_array_append_val (reader->answers->rows, answer);
  return TRUE;
}

gboolean
ecall_listener_answers_parse (
    EcallListenerAnswers *answers, const char *text, const char *path, GError **error)
{
  AnswerReader reader = { { path, column_names, N_REQUIRED, error }, answers };

  return ecall_csv_read (&reader.table, text, read_row, &reader) &&
      (reader.table.separator ||
          ecall_text_fail (error, path, 0,
              "no heading has the columns test, listener, example and recognisability. Give a file "
              "that the test's pages saved"));
}
