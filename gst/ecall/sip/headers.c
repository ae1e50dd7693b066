/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "headers.h"

#include <string.h>

#define MAX_SHOWN_BYTES 120

static const struct {
  const char *name;
  char letter;
} compact_forms[] = { { "Call-ID", 'i' }, { "Contact", 'm' }, { "Content-Length", 'l' },
  { "Content-Type", 'c' }, { "From", 'f' }, { "To", 't' }, { "Via", 'v' } };

static gboolean
is_named (const char *line, gsize length, const char *name)
{
  for (gsize i = 0; length == 1 && i < G_N_ELEMENTS (compact_forms); i++) {
    if (g_str_equal (name, compact_forms[i].name))
      return g_ascii_tolower (*line) == compact_forms[i].letter;
  }
  return length == strlen (name) && g_ascii_strncasecmp (line, name, length) == 0;
}

/* The value of the next such header from the line at *@rest on. */
static char *
next_value (const char **rest, const char *name)
{
  while (**rest) {
    const char *line = *rest, *end = line;
    gsize length = strcspn (line, ": \t\r\n");
    const char *colon = line + length + strspn (line + length, " \t");

    do {
      end += strcspn (end, "\n");
      end += *end != '\0';
    } while (*end == ' ' || *end == '\t');
    *rest = end;
    if (*colon == ':' && is_named (line, length, name))
      return g_strstrip (g_strdelimit (g_strndup (colon + 1, end - colon - 1), "\r\n", ' '));
  }
  return NULL;
}

char *
sip_header_get (const char *head, const char *name)
{
  return next_value (&head, name);
}

/* The first @mark that is neither in quotes nor within "<>", or the end of @text. */
static const char *
find_outside (const char *text, char mark)
{
  char closing = 0;

  for (; *text && (closing || *text != mark); text++) {
    if (closing == '"' && *text == '\\' && text[1])
      text++;
    else if (*text == closing)
      closing = 0;
    else if (!closing && (*text == '"' || *text == '<'))
      closing = *text == '<' ? '>' : '"';
  }
  return text;
}

static char *
cut (const char *from, const char *to)
{
  return g_strstrip (g_strndup (from, to - from));
}

GStrv
sip_header_list (const char *head, const char *name)
{
  GPtrArray *items = g_ptr_array_new ();

  for (char *value; (value = next_value (&head, name)); g_free (value)) {
    for (const char *at = value, *end; *at; at = end + (*end != '\0')) {
      end = find_outside (at, ',');
      g_ptr_array_add (items, cut (at, end));
    }
  }
  g_ptr_array_add (items, NULL);
  return (GStrv) g_ptr_array_free (items, FALSE);
}

gboolean
sip_header_has (const char *head, const char *name, const char *wanted)
{
  g_auto (GStrv) values = sip_header_list (head, name);

  for (char **value = values; *value; value++) {
    g_autofree char *main = sip_value_main (*value);

    if (sip_same_word (main, wanted))
      return TRUE;
  }
  return FALSE;
}

char *
sip_value_main (const char *value)
{
  return value ? cut (value, find_outside (value, ';')) : NULL;
}

char *
sip_value_uri (const char *value)
{
  const char *opening = value ? find_outside (value, '<') : "";

  return *opening ? cut (opening + 1, opening + strcspn (opening, ">")) : sip_value_main (value);
}

static char *
unquote (const char *text)
{
  GString *plain = g_string_new (NULL);

  if (*text != '"')
    return g_string_free (g_string_append (plain, text), FALSE);
  for (text++; *text && *text != '"'; text++) {
    text += *text == '\\' && text[1];
    g_string_append_c (plain, *text);
  }
  return g_string_free (plain, FALSE);
}

char *
sip_value_parameter (const char *value, const char *name)
{
  for (const char *at = value ? find_outside (value, ';') : "", *end; *at; at = end) {
    end = find_outside (++at, ';');

    const char *equals = at + MIN (strcspn (at, "=;"), (gsize) (end - at));
    g_autofree char *key = cut (at, equals);
    g_autofree char *text = cut (MIN (equals + 1, end), end);

    if (sip_same_word (key, name))
      return unquote (text);
  }
  return NULL;
}

gboolean
sip_is_plain_uri (const char *uri)
{
  for (const char *at = uri; at && *at; at++) {
    if (!g_ascii_isgraph (*at) || strchr ("<>\"?", *at))
      return FALSE;
  }
  return uri && g_uri_peek_scheme (uri);
}

char *
sip_bare_id (const char *text)
{
  if (!text)
    return NULL;
  text += strspn (text, " \t<");

  g_autofree char *id = cut (text, text + strcspn (text, ">"));
  if (g_ascii_strncasecmp (id, "cid:", 4) != 0)
    return g_steal_pointer (&id);

  char *decoded = g_uri_unescape_string (id + 4, NULL);
  return g_strstrip (decoded ? decoded : g_strdup (id + 4));
}

char *
sip_printable (const char *text)
{
  char *copy = g_strndup (text, MAX_SHOWN_BYTES);

  for (char *at = copy; at && *at; at++)
    *at = g_ascii_isprint (*at) ? *at : '?';
  return copy;
}
