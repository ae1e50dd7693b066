/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "meter-private.h"

#include <gst/ecall/util/property.h>

static GType
register_tests (const EcallMeterInfo *info)
{
  g_autofree char *name = g_strconcat (info->type_name, "Test", NULL);
  gsize count = 0;

  while (info->tests[count])
    count++;
  /* The type keeps these for ever. */
  GEnumValue *values = g_new0 (GEnumValue, count + 1);
  for (gsize i = 0; i < count; i++)
    values[i] = (GEnumValue){ (gint) i, info->tests[i]->title, info->tests[i]->name };
  return g_enum_register_static (name, values);
}

static void
init_class (gpointer klass, gpointer data)
{
  const EcallMeterInfo *info = data;
  const GObjectClass *parent_class = g_type_class_peek_parent (klass);
  GObjectClass *object_class = klass;
  /* A type's name is "Gst" and that of its element. */
  g_autofree char *element = g_ascii_strdown (info->type_name + strlen ("Gst"), -1);
  g_autofree char *category = g_strconcat ("ecall", element, NULL);

  GST_DEBUG_CATEGORY_INIT (((GstEcallMeterClass *) klass)->debug, category, 0, info->long_name);
  ((GstEcallMeterClass *) klass)->tests = info->tests;
  object_class->set_property = parent_class->set_property;
  object_class->get_property = parent_class->get_property;
  ecall_property_install (object_class, ECALL_METER_OFFSET (test),
      g_param_spec_enum ("test", "Test", "Which of this meter's tests to run",
          register_tests (info), 0, ECALL_METER_PARAM));
  if (info->add_properties)
    info->add_properties (object_class);
  gst_element_class_set_static_metadata (
      klass, info->long_name, "Filter/Analyzer/Audio", info->description, "The gst-ecall project");
}

gboolean
ecall_meter_register (GstPlugin *plugin, const char *name, const EcallMeterInfo *info)
{
  const GTypeInfo type_info = { .class_size = sizeof (GstEcallMeterClass),
    .class_init = init_class,
    .class_data = info,
    .instance_size = sizeof (GstEcallMeter) };
  const GType type = g_type_register_static (GST_ECALL_TYPE_METER, info->type_name, &type_info, 0);

  return gst_element_register (plugin, name, GST_RANK_NONE, type);
}
