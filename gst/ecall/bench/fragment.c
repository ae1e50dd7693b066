/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "fragment.h"

#include <gst/ecall/prelude.h>
#include <gst/ecall/util/number.h>
#include <math.h>
#include <string.h>

#define NAME_CHARACTERS G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_"
#define PLAIN_CHARACTERS NAME_CHARACTERS "./+"
#define BLANKS " \t\r\n"

typedef enum {
  WORD_ELEMENT,
  WORD_PROPERTY, /* of the element before it */
  WORD_OTHER, /* a link, caps, a reference to a pad or to a child's property */
} WordKind;

typedef struct {
  char *text;
  WordKind kind;
} Word;

/* A word ends at a blank or a link, but neither counts in quotes, nor a link in a value. */
static const char *
word_end (const char *start)
{
  const char *at = start;
  gboolean in_value = FALSE;
  for (char quote = 0; *at && (quote || !g_ascii_isspace (*at)); at++) {
    if (*at == '\\' && at[1])
      at++;
    else if (quote)
      quote = (char) (*at == quote ? 0 : quote);
    else if (*at == '"' || (*at == '\'' && at > start && at[-1] == '='))
      quote = *at;
    else if (*at == '!' && !in_value)
      return at == start ? at + 1 : at;
    else
      in_value |= *at == '=';
  }
  return at;
}

/* Joins "name = value" into one word. */
static char *
next_word (const char **text)
{
  GString *word = g_string_new (NULL);
  do {
    const char *end = word_end (*text);
    g_string_append_len (word, *text, end - *text);
    *text = end + strspn (end, BLANKS);
  } while (**text && (**text == '=' || strcspn (word->str, "=") + 1 == word->len));
  return g_string_free (word, FALSE);
}

static void
word_clear (gpointer word)
{
  g_free (((Word *) word)->text);
}

static GArray *
split (const char *fragment)
{
  GArray *words = g_array_new (FALSE, FALSE, sizeof (Word));
  g_array_set_clear_func (words, word_clear);
  gboolean in_caps = FALSE, in_element = FALSE;
  for (const char *rest = fragment + strspn (fragment, BLANKS); *rest;) {
    Word word = { next_word (&rest), WORD_OTHER };
    char after_name = word.text[strspn (word.text, NAME_CHARACTERS)];
    in_caps = (in_caps || after_name == '/') && after_name != '!';
    if (!in_caps && after_name == '\0')
      word.kind = WORD_ELEMENT;
    else if (in_element && after_name == '=')
      word.kind = WORD_PROPERTY;
    in_element = word.kind != WORD_OTHER || (in_element && after_name == ':');
    g_array_append_val (words, word);
  }
  return words;
}

static Word *
word_at (GArray *words, guint index)
{
  return &g_array_index (words, Word, index);
}

static void
join_into (char **fragment, GArray *words)
{
  GString *text = g_string_new (NULL);
  for (guint i = 0; i < words->len; i++)
    g_string_append_printf (text, "%s%s", i ? " " : "", word_at (words, i)->text);
  g_free (*fragment);
  *fragment = g_string_free (text, FALSE);
}

static char *
name_of (const Word *word)
{
  return g_strdelimit (g_strndup (word->text, strcspn (word->text, "=")), "_", '-');
}

static char *
value_of (const Word *word)
{
  const char *value = strchr (word->text, '=') + 1;
  gsize length = strlen (value);
  if (length >= 2 && strchr ("\"'", value[0]) && value[length - 1] == value[0])
    return g_strndup (value + 1, length - 2);
  return g_strdup (value);
}

static gboolean
sets (const Word *word, const char *property)
{
  g_autofree char *name = name_of (word);
  return word->kind == WORD_PROPERTY && g_str_equal (name, property);
}

/* Where the element at @element sets @property, or else the place after its last property. */
static guint
place_of (GArray *words, guint element, const char *property)
{
  guint at = element + 1;
  while (at < words->len && word_at (words, at)->kind == WORD_PROPERTY &&
      !sets (word_at (words, at), property))
    at++;
  return at;
}

static void
put (GArray *words, guint element, const char *assignment, gboolean replace)
{
  Word word = { g_strdup (assignment), WORD_PROPERTY };
  g_autofree char *property = name_of (&word);
  guint at = place_of (words, element, property);
  if (at < words->len && word_at (words, at)->kind == WORD_PROPERTY) {
    if (!replace) {
      g_free (word.text);
      return;
    }
    g_array_remove_index (words, at);
  }
  g_array_insert_val (words, at, word);
}

static GstElementFactory *
load_factory (const char *element)
{
  g_autoptr (GstElementFactory) found = gst_element_factory_find (element);
  return found ? GST_ELEMENT_FACTORY (gst_plugin_feature_load (GST_PLUGIN_FEATURE (found))) : NULL;
}

