/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "fields.h"

#include <math.h>

static const GValue *
typed_field (const GstStructure *structure, const char *name, GType type)
{
  const GValue *value = structure ? gst_structure_get_value (structure, name) : NULL;

  return value && G_VALUE_HOLDS (value, type) ? value : NULL;
}

const char *
ecall_field_text (const GstStructure *structure, const char *name)
{
  const char *text = structure ? gst_structure_get_string (structure, name) : NULL;

  return text ? text : "";
}

double
ecall_value_number (const GValue *value)
{
  switch (G_VALUE_TYPE (value)) {
    case G_TYPE_DOUBLE:
      return g_value_get_double (value);
    case G_TYPE_FLOAT:
      return g_value_get_float (value);
    case G_TYPE_INT:
      return g_value_get_int (value);
    case G_TYPE_UINT:
      return g_value_get_uint (value);
    case G_TYPE_INT64:
      return (double) g_value_get_int64 (value);
    case G_TYPE_UINT64:
      return (double) g_value_get_uint64 (value);
    default:
      return NAN;
  }
}

double
ecall_field_number (const GstStructure *structure, const char *name)
{
  const GValue *value = structure ? gst_structure_get_value (structure, name) : NULL;

  return value ? ecall_value_number (value) : NAN;
}

gboolean
ecall_field_flag (const GstStructure *structure, const char *name)
{
  const GValue *value = typed_field (structure, name, G_TYPE_BOOLEAN);

  return value && g_value_get_boolean (value);
}

const GstStructure *
ecall_field_structure (const GstStructure *structure, const char *name)
{
  const GValue *value = typed_field (structure, name, GST_TYPE_STRUCTURE);

  return value ? gst_value_get_structure (value) : NULL;
}

GBytes *
ecall_field_bytes (const GstStructure *structure, const char *name)
{
  const GValue *value = typed_field (structure, name, G_TYPE_BYTES);

  return value ? g_value_get_boxed (value) : NULL;
}

GList *
ecall_field_list (const GstStructure *structure, const char *name)
{
  const GValue *array = typed_field (structure, name, GST_TYPE_ARRAY);
  GList *list = NULL;

  for (guint i = array ? gst_value_array_get_size (array) : 0; i > 0; i--) {
    const GValue *item = gst_value_array_get_value (array, i - 1);

    if (GST_VALUE_HOLDS_STRUCTURE (item) && gst_value_get_structure (item))
      list = g_list_prepend (list, (gpointer) gst_value_get_structure (item));
  }
  return list;
}

void
ecall_field_set_text (GstStructure *structure, const char *name, const char *text)
{
  g_autofree char *valid = text ? g_utf8_make_valid (text, -1) : NULL;

  if (valid)
    gst_structure_set (structure, name, G_TYPE_STRING, valid, NULL);
  else
    gst_structure_remove_field (structure, name);
}

void
ecall_field_set_number (GstStructure *structure, const char *name, double number)
{
  if (isfinite (number))
    gst_structure_set (structure, name, G_TYPE_DOUBLE, number, NULL);
  else
    gst_structure_remove_field (structure, name);
}

void
ecall_field_set_value (GstStructure *structure, const char *name, const GValue *value)
{
  if (G_VALUE_HOLDS_STRING (value)) {
    ecall_field_set_text (structure, name, g_value_get_string (value));
  } else if (G_VALUE_HOLDS_ENUM (value)) {
    g_autoptr (GEnumClass) type = g_type_class_ref (G_VALUE_TYPE (value));
    const GEnumValue *member = g_enum_get_value (type, g_value_get_enum (value));

    ecall_field_set_text (structure, name, member ? member->value_nick : NULL);
  } else if (G_VALUE_HOLDS_FLOAT (value)) {
    gst_structure_set (structure, name, G_TYPE_DOUBLE, ecall_value_number (value), NULL);
  } else {
    gst_structure_set_value (structure, name, value);
  }
}

GstStructure *
ecall_field_ensure_structure (GstStructure *structure, const char *name)
{
  if (!ecall_field_structure (structure, name)) {
    g_autoptr (GstStructure) empty = gst_structure_new_empty (name);

    gst_structure_set (structure, name, GST_TYPE_STRUCTURE, empty, NULL);
  }
  return (GstStructure *) ecall_field_structure (structure, name);
}

GValue *
ecall_field_ensure_array (GstStructure *structure, const char *name)
{
  if (!typed_field (structure, name, GST_TYPE_ARRAY)) {
    GValue empty = G_VALUE_INIT;

    gst_structure_take_value (structure, name, g_value_init (&empty, GST_TYPE_ARRAY));
  }
  return (GValue *) gst_structure_get_value (structure, name);
}

void
ecall_field_append (GstStructure *structure, const char *name, GstStructure *item)
{
  GValue value = G_VALUE_INIT;

  g_value_take_boxed (g_value_init (&value, GST_TYPE_STRUCTURE), item);
  gst_value_array_append_and_take_value (ecall_field_ensure_array (structure, name), &value);
}

gssize
ecall_curve_count_points (const GstStructure *curve)
{
  static const char *const others[] = { "y", "lower", "upper" };
  GBytes *x = ecall_field_bytes (curve, "x");

  if (!x || !ecall_field_bytes (curve, "y"))
    return -1;
  for (gsize i = 0; i < G_N_ELEMENTS (others); i++) {
    GBytes *series = ecall_field_bytes (curve, others[i]);

    if (series && g_bytes_get_size (series) != g_bytes_get_size (x))
      return -1;
  }
  return (gssize) (g_bytes_get_size (x) / sizeof (double));
}
