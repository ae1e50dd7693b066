/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "carray.h"

#include <gst/ecall/util/text.h>
#include <string.h>

/* The longest run of sizes and attributes between an array's name and its "=". */
#define MAX_DECLARATOR_BYTES 400

static char *
blank (char *from, const char *to)
{
  for (; from < to; from++)
    if (*from != '\n')
      *from = ' ';
  return from;
}

/* A backslash continues a line. */
static const char *
end_of_line (const char *p)
{
  while (*p && *p != '\n')
    p += p[0] == '\\' && p[1] == '\n' ? 2 : 1;
  return p;
}

static const char *
end_of_quote (const char *p)
{
  char quote = *p++;

  while (*p && *p != '\n' && *p != quote)
    p += p[0] == '\\' && p[1] ? 2 : 1;
  return *p == quote ? p + 1 : p;
}

static const char *
end_of_comment (const char *p)
{
  for (p += 2; *p; p++)
    if (p[0] == '*' && p[1] == '/')
      return p + 2;
  return p;
}

static void
blank_comments (char *p)
{
  while (*p) {
    if (p[0] == '/' && p[1] == '*')
      p = blank (p, end_of_comment (p));
    else if (p[0] == '/' && p[1] == '/')
      p = blank (p, end_of_line (p));
    else if (*p == '"' || *p == '\'')
      p = blank (p, end_of_quote (p));
    else
      p++;
  }
}

static gboolean
is_word_char (char c)
{
  return g_ascii_isalnum (c) || c == '_';
}

static const char *
skip_word (const char *p)
{
  while (is_word_char (*p))
    p++;
  return p;
}

static const char *
skip_blanks (const char *p)
{
  while (*p == ' ' || *p == '\t')
    p++;
  return p;
}

static gboolean
begins (const char *p, const char *prefix)
{
  return strncmp (p, prefix, strlen (prefix)) == 0;
}

/* How deep inside an "#if 0" the text is after this directive. */
static int
follow_directive (const char *directive, int dead_depth)
{
  if (dead_depth == 0) {
    const char *condition = begins (directive, "if ") ? skip_blanks (directive + 3) : "";

    return *condition == '0' && strchr ("\n", *skip_blanks (condition + 1));
  }
  if (begins (directive, "if"))
    return dead_depth + 1;
  if (begins (directive, "endif") || (dead_depth == 1 && begins (directive, "el")))
    return dead_depth - 1;
  return dead_depth;
}

void
ecall_c_source_clean (char *text)
{
  int dead_depth = 0;

  blank_comments (text);
  for (char *line = text; *line;) {
    const char *first = skip_blanks (line), *end = end_of_line (line);
    gboolean directive = *first == '#';

    if (directive)
      dead_depth = follow_directive (skip_blanks (first + 1), dead_depth);
    if (directive || dead_depth > 0)
      blank (line, end);
    line += end - line + (*end != '\0');
  }
}

typedef struct {
  const char *text, *file;
  CArrayShape shape;
  const char *p;
  gint16 *values;
  int count;
  GError **error;
} ArrayReader;

static char
peek (ArrayReader *reader)
{
  while (g_ascii_isspace (*reader->p) || begins (reader->p, "\\\n"))
    reader->p++;
  return *reader->p;
}

static gboolean
accept (ArrayReader *reader, char c)
{
  if (peek (reader) != c)
    return FALSE;
  reader->p++;
  return TRUE;
}

static gboolean G_GNUC_PRINTF (2, 3) fail (const ArrayReader *reader, const char *format, ...)
{
  va_list arguments;
  guint line = 1;

  va_start (arguments, format);
  g_autofree char *problem = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  for (const char *p = reader->text; p < reader->p; p++)
    line += *p == '\n';
  return ecall_text_fail (reader->error, reader->file, line,
      "%s %s. Use an unchanged copy of the file.", reader->shape.name, problem);
}

static gboolean
fail_at_token (ArrayReader *reader, const char *expected)
{
  if (peek (reader) == '\0')
    return fail (reader, "is cut off after %d values", reader->count);

  const char *end = MAX (skip_word (reader->p), g_utf8_next_char (reader->p));

  return fail (reader, "has \"%.*s\" where %s should be", (int) MIN (end - reader->p, 20),
      reader->p, expected);
}

/* Signs, casts and opening parentheses. Returns how many of those are still open. */
static int
read_prefixes (ArrayReader *reader, int *sign)
{
  for (int open = 0;;) {
    if (accept (reader, '-')) {
      *sign = -*sign;
    } else if (accept (reader, '(')) {
      const char *inside = reader->p;

      while (g_ascii_isalpha (peek (reader)))
        reader->p = skip_word (reader->p);
      if (!g_ascii_isalpha (*skip_blanks (inside)) || !accept (reader, ')')) {
        reader->p = inside;
        open++;
      }
    } else if (!accept (reader, '+')) {
      return open;
    }
  }
}

