/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "keyfile.h"

#include <gst/ecall/util/text.h>
#include <string.h>

#define MAX_SECTIONS 500
#define MAX_KEYS 100
#define MAX_VALUE_BYTES 16384

static void
entry_free (gpointer data)
{
  EcallKeyEntry *entry = data;
  g_free (entry->key);
  g_free (entry->value);
  g_free (entry);
}

static void
section_free (gpointer data)
{
  EcallKeySection *section = data;
  g_free (section->name);
  g_ptr_array_unref (section->entries);
  g_free (section);
}

void
ecall_key_file_free (EcallKeyFile *file)
{
  g_free (file->name);
  g_free (file->text);
  g_ptr_array_unref (file->sections);
  g_free (file);
}

const EcallKeySection *
ecall_key_file_section (const EcallKeyFile *file, const char *name)
{
  for (guint i = 0; i < file->sections->len; i++) {
    const EcallKeySection *section = file->sections->pdata[i];
    if (g_ascii_strcasecmp (section->name, name) == 0)
      return section;
  }
  return NULL;
}

const EcallKeyEntry *
ecall_key_section_entry (const EcallKeySection *section, const char *key)
{
  for (guint i = 0; section && i < section->entries->len; i++) {
    const EcallKeyEntry *entry = section->entries->pdata[i];
    if (g_ascii_strcasecmp (entry->key, key) == 0)
      return entry;
  }
  return NULL;
}

const char *
ecall_key_section_value (const EcallKeySection *section, const char *key)
{
  const EcallKeyEntry *entry = ecall_key_section_entry (section, key);
  return entry ? entry->value : NULL;
}

static gboolean
parse_heading (EcallKeyFile *file, char *line, guint number, GError **error)
{
  if (!g_str_has_suffix (line, "]"))
    return ecall_text_fail (
        error, file->name, number, "a heading ends with \"]\". Put a comment on a line of its own");
  line[strlen (line) - 1] = '\0';
  const char *name = ecall_text_strip (line + 1);
  const EcallKeySection *earlier = ecall_key_file_section (file, name);
  if (earlier)
    return ecall_text_fail (error, file->name, number,
        "[%s] is on line %u already. Join the two sections", name, earlier->line);
  if (file->sections->len == MAX_SECTIONS)
    return ecall_text_fail (error, file->name, number, "more than %d sections", MAX_SECTIONS);

  EcallKeySection *section = g_new0 (EcallKeySection, 1);
  section->name = g_ascii_strdown (name, -1);
  section->line = number;
  section->entries = g_ptr_array_new_with_free_func (entry_free);
  g_ptr_array_add (file->sections, section);
  return TRUE;
}

/* A blank before the backslash tells it from the end of a Windows path. */
static gboolean
is_continued (const GString *value)
{
  return value->len >= 2 && strcmp (value->str + value->len - 2, " \\") == 0;
}

/* Some programs write every value in quotes. Quotes within a value belong to it. */
static char *
unquote (const char *value)
{
  const char *closing = value[0] == '"' ? strchr (value + 1, '"') : NULL;
  return closing && !closing[1] ? g_strndup (value + 1, closing - value - 1) : g_strdup (value);
}

static gboolean
read_value (
    EcallKeyFile *file, EcallKeyEntry *entry, const char *start, EcallLines *lines, GError **error)
{
  g_autoptr (GString) value = g_string_new (start);
  while (is_continued (value)) {
    const char *next = ecall_lines_next (lines);
    if (!next || lines->number != entry->last_line + 1)
      return ecall_text_fail (
          error, file->name, entry->last_line, "nothing follows the backslash. Remove it");
    entry->last_line++;
    g_string_append (g_string_truncate (value, value->len - 1), next);
  }
  if (value->len > MAX_VALUE_BYTES)
    return ecall_text_fail (
        error, file->name, entry->line, "the value is longer than %d bytes", MAX_VALUE_BYTES);
  entry->value = unquote (ecall_text_strip (value->str));
  return TRUE;
}

