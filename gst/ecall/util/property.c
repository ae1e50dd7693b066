/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "property.h"

#include <gst/p1140/figures.h>

#define ID_KEY (g_quark_from_static_string ("ecall-property-id"))

void
ecall_property_install (GObjectClass *klass, gsize offset, GParamSpec *pspec)
{
  g_param_spec_set_qdata (pspec, ID_KEY, GUINT_TO_POINTER (offset));
  g_object_class_install_property (klass, (guint) offset, pspec);
}

guint
ecall_property_get_id (GParamSpec *pspec)
{
  return GPOINTER_TO_UINT (g_param_spec_get_qdata (pspec, ID_KEY));
}

void
ecall_property_set (GObject *object, guint id, const GValue *value)
{
  gpointer field = G_STRUCT_MEMBER_P (object, id);

  switch (G_TYPE_FUNDAMENTAL (G_VALUE_TYPE (value))) {
    case G_TYPE_DOUBLE:
      *(double *) field = g_value_get_double (value);
      break;
    case G_TYPE_INT:
      *(gint *) field = g_value_get_int (value);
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
    case G_TYPE_INT:
      g_value_set_int (value, *(const gint *) field);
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

void
ecall_property_set_locked (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GST_OBJECT_LOCK (object);
  ecall_property_set (object, id, value);
  GST_OBJECT_UNLOCK (object);
}

void
ecall_property_get_locked (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GST_OBJECT_LOCK (object);
  ecall_property_get (object, id, value);
  GST_OBJECT_UNLOCK (object);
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
