/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "events.h"

#include <json-glib/json-glib.h>
#include <math.h>
#include <stdio.h>

static gboolean is_json;

static void
print_to_standard_error (const char *text)
{
  g_printerr ("%s", text);
}

gboolean
events_choose (const char *option, const char *value, gpointer data, GError **error)
{
  is_json = g_str_equal (value, "json");
  if (is_json)
    g_set_print_handler (print_to_standard_error);
  if (is_json || g_str_equal (value, "text"))
    return TRUE;
  g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, "%s takes text or json", option);
  return FALSE;
}

gboolean
events_are_chosen (void)
{
  return is_json;
}

static void add_object (JsonBuilder *builder, const GstStructure *fields);

static void
add_value (JsonBuilder *builder, const GValue *value)
{
  if (G_VALUE_HOLDS_STRING (value) && g_value_get_string (value))
    json_builder_add_string_value (builder, g_value_get_string (value));
  else if (G_VALUE_HOLDS_DOUBLE (value) && isfinite (g_value_get_double (value)))
    json_builder_add_double_value (builder, g_value_get_double (value));
  else if (G_VALUE_HOLDS_INT (value))
    json_builder_add_int_value (builder, g_value_get_int (value));
  else if (G_VALUE_HOLDS_BOOLEAN (value))
    json_builder_add_boolean_value (builder, g_value_get_boolean (value));
  else if (GST_VALUE_HOLDS_STRUCTURE (value))
    add_object (builder, gst_value_get_structure (value));
  else
    json_builder_add_null_value (builder);
}

static void
add_object (JsonBuilder *builder, const GstStructure *fields)
{
  json_builder_begin_object (builder);
  for (guint i = 0; i < (guint) gst_structure_n_fields (fields); i++) {
    const char *name = gst_structure_nth_field_name (fields, i);
    json_builder_set_member_name (builder, name);
    add_value (builder, gst_structure_get_value (fields, name));
  }
  json_builder_end_object (builder);
}

void
events_write (const char *event, ...)
{
  if (!is_json)
    return;
  g_autoptr (GstStructure) fields = gst_structure_new ("line", "event", G_TYPE_STRING, event, NULL);
  g_autoptr (JsonBuilder) builder = json_builder_new ();
  va_list arguments;

  va_start (arguments, event);
  const char *first = va_arg (arguments, const char *);
  gst_structure_set_valist (fields, first, arguments);
  va_end (arguments);
  add_object (builder, fields);
  g_autoptr (JsonNode) root = json_builder_get_root (builder);
  g_autofree char *line = json_to_string (root, FALSE);
  puts (line);
  (void) fflush (stdout);
}