static gboolean
parse_entry (EcallKeyFile *file, char *line, EcallLines *lines, GError **error)
{
  guint number = lines->number;
  char *equals = strchr (line, '=');
  if (!equals || equals == line)
    return ecall_text_fail (
        error, file->name, number, "expected key=value, a [section] or a # comment");
  if (file->sections->len == 0)
    return ecall_text_fail (error, file->name, number, "a key must follow a [section] heading");

  EcallKeySection *section = file->sections->pdata[file->sections->len - 1];
  *equals = '\0';
  const char *key = ecall_text_strip (line);
  const EcallKeyEntry *earlier = ecall_key_section_entry (section, key);
  if (earlier)
    return ecall_text_fail (error, file->name, number,
        "%s is set on line %u already. Remove one of the two", key, earlier->line);
  if (section->entries->len == MAX_KEYS)
    return ecall_text_fail (error, file->name, number, "more than %d keys in a section", MAX_KEYS);

  EcallKeyEntry *entry = g_new0 (EcallKeyEntry, 1);
  entry->key = g_ascii_strdown (key, -1);
  entry->line = entry->last_line = number;
  g_ptr_array_add (section->entries, entry);
  return read_value (file, entry, equals + 1, lines, error);
}

EcallKeyFile *
ecall_key_file_parse (const char *text, const char *name, GError **error)
{
  g_autoptr (EcallKeyFile) file = g_new0 (EcallKeyFile, 1);
  file->name = g_strdup (name);
  file->text = g_strdup (text);
  file->sections = g_ptr_array_new_with_free_func (section_free);

  g_autofree char *scratch = g_strdup (text);
  EcallLines lines = { scratch, 0 };
  for (char *line; (line = ecall_lines_next (&lines));) {
    if (line[0] == '#' || line[0] == ';')
      continue;
    if (!(line[0] == '[' ? parse_heading (file, line, lines.number, error)
                         : parse_entry (file, line, &lines, error)))
      return NULL;
  }
  return g_steal_pointer (&file);
}

/* Where the line of that number starts; the end of the text if it has fewer lines. */
static gssize
line_offset (const char *text, guint number)
{
  const char *at = text;
  for (guint line = 1; line < number && *at; at++)
    line += *at == '\n';
  return at - text;
}

static guint
last_line_of (const EcallKeySection *section)
{
  if (section->entries->len == 0)
    return section->line;
  const EcallKeyEntry *last = section->entries->pdata[section->entries->len - 1];
  return last->last_line;
}

char *
ecall_key_file_edit (
    const EcallKeyFile *file, const char *section_name, const char *key, const char *value)
{
  GString *text = g_string_new (file->text);
  if (text->len > 0 && text->str[text->len - 1] != '\n')
    g_string_append_c (text, '\n');

  const EcallKeySection *section = ecall_key_file_section (file, section_name);
  const EcallKeyEntry *entry = ecall_key_section_entry (section, key);
  g_autofree char *line = value ? g_strdup_printf ("%s=%s\n", key, value) : g_strdup ("");
  if (entry) {
    gssize first = line_offset (text->str, entry->line);
    g_string_erase (text, first, line_offset (text->str, entry->last_line + 1) - first);
    g_string_insert (text, first, line);
  } else if (section) {
    g_string_insert (text, line_offset (text->str, last_line_of (section) + 1), line);
  } else if (value) {
    g_string_append_printf (text, "%s[%s]\n%s", text->len ? "\n" : "", section_name, line);
  }
  return g_string_free (text, FALSE);
}

GStrv
ecall_key_split_list (const char *value)
{
  g_auto (GStrv) parts = g_strsplit (value, strchr (value, ';') ? ";" : ",", -1);
  g_autoptr (GStrvBuilder) items = g_strv_builder_new ();
  for (char **part = parts; *part; part++) {
    const char *item = ecall_text_strip (*part);
    if (*item)
      g_strv_builder_add (items, item);
  }
  return g_strv_builder_end (items);
}

gboolean
ecall_key_entry_fail (
    GError **error, const EcallKeyFile *file, const EcallKeyEntry *entry, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_autofree char *value =
      g_utf8_substring (entry->value, 0, MIN (g_utf8_strlen (entry->value, -1), 60));
  return ecall_text_fail (error, file->name, entry->line, "%s=%s: %s", entry->key, value, message);
}
