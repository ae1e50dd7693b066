/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "graph.h"

#include <gst/app/gstappsrc.h>

GstElement *
ecall_graph_get_top (GstElement *element)
{
  GstObject *top = gst_object_ref (element);

  for (GstObject *parent; (parent = gst_object_get_parent (top)); top = parent)
    gst_object_unref (top);
  return GST_ELEMENT (top);
}

gboolean
ecall_graph_is_to_play (GstElement *element)
{
  GST_OBJECT_LOCK (element);
  gboolean playing = GST_STATE_TARGET (element) == GST_STATE_PLAYING;
  GST_OBJECT_UNLOCK (element);
  return playing;
}

/* Takes the reference. */
static void
add_once (GPtrArray *objects, gpointer object)
{
  if (g_ptr_array_find (objects, object, NULL))
    gst_object_unref (object);
  else
    g_ptr_array_add (objects, object);
}

static void
add_pad (const GValue *pad, gpointer pads)
{
  add_once (pads, g_value_dup_object (pad));
}

GPtrArray *
ecall_graph_get_sinkpads_upstream (GstPad *sinkpad)
{
  GPtrArray *sinkpads = g_ptr_array_new_with_free_func (gst_object_unref);

  g_ptr_array_add (sinkpads, gst_object_ref (sinkpad));
  for (guint i = 0; i < sinkpads->len; i++) {
    g_autoptr (GstPad) peer = gst_pad_get_peer (sinkpads->pdata[i]);
    g_autoptr (GstIterator) inputs = peer ? gst_pad_iterate_internal_links (peer) : NULL;

    while (inputs && gst_iterator_foreach (inputs, add_pad, sinkpads) == GST_ITERATOR_RESYNC)
      gst_iterator_resync (inputs);
  }
  return sinkpads;
}

static GPtrArray *
upstream_elements (GstPad *sinkpad)
{
  g_autoptr (GPtrArray) sinkpads = ecall_graph_get_sinkpads_upstream (sinkpad);
  GPtrArray *elements = g_ptr_array_new_with_free_func (gst_object_unref);

  for (guint i = 0; i < sinkpads->len; i++) {
    g_autoptr (GstPad) peer = gst_pad_get_peer (sinkpads->pdata[i]);
    GstElement *element = peer ? gst_pad_get_parent_element (peer) : NULL;

    if (element)
      add_once (elements, element);
  }
  return elements;
}

gboolean
ecall_graph_is_upstream (GstObject *object, GstPad *sinkpad)
{
  g_autoptr (GPtrArray) elements = upstream_elements (sinkpad);

  return g_ptr_array_find (elements, object, NULL);
}

static gboolean
is_made_by (GstElement *element, const char *factory_name)
{
  GstElementFactory *factory = gst_element_get_factory (element);

  return factory && g_str_equal (GST_OBJECT_NAME (factory), factory_name);
}

GPtrArray *
ecall_graph_find_upstream (GstPad *sinkpad, const char *factory_name)
{
  GPtrArray *elements = upstream_elements (sinkpad);

  for (guint i = elements->len; i-- > 0;)
    if (!is_made_by (elements->pdata[i], factory_name))
      g_ptr_array_remove_index (elements, i);
  return elements;
}

static void
add_locations (GStrvBuilder *files, GObject *source)
{
  g_auto (GValue) locations = G_VALUE_INIT;

  g_object_get_property (source, "locations", &locations);
  for (guint i = 0; i < gst_value_array_get_size (&locations); i++)
    g_strv_builder_add (files, g_value_get_string (gst_value_array_get_value (&locations, i)));
}

GStrv
ecall_graph_get_files_upstream (GstPad *sinkpad)
{
  g_autoptr (GPtrArray) elements = upstream_elements (sinkpad);
  g_autoptr (GStrvBuilder) files = g_strv_builder_new ();

  for (guint i = 0; i < elements->len; i++) {
    gpointer element = elements->pdata[i];
    g_autofree char *location = NULL;

    if (is_made_by (element, "filesrc") || is_made_by (element, "ecallfilesrc") ||
        is_made_by (element, "ecallpcapsrc"))
      g_object_get (element, "location", &location, NULL);
    if (location && *location)
      g_strv_builder_add (files, location);
    else if (is_made_by (element, "ecallfilesrc"))
      add_locations (files, element);
  }
  return g_strv_builder_end (files);
}

gboolean
ecall_graph_has_endless_source (GstPad *sinkpad)
{
  g_autoptr (GPtrArray) elements = upstream_elements (sinkpad);

  for (guint i = 0; i < elements->len; i++) {
    gpointer element = elements->pdata[i];
    int n_buffers = 0;

    if (GST_IS_BASE_SRC (element) && !GST_IS_APP_SRC (element) && gst_base_src_is_live (element))
      g_object_get (element, "num-buffers", &n_buffers, NULL);
    if (n_buffers < 0)
      return TRUE;
  }
  return FALSE;
}
