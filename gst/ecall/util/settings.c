/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "settings.h"

#include <gst/ecall/prelude.h>

#define FLAGS (G_PARAM_READWRITE | G_PARAM_CONSTRUCT | G_PARAM_STATIC_STRINGS)

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  ecall_property_set (object, id, value);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  ecall_property_get (object, id, value);
}

void
ecall_settings_init_class (GObjectClass *class)
{
  class->set_property = set_property;
  class->get_property = get_property;
}

void
ecall_settings_add_text (GObjectClass *class, gsize offset, const char *name, const char *blurb)
{
  ecall_property_install (class, offset, g_param_spec_string (name, NULL, blurb, NULL, FLAGS));
}

void
ecall_settings_add_flag (
    GObjectClass *class, gsize offset, const char *name, const char *blurb, gboolean fallback)
{
  ecall_property_install (class, offset, g_param_spec_boolean (name, NULL, blurb, fallback, FLAGS));
}

void
ecall_settings_add_count (GObjectClass *class, gsize offset, const char *name, const char *blurb,
    guint min, guint max, guint fallback)
{
  ecall_property_install (
      class, offset, g_param_spec_uint (name, NULL, blurb, min, max, fallback, FLAGS));
}

gpointer
ecall_settings_twin (gpointer job)
{
  GObject *twin = g_object_new (G_OBJECT_TYPE (job), NULL);
  guint count;
  g_autofree GParamSpec **specs = g_object_class_list_properties (G_OBJECT_GET_CLASS (job), &count);

  for (guint i = 0; i < count; i++) {
    g_auto (GValue) value = G_VALUE_INIT;

    g_object_get_property (job, specs[i]->name, &value);
    g_object_set_property (twin, specs[i]->name, &value);
  }
  return twin;
}

void
ecall_settings_clear (gpointer job)
{
  guint count;
  g_autofree GParamSpec **specs = g_object_class_list_properties (G_OBJECT_GET_CLASS (job), &count);

  for (guint i = 0; i < count; i++)
    if (G_IS_PARAM_SPEC_STRING (specs[i]))
      g_object_set (job, specs[i]->name, NULL, NULL);
}

gboolean
ecall_settings_check_folder (const char *out_dir, GError **error)
{
  if (!out_dir)
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING, "Name an output folder first");
  return out_dir != NULL;
}
