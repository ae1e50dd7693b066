/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallmodem
 *
 * The eCall in-band modem of 3GPP TS 26.267. As `ivs` or `psap` it takes the line's input and
 * gives the line's output, a 20 ms frame for a frame. As `monitor` it passes one or two channels
 * through and reads the call in them. Until `gst-ecall tables import` has been run it has stand-in
 * tables, and can exchange an MSD only with itself.
 *
 * |[
 * gst-launch-1.0 -q ecallloopsrc ! ecallmodem role=ivs msd=0123 ! gsmenc ! gsmdec \
 *   ! ecallmodem role=psap ! tee name=t ! ecallloopsink t. ! queue ! ecallreport stop-after=1
 * ]|
 *
 * Each thing heard is an `ecall-modem` message and downstream event, with `event` and `direction`
 * (strings), `time-s` (double) and `value` (int). Each transfer ends in an `ecall-result` with
 * `test=transfer`, whose `value` is the seconds from the burst's start to the decoded MSD.
 * docs/modem.md lists every field.
 *
 * It counts samples and ignores the timestamps between them. A GAP event counts as silence.
 */
#include "line.h"
#include "settings.h"

#include <gst/base/gstadapter.h>
#include <gst/ecall/call/call.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/property.h>

ECALL_DEBUG_CATEGORY ("ecallmodem", "The in-band modem element")

/* An IVS asks downstream with this whether a PSAP there reports the same transfer. */
#define PSAP_QUERY_NAME "ecall-psap"
#define STALL_TIME GST_SECOND
#define MAX_GAP_TIME (600 * GST_SECOND)
#define FRAME_TIME (INBAND_FRAME_SAMPLES * LINE_SAMPLE_TIME)

#define GST_TYPE_ECALL_MODEM (gst_ecall_modem_get_type ())
G_DECLARE_FINAL_TYPE (GstEcallModem, gst_ecall_modem, GST, ECALL_MODEM, GstElement)

struct _GstEcallModem {
  GstElement parent;
  GstPad *sinkpad, *srcpad;

  /* Under the object lock. */
  ModemProperties properties;
  GstEcallResult *result;
  GstClockID stall_watch;

  int requested; /* atomic */

  /* Under the sink pad's stream lock. */
  ModemSetup *setup;
  ModemCall *call;
  GstAdapter *adapter;
  GstSegment segment;
  int channels;
  GstClockTime next_pts;
  gboolean fed; /* since the stall watch last looked */
};

#define PROP_RESULT offsetof (GstEcallModem, result)

