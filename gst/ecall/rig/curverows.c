/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "curverows.h"

#include <gst/ecall/util/number.h>
#include <gst/ecall/util/text.h>
#include <math.h>
#include <string.h>

#define MOST_ROW_BYTES 1000

typedef struct {
  const char *name;
  GArray *rows;
  guint n_columns; /* of the first row */
  gboolean has_points; /* some row has a decimal point, so no comma is a decimal mark */
  guint comma_line; /* the first row whose third column may be the second's decimals */
  const char *columns_title; /* such as "Hz dB", if one came before the rows */
  const char *text; /* the last line before the rows, or the first after them */
  guint text_line;
  GError **error;
} RowReader;

/* The fields of a row. A comma parts them only where nothing else can: it may be a decimal mark. */
static GStrv
split_row (const char *line)
{
  const char *separators = " ";
  if (strpbrk (line, ";\t"))
    separators = ";\t";
  else if (strstr (line, "\",\""))
    separators = "\"";
  else if (strstr (line, ", ") || strstr (line, " ,") || !strchr (line, ' '))
    separators = ",";

  g_auto (GStrv) parts = g_strsplit_set (line, separators, -1);
  g_autoptr (GStrvBuilder) fields = g_strv_builder_new ();
  for (char **part = parts; *part; part++) {
    const char *field = ecall_text_strip (g_strdelimit (*part, "\"", ' '));
    if (field[strspn (field, ",")] != '\0')
      g_strv_builder_add (fields, field);
  }
  return g_strv_builder_end (fields);
}

static gboolean
matches (const char *pattern, const char *text)
{
  return g_regex_match_simple (pattern, text, G_REGEX_CASELESS, 0);
}

/* Without a comment at its end, or units after its numbers. */
static GStrv
split_numbers (const char *line)
{
  static const char *const units[] = { "Hz", "dB", "deg", "\u00B0" };
  g_autoptr (GString) plain = g_string_new_len (line, (gssize) strcspn (line, "#*"));

  for (gsize i = 0; i < G_N_ELEMENTS (units) && plain->len < MOST_ROW_BYTES; i++)
    if (g_ascii_isdigit (line[line[0] == '"']))
      g_string_replace (plain, units[i], "", 0);
  return split_row (ecall_text_strip (plain->str));
}

static gboolean
is_comment (const char *line)
{
  return strchr ("#*%!", line[0]) || g_str_has_prefix (line, "//") ||
      (strchr (";'", line[0]) && g_ascii_isalpha (line[1 + strspn (line + 1, " \t;")]));
}

/* A number, or one with a slip of the hand: a stray character, or letters that look like digits. */
static gboolean
is_nearly_number (const char *field)
{
  guint n_digits = 0, n_strays = 0;

  for (const char *at = field; *at; at = g_utf8_next_char (at)) {
    if (g_ascii_isdigit (*at) || strchr ("lIoO", *at))
      n_digits++;
    else if (!strchr (".,", *at) && !(at == field && strchr ("+-", *at)))
      n_strays++;
  }
  return n_strays == 0 ? n_digits > 0 : n_strays == 1 && strpbrk (field, "0123456789") != NULL;
}

/* Whether a line that touches the rows was meant as one. A date or a serial number was not. */
static gboolean
is_mistyped_row (const RowReader *reader, const char *line, gboolean is_under_title)
{
  g_auto (GStrv) fields = split_numbers (line);
  const guint count = g_strv_length (fields);
  double number;

  if (count == 0)
    return FALSE;
  if (ecall_number_parse (fields[0], &number) && count <= reader->n_columns)
    return TRUE;
  if (count == 1)
    return is_nearly_number (fields[0]) && !matches ("^\\d+\\.\\d+\\.\\d+$", fields[0]);
  if (is_nearly_number (fields[0]))
    return is_nearly_number (fields[1]) && !strchr (fields[1], ':');
  return is_under_title && count == reader->n_columns && ecall_number_parse (fields[1], &number);
}

