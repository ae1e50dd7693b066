/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "csv.h"

#include <string.h>

#define MAX_LINE_BYTES 8192

/* @at is after the opening quote. Returns what follows the closing one, or NULL. */
static const char *
read_quoted (const char *at, GString *cell)
{
  for (; *at; at++) {
    if (*at == '"' && *++at != '"')
      return at;
    g_string_append_c (cell, *at);
  }
  return NULL;
}

GStrv
ecall_csv_split (const char *line, char separator)
{
  g_autoptr (GStrvBuilder) cells = g_strv_builder_new ();

  for (const char *at = line;; at++) {
    g_autoptr (GString) cell = g_string_new (NULL);

    at += strspn (at, " ");
    if (*at == '"' && !(at = read_quoted (at + 1, cell)))
      return NULL;
    for (; *at && *at != separator; at++)
      g_string_append_c (cell, *at);
    g_strv_builder_add (cells, ecall_text_strip (cell->str));
    if (!*at)
      return g_strv_builder_end (cells);
  }
}

void
ecall_csv_append_text (GString *out, const char *text)
{
  g_autoptr (GString) cell = g_string_new (text);
  char first = text[strspn (text, " ")];

  /* A spreadsheet would run it as a formula, quoted or not. */
  if (first && strchr ("=+-@\t\r\n", first))
    g_string_prepend_c (cell, '\'');
  g_string_replace (cell, "\"", "\"\"", 0);
  g_string_append_printf (out, strpbrk (text, ",;\"\t\r\n") ? "\"%s\"" : "%s", cell->str);
}

char *
ecall_csv_to_name (const char *text)
{
  return g_strdelimit (g_ascii_strdown (text, -1), " _", '-');
}

static gboolean
try_heading (EcallCsvTable *table, const char *line, char separator)
{
  g_auto (GStrv) cells = ecall_csv_split (line, separator);
  const char *twice = NULL;

  for (guint column = 0; table->names[column]; column++) {
    table->places[column] = -1;
    for (int i = 0; cells && cells[i]; i++) {
      g_autofree char *name = ecall_csv_to_name (cells[i]);

      if (!g_str_equal (name, table->names[column]))
        continue;
      twice = table->places[column] >= 0 ? table->names[column] : twice;
      table->places[column] = i;
    }
    if (column < table->n_required && table->places[column] < 0)
      return TRUE;
  }
  table->separator = separator;
  table->n_cells = g_strv_length (cells);
  return !twice || ECALL_CSV_REFUSE (table, "there are two columns \"%s\". Remove one", twice);
}

const char *
ecall_csv_cell (const EcallCsvTable *table, guint column)
{
  const int place = table->places[column];
  const char *text =
      place >= 0 && (guint) place < g_strv_length (table->cells) ? table->cells[place] : "";

  return text + (text[0] == '\'' && text[1] && strchr ("=+-@", text[1]));
}

static gboolean
read_line (EcallCsvTable *table, const char *line, gboolean (*read_row) (gpointer), gpointer data)
{
  if (line[line[0] == '"'] == '#')
    return TRUE;
  if (strlen (line) > MAX_LINE_BYTES)
    return ECALL_CSV_REFUSE (table, "the line is longer than %d bytes", MAX_LINE_BYTES);
  if (!table->separator) {
    for (const char *separator = "\t;,"; *separator && !table->separator; separator++)
      if (!try_heading (table, line, *separator))
        return FALSE;
    return TRUE;
  }

  g_auto (GStrv) cells = ecall_csv_split (line, table->separator);
  if (!cells)
    return ECALL_CSV_REFUSE (table, "a quote is not closed. Keep each cell on one line");
  for (guint i = table->n_cells; i < g_strv_length (cells); i++)
    if (*cells[i])
      return ECALL_CSV_REFUSE (table,
          "the row has more cells than the heading. Put a text with \"%c\" in quotes",
          table->separator);
  table->cells = cells;
  const gboolean ok = read_row (data);
  table->cells = NULL;
  return ok;
}

gboolean
ecall_csv_read (
    EcallCsvTable *table, const char *text, gboolean (*read_row) (gpointer data), gpointer data)
{
  g_autofree char *scratch = g_strdup (text);
  gboolean ok = TRUE;

  /* Not by EcallLines, which would strip the tab of an empty first cell. */
  for (char *rest = scratch, *line; ok && (line = strsep (&rest, "\n"));) {
    table->line++;
    ok = read_line (table, line, read_row, data);
  }
  return ok;
}