G_DEFINE_FINAL_TYPE (GstEcallModem, gst_ecall_modem, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DECLARE (ecallmodem);
GST_ELEMENT_REGISTER_DEFINE (ecallmodem, "ecallmodem", GST_RANK_NONE, GST_TYPE_ECALL_MODEM);

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE (
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (LINE_CAPS ("[1, 2]")));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE (
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (LINE_CAPS ("[1, 2]")));

static CallRole
get_role (GstEcallModem *self)
{
  GST_OBJECT_LOCK (self);
  CallRole role = self->properties.role;
  GST_OBJECT_UNLOCK (self);
  return role;
}

/* NULL while stopping, when only the bus can still be reached. */
static GstPad *
live_srcpad (GstEcallModem *self)
{
  return gst_pad_is_active (self->srcpad) ? self->srcpad : NULL;
}

static void
on_event (gpointer user, const GstStructure *event)
{
  gst_ecall_modem_event_publish (event, user, live_srcpad (user));
}

static gboolean
feeds_a_psap (GstEcallModem *self)
{
  g_autoptr (GstQuery) query =
      gst_query_new_custom (GST_QUERY_CUSTOM, gst_structure_new_empty (PSAP_QUERY_NAME));

  return gst_pad_peer_query (self->srcpad, query);
}

/* A closed loop gives one result for one transfer: the PSAP's. */
static void
on_result (gpointer user, const GstEcallResult *result, gboolean timed_out)
{
  GstEcallModem *self = user;

  GST_OBJECT_LOCK (self);
  g_clear_pointer (&self->result, gst_ecall_result_free);
  self->result = gst_ecall_result_copy (result);
  GST_OBJECT_UNLOCK (self);
  if (self->setup->role != CALL_ROLE_IVS || timed_out || !feeds_a_psap (self))
    gst_ecall_result_publish (result, user, live_srcpad (self));
  else
    GST_INFO_OBJECT (self, "leaving the result to the PSAP downstream");
}

static void
on_warning (gpointer user, const char *text)
{
  GST_ELEMENT_WARNING (user, STREAM, DECODE, ("%s", text), (NULL));
}

static gboolean
ensure_call (GstEcallModem *self, GstClockTime pts)
{
  if (self->call)
    return TRUE;
  if (self->channels == 0 || (self->channels > 1 && self->setup->role != CALL_ROLE_MONITOR)) {
    GST_ELEMENT_ERROR (self, CORE, NEGOTIATION,
        ("The input must be 16-bit audio at 8000 Hz, and mono unless role=monitor."), (NULL));
    return FALSE;
  }

  gboolean timed = self->segment.format == GST_FORMAT_TIME && GST_CLOCK_TIME_IS_VALID (pts);
  GstClockTime origin =
      timed ? gst_segment_to_stream_time (&self->segment, GST_FORMAT_TIME, pts) : 0;

  GST_INFO_OBJECT (self, "a call begins at %" GST_TIME_FORMAT ", as %s", GST_TIME_ARGS (origin),
      call_role_name (self->setup->role));
  self->next_pts = timed ? pts : 0;
  self->call = modem_call_new (self->setup, self->channels,
      GST_CLOCK_TIME_IS_VALID (origin) ? (double) origin / GST_SECOND : 0,
      (CallListener){ on_event, on_result, on_warning, self });
  if (!self->call)
    GST_ELEMENT_ERROR (self, RESOURCE, NO_SPACE_LEFT, ("There is not enough memory."), (NULL));
  return self->call != NULL;
}

/* The output follows the input's timestamps where it has them. */
static void
stamp (GstEcallModem *self, GstBuffer *out, GstClockTime pts, guint64 bytes_after_pts)
{
  if (GST_CLOCK_TIME_IS_VALID (pts))
    self->next_pts = pts + bytes_after_pts / sizeof (gint16) * LINE_SAMPLE_TIME;
  GST_BUFFER_PTS (out) = self->next_pts;
  GST_BUFFER_DURATION (out) = gst_buffer_get_size (out) / sizeof (gint16) * LINE_SAMPLE_TIME;
  self->next_pts += GST_BUFFER_DURATION (out);
}

/* Runs the modem on up to a frame from the adapter. */
static GstFlowReturn
process_frame (GstEcallModem *self)
{
  gint16 frame[2 * INBAND_FRAME_SAMPLES] = { 0 };
  gsize sample_bytes = self->channels * sizeof *frame;
  gsize samples = MIN (gst_adapter_available (self->adapter) / sample_bytes, INBAND_FRAME_SAMPLES);
  guint64 distance;
  GstClockTime pts = gst_adapter_prev_pts (self->adapter, &distance);

  if (samples == 0)
    return GST_FLOW_OK;
  gst_adapter_copy (self->adapter, frame, 0, samples * sample_bytes);
  gst_adapter_flush (self->adapter, samples * sample_bytes);
  if (g_atomic_int_compare_and_exchange (&self->requested, TRUE, FALSE))
    modem_call_request (self->call);
  modem_call_process (self->call, frame, (int) samples);
  if (self->setup->role == CALL_ROLE_MONITOR)
    return GST_FLOW_OK;

  GstBuffer *out = gst_buffer_new_memdup (frame, samples * sample_bytes);

  stamp (self, out, pts, distance);
  return gst_pad_push (self->srcpad, out);
}

static GstFlowReturn
feed (GstEcallModem *self, GstBuffer *buffer)
{
  GstFlowReturn flow = ensure_call (self, GST_BUFFER_PTS (buffer)) ? GST_FLOW_OK : GST_FLOW_ERROR;

  self->fed = TRUE;
  gst_adapter_push (self->adapter, gst_buffer_ref (buffer));
  while (flow == GST_FLOW_OK &&
      gst_adapter_available (self->adapter) >= self->channels * LINE_FRAME_BYTES)
    flow = process_frame (self);
  return flow;
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstEcallModem *self = GST_ECALL_MODEM (parent);
  GstFlowReturn flow = feed (self, buffer);

  if (flow == GST_FLOW_OK && self->setup->role == CALL_ROLE_MONITOR)
    return gst_pad_push (self->srcpad, buffer);
  gst_buffer_unref (buffer);
  return flow;
}

/* A lost packet must not shift the timing, nor stop the transmitter. True if it was filled. */
static gboolean
fill_gap (GstEcallModem *self, GstEvent *event)
{
  GstClockTime pts, duration;

  gst_event_parse_gap (event, &pts, &duration);
  if (self->channels == 0 || duration > MAX_GAP_TIME)
    return FALSE;

  gsize bytes =
      (duration + LINE_SAMPLE_TIME / 2) / LINE_SAMPLE_TIME * self->channels * sizeof (gint16);
  g_autoptr (GstBuffer) silence = gst_buffer_new_allocate (NULL, bytes, NULL);

  gst_buffer_memset (silence, 0, 0, bytes);
  GST_BUFFER_PTS (silence) = pts;
  feed (self, silence);
  return TRUE;
}

/* Without `complete`, the stream was broken off, and only an MSD that has arrived is reported. */
static void
end_call (GstEcallModem *self, gboolean complete)
{
  if (self->call && complete) {
    process_frame (self);
    modem_call_finish (self->call);
  } else if (self->call) {
    modem_call_settle (self->call);
  }
  g_clear_pointer (&self->call, modem_call_free);
  gst_adapter_clear (self->adapter);
}

static void
set_caps (GstEcallModem *self, GstEvent *event)
{
  GstCaps *caps;
  int channels = 0;

  gst_event_parse_caps (event, &caps);
  gst_structure_get_int (gst_caps_get_structure (caps, 0), "channels", &channels);
  if (channels != self->channels)
    end_call (self, TRUE);
  self->channels = channels;
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstEcallModem *self = GST_ECALL_MODEM (parent);

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS:
      set_caps (self, event);
      return gst_pad_push_event (self->srcpad, event);
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment (event, &self->segment);
      break;
    case GST_EVENT_GAP:
      if (fill_gap (self, event) && self->setup->role != CALL_ROLE_MONITOR) {
        gst_event_unref (event);
        return TRUE;
      }
      break;
    case GST_EVENT_EOS:
      end_call (self, TRUE);
      break;
    case GST_EVENT_FLUSH_STOP:
      end_call (self, FALSE);
      break;
    default:
      break;
  }
  return gst_pad_event_default (pad, parent, event);
}

