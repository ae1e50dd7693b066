/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "property.h"

#include <gst/p1140/figures.h>

void
ecall_property_install (GObjectClass *klass, gsize offset, GParamSpec *pspec)
{
  g_object_class_install_property (klass, (guint) offset, pspec);
}

void
ecall_property_set (GObject *object, guint id, const GValue *value)
{
  gpointer field = G_STRUCT_MEMBER_P (object, id);

  switch (G_TYPE_FUNDAMENTAL (G_VALUE_TYPE (value))) {
    case G_TYPE_DOUBLE:
      *(double *) field = g_value_get_double (value);
      break;
    case G_TYPE_UINT:
      *(guint *) field = g_value_get_uint (value);
      break;
    case G_TYPE_BOOLEAN:
      *(gboolean *) field = g_value_get_boolean (value);
      break;
    case G_TYPE_ENUM:
      *(gint *) field = g_value_get_enum (value);
      break;
    default:
      g_free (*(char **) field);
      *(char **) field = g_value_dup_string (value);
  }
}

void
ecall_property_get (GObject *object, guint id, GValue *value)
{
  gconstpointer field = G_STRUCT_MEMBER_P (object, id);

  switch (G_TYPE_FUNDAMENTAL (G_VALUE_TYPE (value))) {
    case G_TYPE_DOUBLE:
      g_value_set_double (value, *(const double *) field);
      break;
    case G_TYPE_UINT:
      g_value_set_uint (value, *(const guint *) field);
      break;
    case G_TYPE_BOOLEAN:
      g_value_set_boolean (value, *(const gboolean *) field);
      break;
    case G_TYPE_ENUM:
      g_value_set_enum (value, *(const gint *) field);
      break;
    default:
      g_value_set_string (value, *(char *const *) field);
  }
}

GType
ecall_property_register_band (const char *type_name)
{
  static const GEnumValue bands[] = {
    { P1140_BAND_NARROW, "Narrowband (clause 8)", "narrow" },
    { P1140_BAND_WIDE, "Wideband (clause 9)", "wide" },
    { 0 },
  };

  return g_enum_register_static (type_name, bands);
}