/* Registering an element has made its class, and it stays. */
static GParamSpec *
find_property (GstElementFactory *factory, const char *name)
{
  GObjectClass *class = g_type_class_ref (gst_element_factory_get_element_type (factory));
  GParamSpec *property = g_object_class_find_property (class, name);
  g_type_class_unref (class);
  return property;
}

static gboolean
takes_value (GParamSpec *property, const char *text)
{
  GType type = G_TYPE_FUNDAMENTAL (property->value_type);
  if (type < G_TYPE_CHAR || type > G_TYPE_DOUBLE)
    return TRUE;
  g_auto (GValue) value = G_VALUE_INIT;
  g_value_init (&value, property->value_type);
  return gst_value_deserialize (&value, text) && !g_param_value_validate (property, &value);
}

static gboolean
check_property (GstElementFactory *factory, const Word *word, GError **error)
{
  g_autofree char *name = name_of (word);
  g_autofree char *value = value_of (word);
  GParamSpec *property = find_property (factory, name);
  const char *element = GST_OBJECT_NAME (factory);
  if (!property || !(property->flags & G_PARAM_WRITABLE))
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "%s has no property \"%s\" to set. \"gst-inspect-1.0 %s\" lists them", element, name,
        element);
  else if (!takes_value (property, value))
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "%s cannot take %s. \"gst-inspect-1.0 %s\" gives the range; a number has a decimal point",
        element, word->text, element);
  else
    return TRUE;
  return FALSE;
}

gboolean
ecall_fragment_check (const char *fragment, GError **error)
{
  g_autoptr (GArray) words = split (fragment);
  g_autoptr (GstElementFactory) factory = NULL;
  for (guint i = 0; i < words->len; i++) {
    const Word *word = word_at (words, i);
    if (word->kind == WORD_PROPERTY && !check_property (factory, word, error))
      return FALSE;
    if (word->kind != WORD_ELEMENT)
      continue;
    gst_clear_object (&factory);
    factory = load_factory (word->text);
    if (!factory) {
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
          "GStreamer has no element \"%s\". Check the name, or add the folder of its plugin to "
          "GST_PLUGIN_PATH",
          word->text);
      return FALSE;
    }
  }
  return TRUE;
}

static gboolean
is_ours_with (const char *element, const char *property)
{
  g_autoptr (GstElementFactory) factory = load_factory (element);
  const char *plugin =
      factory ? gst_plugin_feature_get_plugin_name (GST_PLUGIN_FEATURE (factory)) : NULL;
  return plugin && g_str_has_prefix (plugin, "ecall") && find_property (factory, property);
}

void
ecall_fragment_offer (char **fragment, const char *property, const char *value)
{
  if (!value)
    return;
  g_autoptr (GArray) words = split (*fragment);
  g_autofree char *quoted = ecall_fragment_quote (value);
  g_autofree char *assignment = g_strconcat (property, "=", quoted, NULL);
  for (guint i = 0; i < words->len; i++) {
    const Word *word = word_at (words, i);
    if (word->kind == WORD_ELEMENT && is_ours_with (word->text, property))
      put (words, i, assignment, FALSE);
  }
  join_into (fragment, words);
}

void
ecall_fragment_offer_number (char **fragment, const char *property, double value)
{
  if (!isnan (value))
    ecall_fragment_offer (fragment, property, ecall_rounded (value, 12).text);
}

/* The length of @words if there is none. */
static guint
find_element (GArray *words, const char *element)
{
  guint at = 0;
  while (at < words->len &&
      !(word_at (words, at)->kind == WORD_ELEMENT &&
          g_str_equal (word_at (words, at)->text, element)))
    at++;
  return at;
}

gboolean
ecall_fragment_has_element (const char *fragment, const char *element)
{
  g_autoptr (GArray) words = split (fragment);
  return find_element (words, element) < words->len;
}

gboolean
ecall_fragment_override (char **fragment, const char *element, const char *assignments)
{
  g_autoptr (GArray) words = split (*fragment);
  g_autoptr (GArray) changes = split (assignments);
  guint at = find_element (words, element);
  if (at == words->len)
    return FALSE;
  for (guint i = 0; i < changes->len; i++)
    put (words, at, word_at (changes, i)->text, TRUE);
  join_into (fragment, words);
  return TRUE;
}

