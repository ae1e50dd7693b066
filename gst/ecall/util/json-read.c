/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "json-read.h"

#include <gst/ecall/util/text.h>
#include <math.h>

typedef struct {
  const char *path;
  GError **error;
  GHashTable *names; /* of the members so far; the JSON tree owns them */
} JsonWalk;

static gboolean read_value (JsonWalk *reader, JsonNode *node, const char *name, GValue *value);

static gboolean
is_number (JsonNode *node)
{
  GType type = json_node_get_value_type (node);

  return JSON_NODE_HOLDS_NULL (node) || type == G_TYPE_INT64 || type == G_TYPE_DOUBLE;
}

static double
number_of (JsonNode *node)
{
  double number = JSON_NODE_HOLDS_NULL (node) ? NAN : json_node_get_double (node);

  return isfinite (number) ? number : NAN;
}

static gboolean
is_int (JsonNode *node)
{
  return json_node_get_value_type (node) == G_TYPE_INT64 && json_node_get_int (node) >= G_MININT &&
      json_node_get_int (node) <= G_MAXINT;
}

static gboolean
is_array_of (JsonNode *node, gboolean (*is_kind) (JsonNode *))
{
  JsonArray *array = JSON_NODE_HOLDS_ARRAY (node) ? json_node_get_array (node) : NULL;

  for (guint i = 0; array && i < json_array_get_length (array); i++) {
    if (!is_kind (json_array_get_element (array, i)))
      return FALSE;
  }
  return array != NULL;
}

static void
read_series (JsonArray *array, GValue *value)
{
  guint size = json_array_get_length (array);
  double *points = g_new (double, size);

  for (guint i = 0; i < size; i++)
    points[i] = number_of (json_array_get_element (array, i));
  g_value_take_boxed (
      g_value_init (value, G_TYPE_BYTES), g_bytes_new_take (points, size * sizeof *points));
}

/* The items of a GstValueArray share their innermost type. An empty array has none. */
static GType
innermost_type (const GValue *value)
{
  if (!GST_VALUE_HOLDS_ARRAY (value))
    return G_VALUE_TYPE (value);
  return gst_value_array_get_size (value) ? innermost_type (gst_value_array_get_value (value, 0))
                                          : G_TYPE_INVALID;
}

static gboolean
read_array (JsonWalk *reader, JsonNode *node, const char *name, GValue *value)
{
  JsonArray *array = json_node_get_array (node);
  gboolean doubles = is_array_of (node, is_number) && !is_array_of (node, is_int);

  g_value_init (value, GST_TYPE_ARRAY);
  for (guint i = 0; i < json_array_get_length (array); i++) {
    JsonNode *element = json_array_get_element (array, i);
    g_auto (GValue) item = G_VALUE_INIT;

    if (doubles)
      g_value_set_double (g_value_init (&item, G_TYPE_DOUBLE), number_of (element));
    else if (!read_value (reader, element, name, &item))
      return FALSE;
    if (innermost_type (value) && innermost_type (&item) &&
        innermost_type (value) != innermost_type (&item))
      return ecall_text_fail (reader->error, reader->path, 0,
          "the list \"%.40s\" mixes types. The report is damaged.", name);
    gst_value_array_append_and_take_value (value, &item);
  }
  return TRUE;
}

static GstStructure *
read_object (JsonWalk *reader, JsonObject *object, const char *name)
{
  /* A structure's name is a word, which a member's need not be. */
  gboolean is_word =
      *name && name[strspn (name, "abcdefghijklmnopqrstuvwxyz-")] == '\0' && *name != '-';
  g_autoptr (GstStructure) structure = gst_structure_new_empty (is_word ? name : "fields");
  g_autoptr (GList) members = json_object_get_members (object);

  if (json_object_get_size (object) > ECALL_JSON_MAX_MEMBERS) {
    ecall_text_fail (reader->error, reader->path, 0,
        "\"%.40s\" has more than %d members, the limit.", name, ECALL_JSON_MAX_MEMBERS);
    return NULL;
  }
  for (const GList *member = members; member; member = member->next) {
    JsonNode *node = json_object_get_member (object, member->data);
    g_autofree char *field = g_utf8_make_valid (member->data, -1);
    g_auto (GValue) value = G_VALUE_INIT;

    g_hash_table_add (reader->names, member->data);
    if (g_hash_table_size (reader->names) > ECALL_JSON_MAX_NAMES) {
      ecall_text_fail (reader->error, reader->path, 0, "more than %d different names, the limit.",
          ECALL_JSON_MAX_NAMES);
      return NULL;
    }
    if (g_str_equal (name, "curves") && is_array_of (node, is_number))
      read_series (json_node_get_array (node), &value);
    else if (!read_value (reader, node, field, &value))
      return NULL;
    gst_structure_take_value (structure, field, &value);
    value = (GValue) G_VALUE_INIT;
  }
  return g_steal_pointer (&structure);
}

static gboolean
read_value (JsonWalk *reader, JsonNode *node, const char *name, GValue *value)
{
  GType type = json_node_get_value_type (node);

  if (JSON_NODE_HOLDS_ARRAY (node))
    return read_array (reader, node, name, value);
  if (JSON_NODE_HOLDS_OBJECT (node)) {
    GstStructure *structure = read_object (reader, json_node_get_object (node), name);

    g_value_take_boxed (g_value_init (value, GST_TYPE_STRUCTURE), structure);
    return structure != NULL;
  }
  if (type == G_TYPE_STRING)
    g_value_take_string (
        g_value_init (value, type), g_utf8_make_valid (json_node_get_string (node), -1));
  else if (type == G_TYPE_BOOLEAN)
    g_value_set_boolean (g_value_init (value, type), json_node_get_boolean (node));
  else if (is_int (node))
    g_value_set_int (g_value_init (value, G_TYPE_INT), (int) json_node_get_int (node));
  else if (type == G_TYPE_INT64)
    g_value_set_int64 (g_value_init (value, type), json_node_get_int (node));
  else
    g_value_set_double (g_value_init (value, G_TYPE_DOUBLE), number_of (node));
  return TRUE;
}

GstStructure *
ecall_json_to_structure (JsonObject *object, const char *name, const char *path, GError **error)
{
  g_autoptr (GHashTable) names = g_hash_table_new (g_str_hash, g_str_equal);

  return read_object (&(JsonWalk){ path, error, names }, object, name);
}
