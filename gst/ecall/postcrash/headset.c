/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "headset.h"

#include <gst/app/app.h>

#define MONO_CAPS CALL_CAPS ",channels=1"
#define PATIENCE (2 * GST_SECOND)

typedef struct {
  CallPipeline *pipeline; /* NULL if the operator has no such device */
  GstElement *end; /* the appsink or appsrc in it */
  gboolean is_live;
} Device;

struct Headset {
  Device microphone, earpiece;
  GstAdapter *spoken;
};

static void
device_report (const Device *device, Call *call)
{
  if (device->pipeline) {
    g_autoptr (GstBus) bus = gst_element_get_bus (device->pipeline);
    g_autoptr (GstMessage) message = gst_bus_pop_filtered (bus, GST_MESSAGE_ERROR);

    if (message)
      call_take_message (call, message);
  }
}

static gboolean
device_start (Device *device, char *taken_description, GError **error)
{
  g_autofree char *description = taken_description;
  g_auto (Call) trial = call_init ();

  device->pipeline = call_launch (description, error);
  if (!device->pipeline)
    return FALSE;
  device->end = gst_bin_get_by_name (GST_BIN (device->pipeline), "post-crash-end");
  device->is_live =
      gst_element_set_state (device->pipeline, GST_STATE_PAUSED) == GST_STATE_CHANGE_NO_PREROLL;
  gst_element_set_state (device->pipeline, GST_STATE_PLAYING);
  gst_element_get_state (device->pipeline, NULL, NULL, PATIENCE);
  device_report (device, &trial);
  if (trial.fault)
    g_set_error_literal (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED, trial.fault);
  return !trial.fault;
}

static void
device_clear (Device *device)
{
  gst_clear_object (&device->end);
  g_clear_pointer (&device->pipeline, call_pipeline_free);
}

Headset *
headset_new (const char *source, const char *sink, GError **error)
{
  g_autoptr (Headset) headset = g_new0 (Headset, 1);

  headset->spoken = gst_adapter_new ();
  if (source &&
      !device_start (&headset->microphone,
          g_strdup_printf ("%s ! " CALL_CONVERT " ! " MONO_CAPS
                           " ! appsink name=post-crash-end sync=false max-buffers=50",
              source),
          error)) {
    g_prefix_error (error, "--operator-in: ");
    return NULL;
  }
  if (source)
    g_object_set (headset->microphone.end, "drop", headset->microphone.is_live, NULL);
  if (sink &&
      !device_start (&headset->earpiece,
          g_strdup_printf ("appsrc name=post-crash-end is-live=true format=time caps=" MONO_CAPS
                           " ! " CALL_CONVERT " ! %s",
              sink),
          error)) {
    g_prefix_error (error, "--operator-out: ");
    return NULL;
  }
  return g_steal_pointer (&headset);
}

void
headset_free (Headset *headset)
{
  if (headset->earpiece.end && GST_STATE (headset->earpiece.end) == GST_STATE_PLAYING) {
    g_autoptr (GstBus) bus = gst_element_get_bus (headset->earpiece.pipeline);

    gst_app_src_end_of_stream (GST_APP_SRC (headset->earpiece.end));
    g_autoptr (GstMessage) last G_GNUC_UNUSED =
        gst_bus_timed_pop_filtered (bus, PATIENCE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  }
  device_clear (&headset->microphone);
  device_clear (&headset->earpiece);
  g_object_unref (headset->spoken);
  g_free (headset);
}

/* A file is waited for, so that its words come out whole; a live microphone never is. */
static gboolean
take_speech (Headset *headset)
{
  const Device *microphone = &headset->microphone;
  g_autoptr (GstSample) sample = microphone->end
      ? gst_app_sink_try_pull_sample (
            GST_APP_SINK (microphone->end), microphone->is_live ? 0 : PATIENCE)
      : NULL;

  if (sample)
    gst_adapter_push (headset->spoken, gst_buffer_ref (gst_sample_get_buffer (sample)));
  return sample != NULL;
}

void
headset_idle (Headset *headset)
{
  while (headset->microphone.is_live && take_speech (headset))
    gst_adapter_clear (headset->spoken);
}

void
headset_exchange (Headset *headset, const gint16 *heard, gint16 *spoken, gsize n_samples)
{
  gsize size = n_samples * sizeof *heard;

  if (headset->earpiece.end)
    gst_app_src_push_buffer (
        GST_APP_SRC (headset->earpiece.end), gst_buffer_new_memdup (heard, size));
  while (gst_adapter_available (headset->spoken) < size && take_speech (headset))
    ;
  call_take_samples (headset->spoken, spoken, n_samples);
}

void
headset_report (Headset *headset, Call *call)
{
  device_report (&headset->microphone, call);
  device_report (&headset->earpiece, call);
}
