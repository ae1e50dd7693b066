/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "headset.h"

#include <gst/app/app.h>
#include <gst/ecall/bench/device.h>

#define MONO_CAPS CALL_CAPS ",channels=1"
#define PATIENCE (2 * GST_SECOND)

typedef struct {
  EcallPipeline *pipeline; /* NULL if the operator has no such device */
  GstElement *end; /* the appsink or appsrc in it */
  gboolean is_live;
} HeadsetDevice;

struct Headset {
  HeadsetDevice microphone, earpiece;
  GstAdapter *spoken;
};

static void
device_report (const HeadsetDevice *device, CrashCall *call)
{
  g_autoptr (GError) fault = NULL;

  if (device->pipeline && !ecall_pipeline_poll (device->pipeline, 0, &fault))
    crash_call_note_fault (call, fault);
}

/* Frees @owned_description. */
static gboolean
device_start (HeadsetDevice *device, char *owned_description, GError **error)
{
  g_autofree char *description = owned_description;

  device->pipeline = ecall_pipeline_new (description, error);
  if (!device->pipeline)
    return FALSE;
  device->end = ecall_pipeline_get (device->pipeline, "post-crash-end");
  device->is_live = gst_element_set_state (device->pipeline->element, GST_STATE_PAUSED) ==
      GST_STATE_CHANGE_NO_PREROLL;
  if (!ecall_pipeline_start (device->pipeline, error))
    return FALSE;
  gst_element_get_state (device->pipeline->element, NULL, NULL, PATIENCE);
  return ecall_pipeline_poll (device->pipeline, 0, error);
}

/* Lets the earpiece play what it has, and close its file if it writes one. */
static void
drain (const HeadsetDevice *earpiece)
{
  gint64 deadline_us = g_get_monotonic_time () + PATIENCE / GST_USECOND;

  gst_app_src_end_of_stream (GST_APP_SRC (earpiece->end));
  while (!earpiece->pipeline->ended && g_get_monotonic_time () < deadline_us &&
      ecall_pipeline_poll (earpiece->pipeline, ECALL_PIPELINE_POLL_MS, NULL))
    ;
}

Headset *
headset_new (const char *microphone, const char *earpiece, GError **error)
{
  g_autofree char *source = microphone ? ecall_device_describe_source (microphone, "") : NULL;
  g_autofree char *sink = earpiece ? ecall_device_describe_sink (earpiece, "") : NULL;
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
  if (headset->earpiece.end && GST_STATE (headset->earpiece.end) == GST_STATE_PLAYING)
    drain (&headset->earpiece);
  g_clear_pointer (&headset->microphone.pipeline, ecall_pipeline_free);
  g_clear_pointer (&headset->earpiece.pipeline, ecall_pipeline_free);
  g_object_unref (headset->spoken);
  g_free (headset);
}

/* A file is waited for, so that its words come out whole; a live microphone never is. */
static gboolean
pull_speech (Headset *headset)
{
  const HeadsetDevice *microphone = &headset->microphone;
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
  while (headset->microphone.is_live && pull_speech (headset))
    gst_adapter_clear (headset->spoken);
}

void
headset_exchange (Headset *headset, const gint16 *heard, gint16 *spoken, gsize n_samples)
{
  gsize size = n_samples * sizeof *heard;

  if (headset->earpiece.end)
    gst_app_src_push_buffer (
        GST_APP_SRC (headset->earpiece.end), gst_buffer_new_memdup (heard, size));
  while (gst_adapter_available (headset->spoken) < size && pull_speech (headset))
    ;
  crash_call_pop_samples (headset->spoken, spoken, n_samples);
}

void
headset_report (Headset *headset, CrashCall *call)
{
  device_report (&headset->microphone, call);
  device_report (&headset->earpiece, call);
}