void
ecall_fragment_substitute (
    char **fragment, const char *element, const char *device_property, const char *substitute)
{
  g_autoptr (GArray) words = split (*fragment);
  guint at = find_element (words, element);
  g_autoptr (GstElementFactory) before = at < words->len ? load_factory (element) : NULL;
  g_autoptr (GstElementFactory) after = before ? load_factory (substitute) : NULL;
  if (!after)
    return;

  for (; at < words->len; at = find_element (words, element)) {
    g_free (word_at (words, at)->text);
    word_at (words, at++)->text = g_strdup (substitute);
    while (at < words->len && word_at (words, at)->kind == WORD_PROPERTY) {
      Word *word = word_at (words, at);
      g_autofree char *name = name_of (word);
      if (g_str_equal (name, device_property)) {
        g_autofree char *assignment = word->text;
        word->text = g_strconcat ("device", strchr (assignment, '='), NULL);
      } else if (find_property (before, name) && !find_property (after, name)) {
        g_array_remove_index (words, at--);
      }
      at++;
    }
  }
  join_into (fragment, words);
}

char *
ecall_fragment_get_element (const char *fragment)
{
  g_autoptr (GArray) words = split (fragment);
  for (guint i = 0; i < words->len; i++) {
    if (word_at (words, i)->kind == WORD_ELEMENT)
      return g_strdup (word_at (words, i)->text);
  }
  return g_strdup ("");
}

char *
ecall_fragment_get (const char *fragment, const char *property)
{
  g_autoptr (GArray) words = split (fragment);
  for (guint i = 0; i < words->len; i++) {
    if (sets (word_at (words, i), property))
      return value_of (word_at (words, i));
  }
  return NULL;
}

/* The parser takes off one layer of quotes, and then deserialises. That second step reads NULL as
 * no text and takes off further quotes, so such a text goes in its serialised form. */
static char *
protect_from_deserialising (const char *text)
{
  if (!g_utf8_validate (text, -1, NULL) || (!g_str_equal (text, "NULL") && text[0] != '"'))
    return g_strdup (text);
  g_auto (GValue) value = G_VALUE_INIT;
  g_value_set_string (g_value_init (&value, G_TYPE_STRING), text);
  return gst_value_serialize (&value);
}

char *
ecall_fragment_quote (const char *value)
{
  g_autofree char *text = protect_from_deserialising (value);
  if (*text && text[strspn (text, PLAIN_CHARACTERS)] == '\0')
    return g_steal_pointer (&text);
  GString *quoted = g_string_new (text);
  g_string_replace (quoted, "\\", "\\\\", 0);
  g_string_replace (quoted, "\"", "\\\"", 0);
  return g_string_free (g_string_append_c (g_string_prepend_c (quoted, '"'), '"'), FALSE);
}

/* The value as the parser reads it: a backslash makes the next character plain. */
static char *
unescaped_value_of (const Word *word)
{
  char *value = value_of (word), *to = value;
  for (const char *from = value; *from; from++) {
    from += from[0] == '\\' && from[1];
    *to++ = *from;
  }
  *to = '\0';
  return value;
}

/* The name of the element at @element, which gets one if it has none. */
static char *
ensure_name (GArray *words, guint element)
{
  g_autofree char *assignment = g_strdup_printf ("name=ecall-element-%u", element);
  put (words, element, assignment, FALSE);
  return unescaped_value_of (word_at (words, place_of (words, element, "name")));
}

static void
raw_value_clear (gpointer data)
{
  EcallRawValue *raw = data;
  g_free (raw->element);
  g_free (raw->property);
  g_free (raw->bytes);
}

GArray *
ecall_fragment_extract_raw (char **fragment)
{
  GArray *raws = g_array_new (FALSE, FALSE, sizeof (EcallRawValue));
  g_array_set_clear_func (raws, raw_value_clear);
  g_autoptr (GArray) words = split (*fragment);
  for (guint i = 0, element = 0; i < words->len; i++) {
    const Word *word = word_at (words, i);
    if (word->kind == WORD_ELEMENT)
      element = i;
    if (word->kind != WORD_PROPERTY || g_utf8_validate (word->text, -1, NULL))
      continue;
    EcallRawValue raw = { NULL, name_of (word), unescaped_value_of (word) };
    g_array_remove_index (words, i--);
    raw.element = ensure_name (words, element);
    g_array_append_val (raws, raw);
  }
  if (raws->len > 0)
    join_into (fragment, words);
  return raws;
}

char *
ecall_fragment_to_command (const char *description)
{
  g_autoptr (GArray) words = split (description);
  GString *command = g_string_new ("gst-launch-1.0 -q");
  for (guint i = 0; i < words->len; i++) {
    const char *word = word_at (words, i)->text;
    gboolean is_plain = g_str_equal (word, "!") || !word[strspn (word, PLAIN_CHARACTERS "=,:")];
    g_autofree char *quoted = is_plain ? g_strdup (word) : g_shell_quote (word);
    g_string_append_printf (command, " %s", quoted);
  }
  return g_string_free (command, FALSE);
}