static gboolean
read_value (ArrayReader *reader)
{
  int sign = 1, open = read_prefixes (reader, &sign);
  char *end;

  if (!g_ascii_isdigit (peek (reader)))
    return fail_at_token (reader, "a number");

  gboolean hexadecimal = g_ascii_strncasecmp (reader->p, "0x", 2) == 0;
  guint64 magnitude = g_ascii_strtoull (reader->p, &end, 0);

  while (*end && strchr ("uUlL", *end))
    end++;
  if (is_word_char (*end))
    return fail_at_token (reader, "a number");
  /* Hexadecimal gives the 16 bits of a negative sample. */
  if (magnitude > (guint64) (hexadecimal ? G_MAXUINT16 : G_MAXINT16 + (sign < 0)))
    return fail_at_token (reader, "a 16-bit number");
  reader->p = end;
  while (open-- > 0)
    if (!accept (reader, ')'))
      return fail_at_token (reader, "\")\"");

  if (reader->count < reader->shape.rows * reader->shape.columns)
    reader->values[reader->count] = (gint16) (guint16) (sign * (int) magnitude);
  reader->count++;
  return TRUE;
}

/* After its opening brace. */
static gboolean
read_list (ArrayReader *reader, int depth)
{
  int first = reader->count;

  if (depth > C_ARRAY_MAX_DEPTH)
    return fail (reader, "has braces more than %d deep", C_ARRAY_MAX_DEPTH);
  while (!accept (reader, '}')) {
    if (!(accept (reader, '{') ? read_list (reader, depth + 1) : read_value (reader)))
      return FALSE;
    if (peek (reader) != '}' && !accept (reader, ','))
      return fail_at_token (reader, "a comma");
  }

  /* A short row and a long one would add up to the right count, and shift what lies between. */
  int length = reader->count - first, columns = reader->shape.columns;

  if (depth > 1 && reader->shape.rows > 1 && length > 0 && length % columns != 0 &&
      columns % length != 0)
    return fail (reader, "has a row of %d values, not %d", length, columns);
  return TRUE;
}

static gboolean
read_initialiser (ArrayReader *reader)
{
  int wanted = reader->shape.rows * reader->shape.columns;

  reader->count = 0;
  return read_list (reader, 1) &&
      (reader->count == wanted || fail (reader, "has %d values, not %d", reader->count, wanted));
}

/* If "[...] = {" follows a name, what follows that. */
static const char *
find_initialiser (const char *p)
{
  while (g_ascii_isspace (*p))
    p++;
  if (*p != '[')
    return NULL;
  for (int n = 0; *p != '='; p++)
    if (strchr (";{", *p) || ++n > MAX_DECLARATOR_BYTES)
      return NULL;
  for (p++; g_ascii_isspace (*p);)
    p++;
  return *p == '{' ? p + 1 : NULL;
}

/* The length of the prefix with which `word` is `name`, or -1. A "deinterleaverSeq" is not. */
static gssize
prefix_length (const char *word, gssize length, const char *name)
{
  gssize prefix = length - (gssize) strlen (name);

  if (prefix < 0 || g_ascii_strncasecmp (word + prefix, name, strlen (name)) != 0)
    return -1;
  if (prefix >= 2 && g_ascii_strncasecmp (word + prefix - 2, "de", 2) == 0 &&
      (prefix == 2 || word[prefix - 3] == '_' || word[prefix - 2] == 'D'))
    return -1;
  return prefix;
}

/* The initialisers of the array, under the shortest prefix that it has. */
static GPtrArray *
find_definitions (const char *p, const char *name)
{
  GPtrArray *found = g_ptr_array_new ();
  gssize shortest = G_MAXSSIZE;

  while (*p) {
    const char *end = skip_word (p);
    gssize prefix = prefix_length (p, end - p, name);
    const char *initialiser = prefix >= 0 && prefix <= shortest ? find_initialiser (end) : NULL;

    if (initialiser) {
      if (prefix < shortest)
        g_ptr_array_set_size (found, 0);
      shortest = prefix;
      g_ptr_array_add (found, (gpointer) initialiser);
    }
    p = MAX (end, p + 1);
  }
  return found;
}

CArrayOutcome
ecall_c_array_read (
    const char *text, const char *file, CArrayShape shape, gint16 *values, GError **error)
{
  g_autoptr (GPtrArray) definitions = find_definitions (text, shape.name);
  gsize bytes = (gsize) shape.rows * shape.columns * sizeof *values;
  g_autofree gint16 *again = g_malloc (bytes);

  for (guint i = 0; i < definitions->len; i++) {
    ArrayReader reader = { text, file, shape, definitions->pdata[i], i == 0 ? values : again, 0,
      error };

    if (!read_initialiser (&reader))
      return C_ARRAY_DAMAGED;
    if (i > 0 && memcmp (values, again, bytes) != 0) {
      fail (&reader, "is defined a second time, with other values");
      return C_ARRAY_DAMAGED;
    }
  }
  return definitions->len > 0 ? C_ARRAY_READ : C_ARRAY_ABSENT;
}