static gboolean
refuse_row (const RowReader *reader, guint line)
{
  return ecall_text_fail (reader->error, reader->name, line,
      "expected two numbers, Hz and dB. With decimal commas, part them by a semicolon. Start a "
      "comment with #");
}

static gboolean
check_title (const RowReader *reader)
{
  const char *title = reader->columns_title;

  if (reader->text &&
      is_mistyped_row (reader, reader->text, title != NULL && title != reader->text))
    return refuse_row (reader, reader->text_line);
  if (title && reader->n_columns > 2 &&
      matches ("phase.*\\bdB\\b|\\breal\\b.*\\bimag|left.*right|links.*rechts", title))
    return ecall_text_fail (reader->error, reader->name, 0,
        "its columns are \"%.80s\". Keep Hz and one level in dB, in this order", title);
  return TRUE;
}

static gboolean
add_row (RowReader *reader, EcallCurveRow row, const char *line, GStrv fields)
{
  const guint count = g_strv_length (fields);

  if (reader->rows->len == 0) {
    reader->n_columns = count;
    if (!check_title (reader))
      return FALSE;
    reader->text = NULL;
  }
  if (reader->text)
    return refuse_row (reader, reader->text_line);
  if (count != reader->n_columns)
    return ecall_text_fail (reader->error, reader->name, row.line,
        "expected two numbers, Hz and dB, in %u columns as in the first row. With decimal commas, "
        "part them by a semicolon, and use no thousands separator",
        reader->n_columns);
  if (reader->rows->len == ECALL_CURVE_MAX_ROWS)
    return ecall_text_fail (
        reader->error, reader->name, row.line, "more than %d rows", ECALL_CURVE_MAX_ROWS);
  reader->has_points |= strchr (line, '.') != NULL;
  if (count > 2 && !reader->comma_line && !strpbrk (line, " \t;\""))
    reader->comma_line = row.line;
  g_array_append_val (reader->rows, row);
  return TRUE;
}

static gboolean
add_text (RowReader *reader, const char *line, guint number)
{
  if (reader->rows->len > 0 && reader->text)
    return TRUE;
  reader->text = line;
  reader->text_line = number;
  if (reader->rows->len > 0)
    return !is_mistyped_row (reader, line, FALSE) || refuse_row (reader, number);
  if (!strpbrk (line, "0123456789") && strstr (line, "Hz"))
    reader->columns_title = line;
  return TRUE;
}

static gboolean
read_line (RowReader *reader, const char *line, guint number)
{
  if (is_comment (line))
    return TRUE;

  g_auto (GStrv) fields = split_numbers (line);
  EcallCurveRow row = { NAN, NAN, number };

  if (!fields[0])
    return TRUE;
  /* At 0 Hz an analyser may write -inf or NaN. */
  if (fields[1] && ecall_number_parse (fields[0], &row.hz) &&
      (ecall_number_parse (fields[1], &row.db) || (row.hz == 0 && reader->rows->len == 0)))
    return add_row (reader, row, line, fields);
  return add_text (reader, line, number);
}

static gboolean
check_commas (const RowReader *reader)
{
  g_auto (GStrv) titles = reader->columns_title ? split_row (reader->columns_title) : NULL;

  return !reader->comma_line || reader->has_points ||
      (titles && g_strv_length (titles) == reader->n_columns) ||
      refuse_row (reader, reader->comma_line);
}

GArray *
ecall_curve_read_rows (const char *text, const char *name, GError **error)
{
  g_autoptr (GArray) rows = g_array_new (FALSE, FALSE, sizeof (EcallCurveRow));
  g_autofree char *scratch = g_strdup (text);
  EcallLines lines = { scratch, 0 };
  RowReader reader = { name, rows, .error = error };

  for (const char *line; (line = ecall_lines_next (&lines));)
    if (!read_line (&reader, line, lines.number))
      return NULL;
  return check_commas (&reader) ? g_steal_pointer (&rows) : NULL;
}