static gboolean
query_caps (GstEcallModem *self, GstPad *pad, GstQuery *query)
{
  g_autoptr (GstCaps) ours = gst_pad_get_pad_template_caps (pad);
  GstCaps *filter;

  ours = gst_caps_make_writable (ours);
  if (get_role (self) != CALL_ROLE_MONITOR)
    gst_caps_set_simple (ours, "channels", G_TYPE_INT, 1, NULL);
  gst_query_parse_caps (query, &filter);

  g_autoptr (GstCaps) wanted =
      gst_caps_intersect_full (filter ? filter : ours, ours, GST_CAPS_INTERSECT_FIRST);
  g_autoptr (GstCaps) caps =
      gst_pad_peer_query_caps (pad == self->sinkpad ? self->srcpad : self->sinkpad, wanted);

  gst_query_set_caps_result (query, caps);
  return TRUE;
}

static void
add_frame_latency (GstQuery *query)
{
  GstClockTime min, max;
  gboolean live;

  gst_query_parse_latency (query, &live, &min, &max);
  gst_query_set_latency (
      query, live, min + FRAME_TIME, GST_CLOCK_TIME_IS_VALID (max) ? max + FRAME_TIME : max);
}

static gboolean
answer_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstEcallModem *self = GST_ECALL_MODEM (parent);
  const GstStructure *structure = gst_query_get_structure (query);

  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS)
    return query_caps (self, pad, query);
  if (structure && gst_structure_has_name (structure, PSAP_QUERY_NAME) &&
      get_role (self) == CALL_ROLE_PSAP)
    return TRUE;
  if (!gst_pad_query_default (pad, parent, query))
    return FALSE;
  if (GST_QUERY_TYPE (query) == GST_QUERY_LATENCY && get_role (self) != CALL_ROLE_MONITOR)
    add_frame_latency (query);
  return TRUE;
}

static gboolean
is_live (GstEcallModem *self)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  gboolean live = FALSE;

  if (gst_pad_peer_query (self->sinkpad, query))
    gst_query_parse_latency (query, &live, NULL, NULL);
  return live;
}

/* When the far end of an RTP call hangs up, the input just stops. The result must come anyway. */
static void
check_for_stall (GstElement *element, gpointer unused)
{
  GstEcallModem *self = GST_ECALL_MODEM (element);

  if (!GST_PAD_STREAM_TRYLOCK (self->sinkpad))
    return;
  if (!self->fed && self->call && modem_call_owes_result (self->call) && is_live (self))
    modem_call_settle (self->call);
  self->fed = FALSE;
  GST_PAD_STREAM_UNLOCK (self->sinkpad);
}

static gboolean
on_stall_watch (GstClock *clock, GstClockTime time, GstClockID id, gpointer element)
{
  gst_element_call_async (element, check_for_stall, NULL, NULL);
  return TRUE;
}

static void
watch_for_stalls (GstEcallModem *self, gboolean watch)
{
  g_autoptr (GstClock) clock = gst_system_clock_obtain ();
  GstClockID id = NULL;

  if (watch) {
    id = gst_clock_new_periodic_id (clock, gst_clock_get_time (clock) + STALL_TIME, STALL_TIME);
    gst_clock_id_wait_async (id, on_stall_watch, gst_object_ref (self), gst_object_unref);
  }
  GST_OBJECT_LOCK (self);
  GstClockID old = self->stall_watch;
  self->stall_watch = id;
  GST_OBJECT_UNLOCK (self);
  if (old) {
    gst_clock_id_unschedule (old);
    gst_clock_id_unref (old);
  }
}

