/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallsip
 *
 * One end of an eCall over SIP (RFC 8147, 3GPP TS 24.229): the emergency centre (`psap`) or the
 * vehicle (`ivs`). It sends its input to the other end and gives what it hears from there, a 20 ms
 * frame for a frame, and silence while there is no call. It judges the other end by a checklist.
 *
 * It belongs on a lab network, behind an IMS core or a network simulator. Never give a live
 * emergency service as `peer`.
 *
 * |[
 * gst-launch-1.0 -q audiotestsrc ! ecallsip listen=127.0.0.1:25060 calls=1 idle-s=2 ! ecallreport \
 *   audiotestsrc ! ecallsip role=ivs peer=127.0.0.1:25060 calls=1 ! fakesink
 * ]|
 *
 * Events and results come as those of ecallmodem do. Each MSD is a result with `details.msd-hex`.
 * docs/sip.md lists every field.
 *
 * A live input sets the pace of the call. Any other is held to the pipeline's clock.
 */
#include "properties.h"

#include <gst/audio/audio.h>
#include <gst/base/gstadapter.h>
#include <gst/ecall/sip/endpoint.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/property.h>

ECALL_DEBUG_CATEGORY ("ecallsip", "One end of an eCall over SIP")

#define FRAME_TIME (RTP_FRAME_US * GST_USECOND)
#define MAX_GAP_TIME (600 * GST_SECOND)
#define VOICE_CAPS \
  "audio/x-raw, format=" GST_AUDIO_NE (S16) ", layout=interleaved, rate={8000, 16000}, channels=1"

#define GST_TYPE_ECALL_SIP (gst_ecall_sip_get_type ())
G_DECLARE_FINAL_TYPE (GstEcallSip, gst_ecall_sip, GST, ECALL_SIP, GstElement)

struct _GstEcallSip {
  GstElement parent;
  GstPad *sinkpad, *srcpad;

  /* Under the object lock. The endpoint changes only while no data flows. */
  SipProperties properties;
  GstEcallResult *result;
  SipEndpoint *endpoint;
  gboolean is_flushing;
  GCond flush;

  /* Under the sink pad's stream lock. */
  SipSettings *settings;
  GstAdapter *adapter;
  GstSegment segment;
  int rate_hz;
  gboolean has_begun, is_live;
  GstClockTime next_pts;
};

enum {
  PROP_ADDRESS = 1,
  PROP_CALL,
  PROP_RESULT,
};

G_DEFINE_FINAL_TYPE (GstEcallSip, gst_ecall_sip, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DECLARE (ecallsip);
GST_ELEMENT_REGISTER_DEFINE (ecallsip, "ecallsip", GST_RANK_NONE, GST_TYPE_ECALL_SIP);

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (VOICE_CAPS));
static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (VOICE_CAPS));

/* @srcpad is NULL while stopping, when only the bus can still be reached. */
static void
publish_findings (GstEcallSip *self, GstPad *srcpad)
{
  for (GstStructure *finding; (finding = sip_endpoint_pop_finding (self->endpoint));
       gst_structure_free (finding)) {
    if (!gst_structure_has_name (finding, GST_ECALL_RESULT_NAME)) {
      gst_ecall_modem_event_publish (finding, GST_ELEMENT (self), srcpad);
      continue;
    }

    g_autoptr (GstEcallResult) result = gst_ecall_result_new_from_structure (finding);
    GST_OBJECT_LOCK (self);
    g_clear_pointer (&self->result, gst_ecall_result_free);
    self->result = gst_ecall_result_copy (result);
    GST_OBJECT_UNLOCK (self);
    gst_ecall_result_publish (result, GST_ELEMENT (self), srcpad);
  }
}

/* Waits until the frame that ends at @end is due, and returns that time on the monotonic clock. A
 * frame that is late keeps its time, so a stall changes no delay. */
