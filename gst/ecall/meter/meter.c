/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GstEcallMeter as an element: pads, events, states and signals. */
#include "stream.h"
#include "wavparse.h"

#include <gst/ecall/util/graph.h>

/* Asks the meters upstream for the store of a channel. */
#define STORE_QUERY "ecall-store"

G_DEFINE_ABSTRACT_TYPE (GstEcallMeter, gst_ecall_meter, GST_TYPE_ELEMENT)

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE (
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (ECALL_STREAM_CAPS));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE (
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (ECALL_STREAM_CAPS));

static GType store_type;

/**
 * gst_ecall_meter_get_result:
 * @meter: a meter
 *
 * Gives the `result` property as a typed result. Any thread may call it.
 *
 * Returns: (transfer full) (nullable): the last result since the meter started or was reset
 */
GstEcallResult *
gst_ecall_meter_get_result (GstEcallMeter *meter)
{
  g_return_val_if_fail (GST_ECALL_IS_METER (meter), NULL);

  GST_OBJECT_LOCK (meter);
  GstEcallResult *result = meter->result ? gst_ecall_result_copy (meter->result) : NULL;
  GST_OBJECT_UNLOCK (meter);
  return result;
}

static void
set_result (GstEcallMeter *meter, const GstEcallResult *result)
{
  GST_OBJECT_LOCK (meter);
  g_clear_pointer (&meter->result, gst_ecall_result_free);
  meter->result = result ? gst_ecall_result_copy (result) : NULL;
  GST_OBJECT_UNLOCK (meter);
}

static void
post_error (GstEcallMeter *meter, const GError *error)
{
  const GstResourceError code = error->code == GST_ECALL_ERROR_FILE ? GST_RESOURCE_ERROR_OPEN_READ
                                                                    : GST_RESOURCE_ERROR_SETTINGS;

  gst_element_message_full (GST_ELEMENT (meter), GST_MESSAGE_ERROR, GST_RESOURCE_ERROR, code,
      g_strdup (error->message), NULL, __FILE__, GST_FUNCTION, __LINE__);
}

/* Releases the stream lock, then analyses and posts what came of the work under it. Takes @error.
 * Results go downstream by @srcpad, if given. */
static void
unlock_and_publish (GstEcallMeter *meter, GError *error, GstPad *srcpad)
{
  EcallStream *stream = meter->stream;
  GQueue windows = stream->collector.closed, progress = stream->progress_due;

  g_queue_init (&stream->collector.closed);
  g_queue_init (&stream->progress_due);
  stream->failed |= error != NULL;
  g_mutex_unlock (&meter->stream_lock);

  for (GstStructure *structure; (structure = g_queue_pop_head (&progress));)
    gst_element_post_message (
        GST_ELEMENT (meter), gst_message_new_element (GST_OBJECT (meter), structure));
  for (EcallWindow *window; (window = g_queue_pop_head (&windows));) {
    g_autoptr (GstEcallResult) result = ecall_window_analyse (window);
    ecall_window_free (window);
    if (result) {
      GST_CAT_INFO_OBJECT (((GstEcallMeterClass *) G_OBJECT_GET_CLASS (meter))->debug, meter,
          "%s: %s, %g", gst_ecall_result_get_test (result),
          gst_ecall_verdict_get_name (gst_ecall_result_get_verdict (result)),
          gst_ecall_result_get_value (result));
      set_result (meter, result);
      g_object_notify (G_OBJECT (meter), "result");
      gst_ecall_result_publish (result, GST_ELEMENT (meter), srcpad);
    }
  }
  if (error) {
    g_usleep (ECALL_LAUNCH_RACE_US);
    post_error (meter, error);
    g_error_free (error);
  }
}

static gboolean
is_live (GstEcallMeter *meter)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  gboolean live = FALSE;

  if (gst_pad_peer_query (meter->sinkpad, query))
    gst_query_parse_latency (query, &live, NULL, NULL);
  return live;
}

