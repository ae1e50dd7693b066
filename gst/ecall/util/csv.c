/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "csv.h"

#include "text.h"

#include <string.h>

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