static gint64
wait_for_frame (GstEcallSip *self, GstClockTime end)
{
  const GstClockTime running = self->segment.format == GST_FORMAT_TIME
      ? gst_segment_to_running_time (&self->segment, GST_FORMAT_TIME, end)
      : end;
  g_autoptr (GstClock) clock = gst_element_get_clock (GST_ELEMENT (self));
  gint64 due_us = g_get_monotonic_time () + RTP_FRAME_US;

  if (clock && GST_STATE (self) == GST_STATE_PLAYING && GST_CLOCK_TIME_IS_VALID (running)) {
    const GstClockTimeDiff early = GST_CLOCK_DIFF (
        gst_clock_get_time (clock), gst_element_get_base_time (GST_ELEMENT (self)) + running);

    /* The limit keeps the call going if a sound card's clock stands still. */
    due_us = g_get_monotonic_time () + MIN (early / (gint64) GST_USECOND, 2 * RTP_FRAME_US);
  }
  GST_OBJECT_LOCK (self);
  while (!self->is_flushing && g_cond_wait_until (&self->flush, GST_OBJECT_GET_LOCK (self), due_us))
    ;
  GST_OBJECT_UNLOCK (self);
  return due_us;
}

static gsize
frame_bytes (const GstEcallSip *self)
{
  return self->rate_hz / SPEECH_FRAMES_PER_S * sizeof (gint16);
}

static GstClockTime
time_of_bytes (const GstEcallSip *self, guint64 bytes)
{
  return gst_util_uint64_scale (bytes, FRAME_TIME, frame_bytes (self));
}

/* The last sample of a live buffer is of the time at which it came. */
static GstFlowReturn
process_frame (GstEcallSip *self, gint64 arrival_us)
{
  guint64 distance;
  const GstClockTime pts = gst_adapter_prev_pts (self->adapter, &distance);
  gint16 *frame = gst_adapter_take (self->adapter, frame_bytes (self));
  const GstClockTime behind = time_of_bytes (self, gst_adapter_available (self->adapter));

  if (GST_CLOCK_TIME_IS_VALID (pts))
    self->next_pts = pts + time_of_bytes (self, distance);
  sip_endpoint_exchange (self->endpoint, frame, self->rate_hz,
      self->is_live ? arrival_us - (gint64) (behind / GST_USECOND)
                    : wait_for_frame (self, self->next_pts + FRAME_TIME));

  GstBuffer *out = gst_buffer_new_wrapped (frame, frame_bytes (self));
  GST_BUFFER_PTS (out) = self->next_pts;
  GST_BUFFER_DURATION (out) = FRAME_TIME;
  self->next_pts += FRAME_TIME;

  const GstFlowReturn flow = gst_pad_push (self->srcpad, out);
  publish_findings (self, self->srcpad);
  return flow;
}

static gboolean
is_upstream_live (GstEcallSip *self)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  gboolean is_live = FALSE;

  if (gst_pad_peer_query (self->sinkpad, query))
    gst_query_parse_latency (query, &is_live, NULL, NULL);
  return is_live;
}

static void
end_calls (GstEcallSip *self, GstPad *srcpad)
{
  sip_endpoint_close (self->endpoint);
  publish_findings (self, srcpad);
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstEcallSip *self = GST_ECALL_SIP (parent);
  const gint64 arrival_us = g_get_monotonic_time ();
  GstFlowReturn flow = self->rate_hz ? GST_FLOW_OK : GST_FLOW_NOT_NEGOTIATED;

  if (!self->has_begun)
    self->is_live = is_upstream_live (self);
  self->has_begun = TRUE;
  gst_adapter_push (self->adapter, buffer);
  while (flow == GST_FLOW_OK && gst_adapter_available (self->adapter) >= frame_bytes (self)) {
    flow = process_frame (self, arrival_us);
    if (flow == GST_FLOW_OK && sip_endpoint_is_done (self->endpoint)) {
      end_calls (self, self->srcpad);
      gst_pad_push_event (self->srcpad, gst_event_new_eos ());
      flow = GST_FLOW_EOS;
    }
  }
  return flow;
}

/* The call goes on through a gap, with silence. */
static gboolean
fill_gap (GstEcallSip *self, GstEvent *event)
{
  GstClockTime pts, duration;

  gst_event_parse_gap (event, &pts, &duration);
  if (self->rate_hz == 0 || duration > MAX_GAP_TIME)
    return FALSE;

  const gsize bytes =
      gst_util_uint64_scale_round (duration, self->rate_hz, GST_SECOND) * sizeof (gint16);
  GstBuffer *silence = gst_buffer_new_allocate (NULL, bytes, NULL);

  gst_buffer_memset (silence, 0, 0, bytes);
  GST_BUFFER_PTS (silence) = pts;
  chain (self->sinkpad, GST_OBJECT (self), silence);
  gst_event_unref (event);
  return TRUE;
}