/* Only the streaming thread calls it. */
static void
examine_source (GstEcallMeter *meter)
{
  g_autoptr (GArray) doubts = ecall_doubts_new ();
  const gboolean unseen = ecall_wavparse_examine (meter->sinkpad, doubts);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&meter->stream_lock);

  ecall_doubts_add_all (meter->stream->collector.doubts, doubts);
  meter->stream->watches_words = unseen;
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstEcallMeter *meter = GST_ECALL_METER (parent);
  EcallStream *stream = meter->stream;
  /* Only this thread changes "flowing". */
  const gboolean live = stream->flowing ? stream->collector.live : is_live (meter);
  GError *error = NULL;

  if (!stream->flowing && !live)
    examine_source (meter);
  g_mutex_lock (&meter->stream_lock);
  stream->collector.live = live;
  const gboolean taken = !stream->failed && ecall_stream_add_buffer (stream, buffer, &error);
  unlock_and_publish (meter, error, meter->srcpad);
  if (taken)
    return gst_pad_push (meter->srcpad, buffer);
  gst_buffer_unref (buffer);
  return GST_FLOW_ERROR;
}

static void
take_event (EcallStream *stream, GstEvent *event, GError **error)
{
  GstCaps *caps;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_STREAM_START:
      ecall_collector_change_source (&stream->collector);
      break;
    case GST_EVENT_CUSTOM_DOWNSTREAM_STICKY:
      ecall_doubts_add_event (stream->collector.doubts, event);
      break;
    case GST_EVENT_CAPS:
      gst_event_parse_caps (event, &caps);
      stream->failed = !ecall_stream_set_caps (stream, caps, error);
      break;
    case GST_EVENT_SEGMENT:
      /* Pieces that are joined on purpose, as by concat, each start their timestamps afresh. */
      stream->flowing = FALSE;
      break;
    case GST_EVENT_GAP:
      ecall_collector_note_gap (&stream->collector, "the source has no data");
      break;
    case GST_EVENT_FLUSH_STOP:
      ecall_stream_flush (stream);
      break;
    case GST_EVENT_EOS:
      if (!stream->failed)
        ecall_collector_finish (&stream->collector);
      break;
    default:
      break;
  }
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstEcallMeter *meter = GST_ECALL_METER (parent);
  GError *error = NULL;

  if (GST_EVENT_IS_SERIALIZED (event)) {
    g_mutex_lock (&meter->stream_lock);
    /* The pads are active for a moment before the start, and after the stop. */
    if (meter->stream) {
      take_event (meter->stream, event, &error);
      unlock_and_publish (meter, error, meter->srcpad);
    } else {
      g_mutex_unlock (&meter->stream_lock);
    }
  }
  return gst_pad_event_default (pad, parent, event);
}

static EcallSampleStore *
borrow_store (guint channel, gpointer data)
{
  GstEcallMeter *meter = data;
  g_autoptr (GstQuery) query = gst_query_new_custom (
      GST_QUERY_CUSTOM, gst_structure_new (STORE_QUERY, "channel", G_TYPE_UINT, channel, NULL));
  EcallSampleStore *store = NULL;

  if (gst_pad_peer_query (meter->sinkpad, query))
    gst_structure_get (gst_query_get_structure (query), "store", store_type, &store, NULL);
  return store;
}

static gboolean
src_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstEcallMeter *meter = GST_ECALL_METER (parent);
  const GstStructure *structure = gst_query_get_structure (query);
  EcallSampleStore *store = NULL;
  guint channel;

  if (GST_QUERY_TYPE (query) == GST_QUERY_CUSTOM && structure &&
      gst_structure_has_name (structure, STORE_QUERY) &&
      gst_structure_get_uint (structure, "channel", &channel)) {
    g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&meter->stream_lock);
    store = meter->stream ? ecall_collector_lend (&meter->stream->collector, channel) : NULL;
  }
  if (!store)
    return gst_pad_query_default (pad, parent, query);
  gst_structure_set (gst_query_writable_structure (query), "store", store_type, store, NULL);
  ecall_sample_store_unref (store);
  return TRUE;
}

