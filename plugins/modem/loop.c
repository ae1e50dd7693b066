/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "loop.h"

GParamSpec *
loop_name_spec (void)
{
  return g_param_spec_string ("loop", "Loop",
      "The name that pairs an ecallloopsrc with an ecallloopsink in the same pipeline", "call",
      G_PARAM_READWRITE | G_PARAM_CONSTRUCT | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY);
}

GstElement *
loop_get_pipeline (GstElement *element)
{
  g_autoptr (GstObject) parent = gst_element_get_parent (element);

  return parent ? loop_get_pipeline (GST_ELEMENT (parent)) : gst_object_ref (element);
}

static char *
get_name (gpointer element)
{
  char *name;

  g_object_get (element, "loop", &name, NULL);
  return name ? name : g_strdup ("");
}

typedef struct {
  GType type;
  const char *name;
  GPtrArray *found;
} PartnerSearch;

static void
consider (const GValue *item, gpointer data)
{
  PartnerSearch *search = data;
  GObject *element = g_value_get_object (item);
  g_autofree char *name = G_OBJECT_TYPE (element) == search->type ? get_name (element) : NULL;

  if (g_strcmp0 (name, search->name) == 0 && !g_ptr_array_find (search->found, element, NULL))
    g_ptr_array_add (search->found, gst_object_ref (element));
}

GstElement *
loop_find_partner (GstElement *element, GType type)
{
  g_autoptr (GstElement) pipeline = loop_get_pipeline (element);
  g_autoptr (GPtrArray) found = g_ptr_array_new_with_free_func (gst_object_unref);
  g_autofree char *name = get_name (element);
  PartnerSearch search = { type, name, found };

  if (GST_IS_BIN (pipeline)) {
    g_autoptr (GstIterator) elements = gst_bin_iterate_recurse (GST_BIN (pipeline));

    while (gst_iterator_foreach (elements, consider, &search) == GST_ITERATOR_RESYNC)
      gst_iterator_resync (elements);
  }
  if (found->len == 1)
    return gst_object_ref (found->pdata[0]);
  GST_ELEMENT_ERROR (element, RESOURCE, SETTINGS,
      ("The pipeline has %u %s with loop=%s, and needs exactly one. Give each pair a name of its "
       "own.",
          found->len, type == GST_TYPE_ECALL_LOOP_SRC ? "ecallloopsrc" : "ecallloopsink", name),
      (NULL));
  return NULL;
}
