/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "pipeline.h"

#include <gst/app/gstappsink.h>
#include <gst/ecall/prelude.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/bench/fragment.h>

ECALL_DEBUG_CATEGORY ("ecallbench", "Playing, capturing and calibrating")

typedef struct {
  EcallSamplesFunc func;
  gpointer data;
} Tap;

static gboolean
set_raw_value (EcallPipeline *pipeline, const EcallRawValue *raw, GError **error)
{
  GstElement *element = ecall_pipeline_get (pipeline, raw->element);
  GParamSpec *property =
      element ? g_object_class_find_property (G_OBJECT_GET_CLASS (element), raw->property) : NULL;
  if (!property || property->value_type != G_TYPE_STRING) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "The value of %s is not UTF-8 text. Type it again", raw->property);
    return FALSE;
  }
  g_object_set (element, raw->property, raw->bytes, NULL);
  return TRUE;
}

EcallPipeline *
ecall_pipeline_new (const char *description, GError **error)
{
  GST_DEBUG ("pipeline: %s", description);
  if (!ecall_fragment_check (description, error))
    return NULL;
  g_autoptr (GError) cause = NULL;
  g_autofree char *text = g_strdup (description);
  g_autoptr (GArray) raws = ecall_fragment_extract_raw (&text);
  GstElement *element = gst_parse_launch_full (text, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &cause);
  if (!element) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING, "%s, in the pipeline \"%.1000s\"",
        cause ? cause->message : "There is a mistake", description);
    return NULL;
  }
  g_autoptr (EcallPipeline) pipeline = g_new0 (EcallPipeline, 1);
  pipeline->element = gst_object_ref_sink (element);
  pipeline->messages = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free);
  for (guint i = 0; i < raws->len; i++) {
    if (!set_raw_value (pipeline, &g_array_index (raws, EcallRawValue, i), error))
      return NULL;
  }
  return g_steal_pointer (&pipeline);
}

GstElement *
ecall_pipeline_get (EcallPipeline *pipeline, const char *name)
{
  if (!GST_IS_BIN (pipeline->element))
    return NULL;
  GstElement *element = gst_bin_get_by_name (GST_BIN (pipeline->element), name);
  if (element)
    gst_object_unref (element);
  return element;
}

void
ecall_pipeline_stop (EcallPipeline *pipeline)
{
  gst_element_set_state (pipeline->element, GST_STATE_NULL);
}

void
ecall_pipeline_free (EcallPipeline *pipeline)
{
  ecall_pipeline_stop (pipeline);
  gst_object_unref (pipeline->element);
  g_ptr_array_unref (pipeline->messages);
  g_free (pipeline);
}

/* "alsasrc device=hw:1", or just the kind of element. */
static char *
describe_source (GstObject *source)
{
  GstElementFactory *factory =
      GST_IS_ELEMENT (source) ? gst_element_get_factory (GST_ELEMENT (source)) : NULL;
  GParamSpec *property =
      factory ? g_object_class_find_property (G_OBJECT_GET_CLASS (source), "device") : NULL;
  g_autofree char *device = NULL;
  if (property && property->value_type == G_TYPE_STRING)
    g_object_get (source, "device", &device, NULL);
  return g_strconcat (
      factory ? GST_OBJECT_NAME (factory) : "GStreamer", device ? " device=" : NULL, device, NULL);
}

static void
convert_error (GstMessage *message, GError **error)
{
  g_autoptr (GError) cause = NULL;
  g_autofree char *debug = NULL;
  gst_message_parse_error (message, &cause, &debug);
  g_autofree char *source = describe_source (GST_MESSAGE_SRC (message));
  gboolean is_format = debug && g_strrstr (debug, "not-negotiated");
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED, "%s: %s", source,
      is_format ? "the elements agree on no rate, channel count and channel mask" : cause->message);
}

gboolean
ecall_pipeline_poll (EcallPipeline *pipeline, guint wait_ms, GError **error)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline->element);
  for (GstClockTime wait = wait_ms * GST_MSECOND;; wait = 0) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (bus, wait,
        GST_MESSAGE_ERROR | GST_MESSAGE_WARNING | GST_MESSAGE_EOS | GST_MESSAGE_ELEMENT |
            GST_MESSAGE_APPLICATION);
    if (!message)
      return TRUE;
    if (pipeline->on_message)
      pipeline->on_message (message, pipeline->message_data);
    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
      convert_error (message, error);
      return FALSE;
    }
    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS)
      pipeline->ended = TRUE;
    else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ELEMENT &&
        gst_message_get_structure (message))
      g_ptr_array_add (
          pipeline->messages, gst_structure_copy (gst_message_get_structure (message)));
  }
}

gboolean
ecall_pipeline_start (EcallPipeline *pipeline, GError **error)
{
  if (gst_element_set_state (pipeline->element, GST_STATE_PLAYING) != GST_STATE_CHANGE_FAILURE)
    return TRUE;
  if (ecall_pipeline_poll (pipeline, 0, error))
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED,
        "An element did not start, and gave no reason. GST_DEBUG=3 may show one");
  return FALSE;
}

gboolean
ecall_pipeline_run (EcallPipeline *pipeline, GCancellable *cancellable, GError **error)
{
  gboolean ok = ecall_pipeline_start (pipeline, error);
  while (ok && !pipeline->ended)
    ok = !g_cancellable_set_error_if_cancelled (cancellable, error) &&
        ecall_pipeline_poll (pipeline, ECALL_PIPELINE_POLL_MS, error);
  return ok;
}

static GstFlowReturn
on_sample (GstAppSink *sink, gpointer data)
{
  const Tap *tap = data;
  g_autoptr (GstSample) sample = gst_app_sink_pull_sample (sink);
  GstBuffer *buffer = sample ? gst_sample_get_buffer (sample) : NULL;
  GstMapInfo map;
  if (!buffer || !gst_buffer_map (buffer, &map, GST_MAP_READ))
    return GST_FLOW_OK;
  GstFlowReturn flow =
      tap->func ((const float *) map.data, map.size / sizeof (float), buffer, tap->data);
  gst_buffer_unmap (buffer, &map);
  return flow;
}

void
ecall_pipeline_tap (EcallPipeline *pipeline, const char *name, EcallSamplesFunc func, gpointer data)
{
  GstElement *sink = ecall_pipeline_get (pipeline, name);
  GstAppSinkCallbacks callbacks = { .new_sample = on_sample };
  Tap tap = { func, data };
  g_object_set (sink, "sync", FALSE, "enable-last-sample", FALSE, NULL);
  gst_app_sink_set_callbacks (
      GST_APP_SINK (sink), &callbacks, g_memdup2 (&tap, sizeof tap), g_free);
}
