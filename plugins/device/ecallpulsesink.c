/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallpulsesink
 *
 * Plays on PulseAudio or PipeWire as a bench must. Unlike pulsesink, it feeds the device's channels
 * in their own order and unmixed, and fails if the device does not exist or vanishes. The device
 * sets the pace, so no sample is dropped or added to follow a clock.
 *
 * |[
 * gst-launch-1.0 audiotestsrc ! ecalloutputs channel=9 ! ecallpulsesink device=NAME
 * ]|
 */
#include "pulse.h"

#include <gst/base/gstbasesink.h>

#define GST_TYPE_ECALL_PULSE_SINK (gst_ecall_pulse_sink_get_type ())
G_DECLARE_FINAL_TYPE (GstEcallPulseSink, gst_ecall_pulse_sink, GST, ECALL_PULSE_SINK, GstBaseSink)

struct _GstEcallPulseSink {
  GstBaseSink parent;
  PulseLink link;
};

G_DEFINE_FINAL_TYPE (GstEcallPulseSink, gst_ecall_pulse_sink, GST_TYPE_BASE_SINK)
GST_ELEMENT_REGISTER_DECLARE (ecallpulsesink);
GST_ELEMENT_REGISTER_DEFINE (
    ecallpulsesink, "ecallpulsesink", GST_RANK_NONE, GST_TYPE_ECALL_PULSE_SINK);

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (PULSE_CAPS));

static PulseLink *
link_of (gpointer self)
{
  return &GST_ECALL_PULSE_SINK (self)->link;
}

static gboolean
start (GstBaseSink *base)
{
  return pulse_link_open (link_of (base));
}

static gboolean
stop (GstBaseSink *base)
{
  pulse_link_close (link_of (base));
  return TRUE;
}

static gboolean
unlock (GstBaseSink *base)
{
  pulse_link_set_flushing (link_of (base), TRUE);
  return TRUE;
}

static gboolean
unlock_stop (GstBaseSink *base)
{
  pulse_link_set_flushing (link_of (base), FALSE);
  return TRUE;
}

static GstCaps *
get_caps (GstBaseSink *base, GstCaps *filter)
{
  return pulse_link_get_caps (link_of (base), GST_BASE_SINK_PAD (base), filter);
}

static gboolean
set_caps (GstBaseSink *base, GstCaps *caps)
{
  return pulse_link_set_caps (link_of (base), caps);
}

/* A pause interrupts the writing, which goes on from there afterwards. */
static GstFlowReturn
render (GstBaseSink *base, GstBuffer *buffer)
{
  PulseLink *link = link_of (base);
  GstFlowReturn flow;
  GstMapInfo map;
  gsize done = 0;

  if (link->info.bpf == 0 || !gst_buffer_map (buffer, &map, GST_MAP_READ))
    return GST_FLOW_NOT_NEGOTIATED;
  do
    flow = pulse_link_write (link, map.data, map.size / (gsize) link->info.bpf, &done);
  while (flow == GST_FLOW_FLUSHING && (flow = gst_base_sink_wait_preroll (base)) == GST_FLOW_OK);
  gst_buffer_unmap (buffer, &map);
  return flow;
}

static GstFlowReturn
wait_event (GstBaseSink *base, GstEvent *event)
{
  GstFlowReturn flow =
      GST_BASE_SINK_CLASS (gst_ecall_pulse_sink_parent_class)->wait_event (base, event);

  if (flow != GST_FLOW_OK || GST_EVENT_TYPE (event) != GST_EVENT_EOS)
    return flow;
  do
    flow = pulse_link_drain (link_of (base));
  while (flow == GST_FLOW_FLUSHING && (flow = gst_base_sink_wait_preroll (base)) == GST_FLOW_OK);
  return flow;
}

static void
finalize (GObject *object)
{
  pulse_link_finalize (link_of (object));
  G_OBJECT_CLASS (gst_ecall_pulse_sink_parent_class)->finalize (object);
}

static void
gst_ecall_pulse_sink_class_init (GstEcallPulseSinkClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSinkClass *base_class = GST_BASE_SINK_CLASS (klass);

  G_OBJECT_CLASS (klass)->finalize = finalize;
  base_class->start = start;
  base_class->stop = stop;
  base_class->unlock = unlock;
  base_class->unlock_stop = unlock_stop;
  base_class->get_caps = get_caps;
  base_class->set_caps = set_caps;
  base_class->render = render;
  base_class->wait_event = wait_event;
  pulse_link_install_properties (G_OBJECT_CLASS (klass), offsetof (GstEcallPulseSink, link));
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_set_static_metadata (element_class, "eCall PulseAudio sink", "Sink/Audio",
      "Plays on one device's channels in their own order, and on no other device",
      "The gst-ecall project");
}

static void
gst_ecall_pulse_sink_init (GstEcallPulseSink *self)
{
  self->link.owner = GST_ELEMENT (self);
  gst_base_sink_set_sync (GST_BASE_SINK (self), FALSE);
}