static void
set_flushing (GstEcallSip *self, gboolean is_flushing)
{
  GST_OBJECT_LOCK (self);
  self->is_flushing = is_flushing;
  g_cond_signal (&self->flush);
  GST_OBJECT_UNLOCK (self);
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstEcallSip *self = GST_ECALL_SIP (parent);
  GstCaps *caps;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS:
      gst_event_parse_caps (event, &caps);
      gst_structure_get_int (gst_caps_get_structure (caps, 0), "rate", &self->rate_hz);
      break;
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment (event, &self->segment);
      break;
    case GST_EVENT_GAP:
      if (fill_gap (self, event))
        return TRUE;
      break;
    case GST_EVENT_EOS:
      end_calls (self, self->srcpad);
      break;
    case GST_EVENT_FLUSH_START:
      set_flushing (self, TRUE);
      break;
    case GST_EVENT_FLUSH_STOP:
      set_flushing (self, FALSE);
      gst_adapter_clear (self->adapter);
      break;
    default:
      break;
  }
  return gst_pad_event_default (pad, parent, event);
}

/* What is heard comes in real time, whatever the input is. A frame is whole only at its end, and a
 * sink needs another to play without gaps. */
static gboolean
src_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstClockTime min = 0, max = GST_CLOCK_TIME_NONE;
  gboolean is_live = FALSE;

  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return gst_pad_query_default (pad, parent, query);
  if (gst_pad_query_default (pad, parent, query))
    gst_query_parse_latency (query, &is_live, &min, &max);
  gst_query_set_latency (query, TRUE, (is_live ? min : 2 * FRAME_TIME) + FRAME_TIME,
      is_live && GST_CLOCK_TIME_IS_VALID (max) ? max + FRAME_TIME : GST_CLOCK_TIME_NONE);
  return TRUE;
}

static gboolean
start (GstEcallSip *self)
{
  g_autoptr (GError) error = NULL;
  SipProperties properties;

  GST_OBJECT_LOCK (self);
  sip_properties_copy (&properties, &self->properties);
  g_clear_pointer (&self->result, gst_ecall_result_free);
  GST_OBJECT_UNLOCK (self);

  g_autoptr (SipSettings) settings = sip_settings_new (G_OBJECT (self), &properties, &error);
  SipEndpoint *endpoint = settings ? sip_endpoint_new (settings, &error) : NULL;
  sip_properties_clear (&properties);
  if (!endpoint) {
    GST_ELEMENT_ERROR (self, RESOURCE, SETTINGS, ("%s", error->message), (NULL));
    return FALSE;
  }
  self->settings = g_steal_pointer (&settings);
  self->rate_hz = 0;
  self->next_pts = 0;
  self->has_begun = FALSE;
  gst_segment_init (&self->segment, GST_FORMAT_UNDEFINED);
  GST_OBJECT_LOCK (self);
  self->endpoint = endpoint;
  self->is_flushing = FALSE;
  GST_OBJECT_UNLOCK (self);
  GST_INFO_OBJECT (self, "listening on %s", sip_endpoint_get_address (endpoint));
  return TRUE;
}

static void
stop (GstEcallSip *self)
{
  if (!self->endpoint)
    return;
  end_calls (self, NULL);
  GST_OBJECT_LOCK (self);
  SipEndpoint *endpoint = g_steal_pointer (&self->endpoint);
  GST_OBJECT_UNLOCK (self);
  sip_endpoint_free (endpoint);
  g_clear_pointer (&self->settings, sip_settings_free);
  gst_adapter_clear (self->adapter);
}

static GstStateChangeReturn
gst_ecall_sip_change_state (GstElement *element, GstStateChange transition)
{
  GstEcallSip *self = GST_ECALL_SIP (element);

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED && !start (self))
    return GST_STATE_CHANGE_FAILURE;
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    set_flushing (self, TRUE);

  GstStateChangeReturn outcome =
      GST_ELEMENT_CLASS (gst_ecall_sip_parent_class)->change_state (element, transition);

  if (GST_STATE_TRANSITION_NEXT (transition) <= GST_STATE_READY)
    stop (self);
  return outcome;
}

static void
order (GstEcallSip *self, gpointer what)
{
  GST_OBJECT_LOCK (self);
  if (self->endpoint)
    sip_endpoint_order (self->endpoint, GPOINTER_TO_INT (what));
  GST_OBJECT_UNLOCK (self);
}

