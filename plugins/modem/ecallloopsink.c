/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallloopsink
 *
 * The end of a closed call: it hands its samples to the ecallloopsrc of the same `loop`.
 *
 * It is no GstBaseSink, which would wait in PAUSED and so stop the ring before a branch beside it
 * had its first buffer.
 */
#include "loop.h"

#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/property.h>

ECALL_DEBUG_CATEGORY ("ecallloopsink", "The end of a closed call")

struct _GstEcallLoopSink {
  GstElement parent;
  GstEcallLoopSrc *source; /* from PAUSED up; changed under the object lock */

  /* Under the object lock. */
  char *loop;
  gboolean playing;
  guint32 eos_seqnum; /* GST_SEQNUM_INVALID before EOS */
};

G_DEFINE_FINAL_TYPE (GstEcallLoopSink, gst_ecall_loop_sink, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DECLARE (ecallloopsink);
GST_ELEMENT_REGISTER_DEFINE (
    ecallloopsink, "ecallloopsink", GST_RANK_NONE, GST_TYPE_ECALL_LOOP_SINK);

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (LOOP_CAPS));

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstEcallLoopSink *self = GST_ECALL_LOOP_SINK (parent);
  gboolean taken = gst_ecall_loop_src_return (self->source, buffer);

  gst_buffer_unref (buffer);
  if (taken)
    return GST_FLOW_OK;
  GST_ELEMENT_ERROR (self, STREAM, FAILED,
      ("An hour more has come in than ecallloopsrc has given out. Feed ecallloopsink from it."),
      (NULL));
  return GST_FLOW_ERROR;
}

/* A bin forgets its sinks' EOS messages on the way to PLAYING, so they are posted there only. */
static void
post_eos_if_due (GstEcallLoopSink *self)
{
  GST_OBJECT_LOCK (self);
  guint32 seqnum = self->playing ? self->eos_seqnum : GST_SEQNUM_INVALID;
  GST_OBJECT_UNLOCK (self);

  if (seqnum != GST_SEQNUM_INVALID) {
    GstMessage *message = gst_message_new_eos (GST_OBJECT (self));

    gst_message_set_seqnum (message, seqnum);
    gst_element_post_message (GST_ELEMENT (self), message);
  }
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstEcallLoopSink *self = GST_ECALL_LOOP_SINK (parent);

  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS) {
    GST_INFO_OBJECT (self, "passing EOS on to %" GST_PTR_FORMAT, self->source);
    gst_ecall_loop_src_close (self->source);
    GST_OBJECT_LOCK (self);
    self->eos_seqnum = gst_event_get_seqnum (event);
    GST_OBJECT_UNLOCK (self);
    post_eos_if_due (self);
  }
  gst_event_unref (event);
  return TRUE;
}

static gboolean
sink_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstEcallLoopSink *self = GST_ECALL_LOOP_SINK (parent);
  g_autoptr (GstEcallLoopSrc) source = NULL;
  GstCaps *filter;

  GST_OBJECT_LOCK (self);
  g_set_object (&source, self->source);
  GST_OBJECT_UNLOCK (self);
  if (GST_QUERY_TYPE (query) != GST_QUERY_CAPS || !source)
    return gst_pad_query_default (pad, parent, query);
  gst_query_parse_caps (query, &filter);

  g_autoptr (GstCaps) caps = gst_ecall_loop_src_get_caps (source, filter);
  gst_query_set_caps_result (query, caps);
  return TRUE;
}

static void
set_source (GstEcallLoopSink *self, GstElement *source)
{
  GST_OBJECT_LOCK (self);
  g_set_object (&self->source, GST_ECALL_LOOP_SRC (source));
  GST_OBJECT_UNLOCK (self);
}

static gboolean
find_source (GstEcallLoopSink *self)
{
  g_autoptr (GstElement) source = loop_find_partner (GST_ELEMENT (self), GST_TYPE_ECALL_LOOP_SRC);

  set_source (self, source);
  return source != NULL;
}

static GstStateChangeReturn
gst_ecall_loop_sink_change_state (GstElement *element, GstStateChange transition)
{
  GstEcallLoopSink *self = GST_ECALL_LOOP_SINK (element);

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED && !find_source (self))
    return GST_STATE_CHANGE_FAILURE;

  GST_OBJECT_LOCK (self);
  self->playing = GST_STATE_TRANSITION_NEXT (transition) == GST_STATE_PLAYING;
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED)
    self->eos_seqnum = GST_SEQNUM_INVALID;
  GST_OBJECT_UNLOCK (self);
  post_eos_if_due (self);

  GstStateChangeReturn outcome =
      GST_ELEMENT_CLASS (gst_ecall_loop_sink_parent_class)->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    set_source (self, NULL);
  return outcome;
}

static void
gst_ecall_loop_sink_finalize (GObject *object)
{
  GstEcallLoopSink *self = GST_ECALL_LOOP_SINK (object);

  g_free (self->loop);
  gst_clear_object (&self->source);
  G_OBJECT_CLASS (gst_ecall_loop_sink_parent_class)->finalize (object);
}

static void
gst_ecall_loop_sink_class_init (GstEcallLoopSinkClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  object_class->set_property = ecall_property_set_locked;
  object_class->get_property = ecall_property_get_locked;
  object_class->finalize = gst_ecall_loop_sink_finalize;
  element_class->change_state = gst_ecall_loop_sink_change_state;

  ecall_property_install (object_class, offsetof (GstEcallLoopSink, loop), loop_name_spec ());
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_set_static_metadata (element_class, "eCall loop sink", "Sink/Audio",
      "Hands its samples to an ecallloopsrc, to close a call into a ring", "The gst-ecall project");
}

static void
gst_ecall_loop_sink_init (GstEcallLoopSink *self)
{
  GstPad *pad = gst_pad_new_from_static_template (&sink_template, "sink");

  gst_pad_set_chain_function (pad, chain);
  gst_pad_set_event_function (pad, sink_event);
  gst_pad_set_query_function (pad, sink_query);
  gst_element_add_pad (GST_ELEMENT (self), pad);
  GST_OBJECT_FLAG_SET (self, GST_ELEMENT_FLAG_SINK);
}