static gboolean
start (GstEcallModem *self)
{
  g_autoptr (GError) error = NULL;

  GST_OBJECT_LOCK (self);
  ModemProperties properties = self->properties;
  msd_properties_copy (&properties.content, &self->properties.content);
  g_clear_pointer (&self->result, gst_ecall_result_free);
  GST_OBJECT_UNLOCK (self);

  g_clear_pointer (&self->setup, modem_setup_free);
  self->setup = modem_setup_new (G_OBJECT (self), &properties, &error);
  msd_properties_clear (&properties.content);
  if (!self->setup) {
    GST_ELEMENT_ERROR (self, RESOURCE, SETTINGS, ("%s", error->message), (NULL));
    return FALSE;
  }
  self->channels = 0;
  gst_segment_init (&self->segment, GST_FORMAT_UNDEFINED);
  return TRUE;
}

static void
stop (GstEcallModem *self)
{
  GST_PAD_STREAM_LOCK (self->sinkpad);
  end_call (self, FALSE);
  GST_PAD_STREAM_UNLOCK (self->sinkpad);
  g_atomic_int_set (&self->requested, FALSE);
}

static GstStateChangeReturn
gst_ecall_modem_change_state (GstElement *element, GstStateChange transition)
{
  GstEcallModem *self = GST_ECALL_MODEM (element);

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED && !start (self))
    return GST_STATE_CHANGE_FAILURE;
  watch_for_stalls (self, GST_STATE_TRANSITION_NEXT (transition) == GST_STATE_PLAYING);

  GstStateChangeReturn outcome =
      GST_ELEMENT_CLASS (gst_ecall_modem_parent_class)->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    stop (self);
  return outcome;
}

static void
request (GstEcallModem *self)
{
  g_atomic_int_set (&self->requested, TRUE);
}

static void
gst_ecall_modem_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstEcallModem *self = GST_ECALL_MODEM (object);

  GST_OBJECT_LOCK (self);
  if (id == PROP_RESULT)
    g_value_set_boxed (value, self->result ? gst_ecall_result_get_structure (self->result) : NULL);
  else
    ecall_property_get (object, id, value);
  GST_OBJECT_UNLOCK (self);
}

static void
gst_ecall_modem_finalize (GObject *object)
{
  GstEcallModem *self = GST_ECALL_MODEM (object);

  msd_properties_clear (&self->properties.content);
  g_clear_pointer (&self->result, gst_ecall_result_free);
  g_clear_pointer (&self->setup, modem_setup_free);
  g_object_unref (self->adapter);
  G_OBJECT_CLASS (gst_ecall_modem_parent_class)->finalize (object);
}

static void
gst_ecall_modem_class_init (GstEcallModemClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  object_class->set_property = ecall_property_set_locked;
  object_class->get_property = gst_ecall_modem_get_property;
  object_class->finalize = gst_ecall_modem_finalize;
  element_class->change_state = gst_ecall_modem_change_state;

  modem_properties_install (object_class, offsetof (GstEcallModem, properties));
  g_object_class_install_property (object_class, PROP_RESULT,
      g_param_spec_boxed ("result", "Result",
          "The result of the last transfer, as an ecall-result structure", GST_TYPE_STRUCTURE,
          G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));

  /**
   * GstEcallModem::request:
   *
   * Makes an idle PSAP ask for the MSD, or for it again, as its operator would.
   */
  g_signal_new_class_handler ("request", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK (request), NULL, NULL, NULL, G_TYPE_NONE, 0);

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "eCall in-band modem",
      "Filter/Analyzer/Audio", "Sends or receives an MSD in a voice call, or monitors the call",
      "The gst-ecall project");
}

static void
gst_ecall_modem_init (GstEcallModem *self)
{
  self->adapter = gst_adapter_new ();
  self->sinkpad = gst_pad_new_from_static_template (&sink_template, "sink");
  self->srcpad = gst_pad_new_from_static_template (&src_template, "src");
  gst_pad_set_chain_function (self->sinkpad, chain);
  gst_pad_set_event_function (self->sinkpad, sink_event);
  gst_pad_set_query_function (self->sinkpad, answer_query);
  gst_pad_set_query_function (self->srcpad, answer_query);
  gst_element_add_pad (GST_ELEMENT (self), self->sinkpad);
  gst_element_add_pad (GST_ELEMENT (self), self->srcpad);
}