static void
add_action (GstEcallSipClass *klass, const char *name, SipOrder what)
{
  g_signal_newv (name, G_TYPE_FROM_CLASS (klass), G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION,
      g_cclosure_new (G_CALLBACK (order), GINT_TO_POINTER (what), NULL), NULL, NULL, NULL,
      G_TYPE_NONE, 0, NULL);
}

static void
gst_ecall_sip_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstEcallSip *self = GST_ECALL_SIP (object);

  GST_OBJECT_LOCK (self);
  if (id == PROP_ADDRESS)
    g_value_set_string (value, self->endpoint ? sip_endpoint_get_address (self->endpoint) : NULL);
  else if (id == PROP_CALL)
    g_value_take_boxed (value, self->endpoint ? sip_endpoint_describe (self->endpoint) : NULL);
  else if (id == PROP_RESULT)
    g_value_set_boxed (value, self->result ? gst_ecall_result_get_structure (self->result) : NULL);
  else
    ecall_property_get (object, id, value);
  GST_OBJECT_UNLOCK (self);
}

static void
gst_ecall_sip_finalize (GObject *object)
{
  GstEcallSip *self = GST_ECALL_SIP (object);

  sip_properties_clear (&self->properties);
  g_clear_pointer (&self->result, gst_ecall_result_free);
  g_object_unref (self->adapter);
  g_cond_clear (&self->flush);
  G_OBJECT_CLASS (gst_ecall_sip_parent_class)->finalize (object);
}

static void
gst_ecall_sip_class_init (GstEcallSipClass *klass)
{
  static const GParamFlags readable = G_PARAM_READABLE | G_PARAM_STATIC_STRINGS;
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  sip_stack_prepare ();
  object_class->set_property = ecall_property_set_locked;
  object_class->get_property = gst_ecall_sip_get_property;
  object_class->finalize = gst_ecall_sip_finalize;
  element_class->change_state = gst_ecall_sip_change_state;

  sip_properties_install (object_class, offsetof (GstEcallSip, properties));
  g_object_class_install_property (object_class, PROP_ADDRESS,
      g_param_spec_string ("address", "Address",
          "The ADDRESS:PORT that it listens on, once it does", NULL, readable));
  g_object_class_install_property (object_class, PROP_CALL,
      g_param_spec_boxed ("call", "Call",
          "The state, the codec and the packets of the current call", GST_TYPE_STRUCTURE,
          readable));
  g_object_class_install_property (object_class, PROP_RESULT,
      g_param_spec_boxed (
          "result", "Result", "The last ecall-result", GST_TYPE_STRUCTURE, readable));

  /**
   * GstEcallSip::dial:
   *
   * An IVS makes a new eCall. A PSAP calls back its last caller, or else `peer`.
   */
  add_action (klass, "dial", SIP_ORDER_DIAL);
  /**
   * GstEcallSip::hang-up:
   *
   * Ends every call. It goes on listening.
   */
  add_action (klass, "hang-up", SIP_ORDER_HANG_UP);
  /**
   * GstEcallSip::request:
   *
   * Makes a PSAP ask for a new MSD, as its operator would.
   */
  add_action (klass, "request", SIP_ORDER_REQUEST_MSD);
  /**
   * GstEcallSip::resync:
   *
   * Brings the jitter buffer back to `jitter-buffer-ms`, from which the two ends' clocks drift.
   */
  add_action (klass, "resync", SIP_ORDER_RESYNC);

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "eCall over SIP", "Filter/Network/Audio",
      "Is the PSAP or the IVS of an eCall over SIP, on a lab network", "The gst-ecall project");
}

static void
gst_ecall_sip_init (GstEcallSip *self)
{
  g_cond_init (&self->flush);
  self->adapter = gst_adapter_new ();
  self->sinkpad = gst_pad_new_from_static_template (&sink_template, "sink");
  self->srcpad = gst_pad_new_from_static_template (&src_template, "src");
  gst_pad_set_chain_function (self->sinkpad, chain);
  gst_pad_set_event_function (self->sinkpad, sink_event);
  gst_pad_set_query_function (self->srcpad, src_query);
  GST_PAD_SET_PROXY_CAPS (self->sinkpad);
  GST_PAD_SET_PROXY_CAPS (self->srcpad);
  gst_element_add_pad (GST_ELEMENT (self), self->sinkpad);
  gst_element_add_pad (GST_ELEMENT (self), self->srcpad);
}
