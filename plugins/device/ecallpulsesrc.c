/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallpulsesrc
 *
 * Captures from PulseAudio or PipeWire as a bench must. Unlike pulsesrc, it gives the device's
 * channels in their own order and unmixed, and fails if the device does not exist or vanishes.
 *
 * |[
 * gst-launch-1.0 ecallpulsesrc device=NAME ! ecallinputs channels=10 ! fakesink
 * ]|
 */
#include "pulse.h"

#include <gst/base/gstpushsrc.h>

#define GST_TYPE_ECALL_PULSE_SRC (gst_ecall_pulse_src_get_type ())
G_DECLARE_FINAL_TYPE (GstEcallPulseSrc, gst_ecall_pulse_src, GST, ECALL_PULSE_SRC, GstPushSrc)

#define USUAL_RATE_HZ 48000

struct _GstEcallPulseSrc {
  GstPushSrc parent;
  PulseLink link;

  /* The streaming thread's. Times are a count of samples, so that no meter finds a false gap. */
  GstClockTime start_time;
  guint64 position;
};

G_DEFINE_FINAL_TYPE (GstEcallPulseSrc, gst_ecall_pulse_src, GST_TYPE_PUSH_SRC)
GST_ELEMENT_REGISTER_DECLARE (ecallpulsesrc);
GST_ELEMENT_REGISTER_DEFINE (
    ecallpulsesrc, "ecallpulsesrc", GST_RANK_NONE, GST_TYPE_ECALL_PULSE_SRC);

static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (PULSE_CAPS));

static PulseLink *
link_of (gpointer self)
{
  return &GST_ECALL_PULSE_SRC (self)->link;
}

static gboolean
start (GstBaseSrc *base)
{
  return pulse_link_open (link_of (base));
}

static gboolean
stop (GstBaseSrc *base)
{
  pulse_link_close (link_of (base));
  return TRUE;
}

static gboolean
unlock (GstBaseSrc *base)
{
  pulse_link_set_flushing (link_of (base), TRUE);
  return TRUE;
}

static gboolean
unlock_stop (GstBaseSrc *base)
{
  pulse_link_set_flushing (link_of (base), FALSE);
  return TRUE;
}

static GstCaps *
get_caps (GstBaseSrc *base, GstCaps *filter)
{
  return pulse_link_get_caps (link_of (base), GST_BASE_SRC_PAD (base), filter);
}

/* Left to itself, it gives all channels. */
static GstCaps *
fixate (GstBaseSrc *base, GstCaps *caps)
{
  GstCaps *fixed = gst_caps_make_writable (gst_caps_truncate (caps));
  GstStructure *structure = gst_caps_get_structure (fixed, 0);
  int channels = 0;

  gst_structure_fixate_field_nearest_int (structure, "rate", USUAL_RATE_HZ);
  gst_structure_fixate_field_nearest_int (structure, "channels", PA_CHANNELS_MAX);
  gst_structure_get_int (structure, "channels", &channels);
  if (channels > 2 && !gst_structure_has_field (structure, "channel-mask"))
    gst_structure_set (structure, "channel-mask", GST_TYPE_BITMASK, G_GUINT64_CONSTANT (0), NULL);
  return gst_caps_fixate (fixed);
}

static gboolean
set_caps (GstBaseSrc *base, GstCaps *caps)
{
  GstEcallPulseSrc *self = GST_ECALL_PULSE_SRC (base);

  self->position = 0;
  return pulse_link_set_caps (&self->link, caps);
}

static gboolean
query (GstBaseSrc *base, GstQuery *question)
{
  if (GST_QUERY_TYPE (question) != GST_QUERY_LATENCY)
    return GST_BASE_SRC_CLASS (gst_ecall_pulse_src_parent_class)->query (base, question);
  GST_OBJECT_LOCK (base);
  gst_query_set_latency (
      question, TRUE, link_of (base)->latency_us * GST_USECOND, GST_CLOCK_TIME_NONE);
  GST_OBJECT_UNLOCK (base);
  return TRUE;
}

static GstClockTime
time_of (const GstEcallPulseSrc *self, guint64 frames)
{
  return gst_util_uint64_scale_int (frames, GST_SECOND, self->link.info.rate);
}

static GstFlowReturn
create (GstPushSrc *base, GstBuffer **buffer)
{
  GstEcallPulseSrc *self = GST_ECALL_PULSE_SRC (base);
  const GstFlowReturn flow = pulse_link_read (&self->link, buffer);

  if (flow != GST_FLOW_OK)
    return flow;
  const guint64 frames = gst_buffer_get_size (*buffer) / (gsize) self->link.info.bpf;

  if (self->position == 0) {
    const GstClockTime now = gst_element_get_current_running_time (GST_ELEMENT (self));
    self->start_time = GST_CLOCK_TIME_IS_VALID (now) ? now - MIN (now, time_of (self, frames)) : 0;
  }
  GST_BUFFER_OFFSET (*buffer) = self->position;
  GST_BUFFER_PTS (*buffer) = self->start_time + time_of (self, self->position);
  GST_BUFFER_OFFSET_END (*buffer) = self->position += frames;
  GST_BUFFER_DURATION (*buffer) =
      self->start_time + time_of (self, self->position) - GST_BUFFER_PTS (*buffer);
  return GST_FLOW_OK;
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  const GstStateChangeReturn result =
      GST_ELEMENT_CLASS (gst_ecall_pulse_src_parent_class)->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED)
    pulse_link_pause_capture (link_of (element));
  return result;
}

static void
finalize (GObject *object)
{
  pulse_link_finalize (link_of (object));
  G_OBJECT_CLASS (gst_ecall_pulse_src_parent_class)->finalize (object);
}

static void
gst_ecall_pulse_src_class_init (GstEcallPulseSrcClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS (klass);

  G_OBJECT_CLASS (klass)->finalize = finalize;
  element_class->change_state = change_state;
  base_class->start = start;
  base_class->stop = stop;
  base_class->unlock = unlock;
  base_class->unlock_stop = unlock_stop;
  base_class->get_caps = get_caps;
  base_class->fixate = fixate;
  base_class->set_caps = set_caps;
  base_class->query = query;
  GST_PUSH_SRC_CLASS (klass)->create = create;
  pulse_link_install_properties (G_OBJECT_CLASS (klass), offsetof (GstEcallPulseSrc, link));
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "eCall PulseAudio source", "Source/Audio",
      "Captures one device's channels in their own order, and from no other device",
      "The gst-ecall project");
}

static void
gst_ecall_pulse_src_init (GstEcallPulseSrc *self)
{
  self->link.owner = GST_ELEMENT (self);
  self->link.captures = TRUE;
  gst_base_src_set_live (GST_BASE_SRC (self), TRUE);
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
}