static void
finish (GstEcallMeter *meter)
{
  /* In PAUSED a sink may hold the stream, and an event would wait behind it for ever. */
  GST_OBJECT_LOCK (meter);
  const gboolean flows =
      GST_STATE (meter) == GST_STATE_PLAYING && GST_STATE_TARGET (meter) == GST_STATE_PLAYING;
  GST_OBJECT_UNLOCK (meter);

  g_mutex_lock (&meter->stream_lock);
  if (!meter->stream || meter->stream->failed) {
    g_mutex_unlock (&meter->stream_lock);
    return;
  }
  ecall_collector_finish (&meter->stream->collector);
  unlock_and_publish (meter, NULL, flows ? meter->srcpad : NULL);
}

static void
reset (GstEcallMeter *meter)
{
  g_mutex_lock (&meter->stream_lock);
  if (meter->stream)
    ecall_collector_restart (&meter->stream->collector);
  g_mutex_unlock (&meter->stream_lock);
  set_result (meter, NULL);
}

static void
replace_stream (GstEcallMeter *meter, EcallStream *stream)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&meter->stream_lock);

  g_clear_pointer (&meter->stream, ecall_stream_free);
  meter->stream = stream;
}

static gboolean
start (GstEcallMeter *meter)
{
  g_autoptr (GError) error = NULL;
  EcallSetup *setup = ecall_setup_new (meter, &error);

  set_result (meter, NULL);
  if (!setup) {
    post_error (meter, error);
    return FALSE;
  }
  EcallStream *stream = ecall_stream_new (setup);
  stream->collector.borrow = borrow_store;
  stream->collector.borrow_data = meter;
  replace_stream (meter, stream);
  return TRUE;
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstEcallMeter *meter = GST_ECALL_METER (element);

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED && !start (meter))
    return GST_STATE_CHANGE_FAILURE;
  const GstStateChangeReturn outcome =
      GST_ELEMENT_CLASS (gst_ecall_meter_parent_class)->change_state (element, transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    replace_stream (meter, NULL);
  return outcome;
}

static void
finalize (GObject *object)
{
  GstEcallMeter *meter = GST_ECALL_METER (object);

  g_clear_pointer (&meter->stream, ecall_stream_free);
  g_clear_pointer (&meter->result, gst_ecall_result_free);
  ecall_meter_clear_settings (&meter->settings);
  g_mutex_clear (&meter->stream_lock);
  G_OBJECT_CLASS (gst_ecall_meter_parent_class)->finalize (object);
}

static GstPad *
add_pad (GstEcallMeter *meter, GstStaticPadTemplate *template)
{
  GstPad *pad = gst_pad_new_from_static_template (template, template->name_template);

  GST_PAD_SET_PROXY_CAPS (pad);
  GST_PAD_SET_PROXY_ALLOCATION (pad);
  gst_element_add_pad (GST_ELEMENT (meter), pad);
  return pad;
}

static void
gst_ecall_meter_init (GstEcallMeter *meter)
{
  g_mutex_init (&meter->stream_lock);
  meter->sinkpad = add_pad (meter, &sink_template);
  meter->srcpad = add_pad (meter, &src_template);
  gst_pad_set_chain_function (meter->sinkpad, chain);
  gst_pad_set_event_function (meter->sinkpad, sink_event);
  gst_pad_set_query_function (meter->srcpad, src_query);
}

static void
gst_ecall_meter_class_init (GstEcallMeterClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  G_OBJECT_CLASS (klass)->finalize = finalize;
  ecall_meter_install_properties (G_OBJECT_CLASS (klass));
  element_class->change_state = change_state;
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  ecall_meter_log_analyses ();
  store_type = g_boxed_type_register_static ("GstEcallSampleStore",
      (GBoxedCopyFunc) ecall_sample_store_ref, (GBoxedFreeFunc) ecall_sample_store_unref);

  /**
   * GstEcallMeter::finish:
   * @meter: the meter
   *
   * Ends the window now. When the signal returns, the result is in `result` and on the bus.
   */
  g_signal_new_class_handler ("finish", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK (finish), NULL, NULL, NULL, G_TYPE_NONE, 0);

  /**
   * GstEcallMeter::reset:
   * @meter: the meter
   *
   * Drops what was collected and the last result, and counts `start-s` from the next buffer.
   */
  g_signal_new_class_handler ("reset", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK (reset), NULL, NULL, NULL, G_TYPE_NONE, 0);
}
