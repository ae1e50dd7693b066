/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "crashcall.h"

#include <gst/ecall/report/fields.h>

Call
call_init (void)
{
  return (Call){ .heard = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free) };
}

void
call_clear (Call *call)
{
  g_clear_pointer (&call->msd, g_bytes_unref);
  g_ptr_array_unref (call->heard);
  g_free (call->recording);
  g_free (call->fault);
}

GstElement *
call_launch (const char *description, GError **error)
{
  GstElement *pipeline =
      gst_parse_launch_full (description, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error);

  return pipeline ? gst_object_ref_sink (pipeline) : NULL;
}

void
call_pipeline_free (CallPipeline *pipeline)
{
  gst_element_set_state (pipeline, GST_STATE_NULL);
  gst_object_unref (pipeline);
}

void
call_take_samples (GstAdapter *queue, gint16 *samples, gsize n_samples)
{
  gsize size = MIN (gst_adapter_available (queue), n_samples * sizeof *samples);

  memset (samples, 0, n_samples * sizeof *samples);
  if (size > 0) {
    gst_adapter_copy (queue, samples, 0, size);
    gst_adapter_flush (queue, size);
  }
}

const char *
call_msd_hex (const GstStructure *structure)
{
  const GstStructure *details = ecall_field_structure (structure, "details");

  return details ? gst_structure_get_string (details, "msd-hex") : NULL;
}

void
call_take_message (Call *call, GstMessage *message)
{
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR && !call->fault) {
    g_autoptr (GError) error = NULL;

    gst_message_parse_error (message, &error, NULL);
    call->fault = g_strdup_printf ("%s: %s", GST_MESSAGE_SRC_NAME (message), error->message);
  }
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ELEMENT &&
      g_str_equal (GST_MESSAGE_SRC_NAME (message), CALL_MODEM)) {
    const GstStructure *structure = gst_message_get_structure (message);
    const char *hex = call_msd_hex (structure);

    g_ptr_array_add (call->heard, gst_structure_copy (structure));
    if (hex && !call->msd)
      call->msd = gst_ecall_msd_parse_hex (hex, NULL);
  }
}

gboolean
call_read_recording (Call *call, const char *path, const char *modem, GError **error)
{
  g_autofree char *description =
      g_strdup_printf ("filesrc name=recording ! decodebin ! " CALL_CONVERT " ! " CALL_CAPS
                       " ! ecallmodem %s role=monitor name=" CALL_MODEM " ! fakesink",
          modem);
  g_autoptr (CallPipeline) pipeline = call_launch (description, error);

  if (!pipeline)
    return FALSE;

  g_autoptr (GstElement) source = gst_bin_get_by_name (GST_BIN (pipeline), "recording");
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);

  g_object_set (source, "location", path, NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (gboolean ended = FALSE; !ended && !call->fault;) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop (bus, GST_CLOCK_TIME_NONE);

    call_take_message (call, message);
    ended = GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS;
  }
  if (call->fault) {
    g_set_error (
        error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE, "cannot read %s: %s", path, call->fault);
    return FALSE;
  }
  call->recording = g_strdup (path);
  return TRUE;
}
