/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "text.h"

#include "file.h"

static const struct {
  const char *mark;
  gsize size;
  const char *charset;
} marks[] = {
  { "\xEF\xBB\xBF", 3, NULL },
  { "\xFF\xFE\0\0", 4, "UTF-32LE" },
  { "\0\0\xFE\xFF", 4, "UTF-32BE" },
  { "\xFF\xFE", 2, "UTF-16LE" },
  { "\xFE\xFF", 2, "UTF-16BE" },
};

/* NULL for UTF-8. Every format here starts with ASCII, which gives unmarked UTF-16 away. */
static const char *
find_charset (const char *bytes, gsize size, gsize *mark_size)
{
  *mark_size = 0;
  for (gsize i = 0; i < G_N_ELEMENTS (marks); i++) {
    if (size >= marks[i].size && memcmp (bytes, marks[i].mark, marks[i].size) == 0) {
      *mark_size = marks[i].size;
      return marks[i].charset;
    }
  }
  if (size >= 4 && bytes[0] && !bytes[1] && bytes[2] && !bytes[3])
    return "UTF-16LE";
  if (size >= 4 && !bytes[0] && bytes[1] && !bytes[2] && bytes[3])
    return "UTF-16BE";
  return NULL;
}

/* Copies `size` bytes with every kind of line end made "\n", and counts the lines. */
static char *
copy_lines (const char *bytes, gsize size, guint *lines)
{
  char *text = g_malloc (size + 1);
  gsize length = 0;

  *lines = 1;
  for (gsize i = 0; i < size; i++) {
    if (bytes[i] == '\r' && i + 1 < size && bytes[i + 1] == '\n')
      continue;
    text[length] = (char) (bytes[i] == '\r' ? '\n' : bytes[i]);
    *lines += text[length++] == '\n';
  }
  if (length > 0 && text[length - 1] == '\x1A') /* DOS's end-of-file mark */
    length--;
  text[length] = '\0';
  return text;
}

/* Any byte is something in Windows-1252, so only control characters give other files away. */
static gsize
count_text_bytes (const char *bytes, gsize size)
{
  gsize count = 0;

  while (count < size &&
      (!g_ascii_iscntrl (bytes[count]) || g_ascii_isspace (bytes[count]) ||
          (bytes[count] == '\x1A' && count + 1 == size)))
    count++;
  return count;
}

/* Line by line, since an editor may have added UTF-8 to an instrument's file. */
static char *
from_windows_1252 (const char *text)
{
  /* The bytes from 0x80 to 0x9F, of which five are not assigned. The others are Latin-1. */
  static const gunichar2 upper[] = u"\u20AC\uFFFD\u201A\u0192\u201E\u2026\u2020\u2021"
                                   u"\u02C6\u2030\u0160\u2039\u0152\uFFFD\u017D\uFFFD"
                                   u"\uFFFD\u2018\u2019\u201C\u201D\u2022\u2013\u2014"
                                   u"\u02DC\u2122\u0161\u203A\u0153\uFFFD\u017E\u0178";
  GString *decoded = g_string_new (NULL);

  for (const char *line = text, *end; *line; line = end) {
    end = line + strcspn (line, "\n");
    end += *end != '\0';
    if (g_utf8_validate (line, end - line, NULL)) {
      g_string_append_len (decoded, line, end - line);
      continue;
    }
    for (const guint8 *at = (const guint8 *) line; at < (const guint8 *) end; at++)
      g_string_append_unichar (decoded, *at >= 0x80 && *at < 0xA0 ? upper[*at - 0x80] : *at);
  }
  return g_string_free (decoded, FALSE);
}

char *
ecall_text_decode (const void *data, gsize size, const char *name, GError **error)
{
  const char *bytes = size > 0 ? data : "";
  gsize mark_size;
  const char *charset = find_charset (bytes, size, &mark_size);
  g_autofree char *converted = NULL;

  bytes += mark_size;
  size -= mark_size;
  if (charset) {
    bytes = converted = g_convert (bytes, (gssize) size, "UTF-8", charset, NULL, &size, NULL);
    if (!converted) {
      ecall_text_fail (error, name, 0, "this is damaged %s. Save it again as UTF-8.", charset);
      return NULL;
    }
  }

  const gboolean is_utf8 = g_utf8_validate_len (bytes, size, NULL);
  const gsize length = is_utf8 ? size : count_text_bytes (bytes, size);
  guint lines;
  g_autofree char *text = copy_lines (bytes, length, &lines);

  if (length == size)
    return is_utf8 ? g_steal_pointer (&text) : from_windows_1252 (text);
  ecall_text_fail (error, name, lines, "this is not a text file. Is it the right file?");
  return NULL;
}

char *
ecall_text_read (const char *path, gsize max_bytes, GError **error)
{
  g_autoptr (GBytes) bytes = ecall_file_read (path, max_bytes, error);

  if (!bytes)
    return NULL;
  return ecall_text_decode (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), path, error);
}

gboolean
ecall_text_fail (GError **error, const char *name, guint line, const char *format, ...)
{
  g_autoptr (GString) message = g_string_new (name);
  va_list arguments;

  if (line > 0)
    g_string_append_printf (message, ", line %u", line);
  g_string_append (message, ": ");
  va_start (arguments, format);
  g_string_append_vprintf (message, format, arguments);
  va_end (arguments);

  /* A file name, or a quotation that "%.40s" cut short, need not be UTF-8. */
  g_autofree char *valid = g_utf8_make_valid (message->str, -1);
  g_set_error_literal (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE, valid);
  return FALSE;
}

static gboolean
is_blank (const char *character)
{
  gunichar c = g_utf8_get_char (character);

  return g_unichar_isspace (c) || c == 0x200B || c == 0xFEFF; /* the two of zero width */
}

char *
ecall_text_strip (char *text)
{
  char *start = text;
  char *end = text + strlen (text);

  while (*start && is_blank (start))
    start = g_utf8_next_char (start);
  while (end > start && is_blank (g_utf8_prev_char (end)))
    end = g_utf8_prev_char (end);
  *end = '\0';
  return memmove (text, start, (gsize) (end - start) + 1);
}

char *
ecall_lines_next (EcallLines *lines)
{
  while (lines->rest) {
    char *line = lines->rest;

    lines->rest = strchr (line, '\n');
    if (lines->rest)
      *lines->rest++ = '\0';
    lines->number++;
    if (*ecall_text_strip (line))
      return line;
  }
  return NULL;
}
