/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "crashcall.h"

#include <gst/ecall/bench/fragment.h>
#include <gst/ecall/msd/msd.h>
#include <gst/ecall/report/fields.h>

char *
crash_source_describe_modem (const CrashSource *source, const char *role)
{
  char *fragment = g_strconcat ("ecallmodem ", source->modem, NULL);

  ecall_fragment_override (&fragment, "ecallmodem", role);
  /* A vehicle must not be told that bytes which are no MSD were accepted. */
  if (g_str_equal (role, "role=psap"))
    ecall_fragment_offer (&fragment, "confirm", "valid");
  return fragment;
}

CrashCall *
crash_call_new (GBytes *msd)
{
  CrashCall *call = g_new0 (CrashCall, 1);

  call->msd = msd ? g_bytes_ref (msd) : NULL;
  call->heard = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free);
  return call;
}

void
crash_call_free (CrashCall *call)
{
  g_clear_pointer (&call->msd, g_bytes_unref);
  g_ptr_array_unref (call->heard);
  g_free (call->recording);
  g_free (call->sha256);
  g_free (call->fault);
  g_free (call);
}

void
crash_call_pop_samples (GstAdapter *queue, gint16 *samples, gsize n_samples)
{
  gsize size = MIN (gst_adapter_available (queue), n_samples * sizeof *samples);

  memset (samples, 0, n_samples * sizeof *samples);
  if (size > 0) {
    gst_adapter_copy (queue, samples, 0, size);
    gst_adapter_flush (queue, size);
  }
}

const char *
crash_call_msd_hex (const GstStructure *structure)
{
  const GstStructure *details = ecall_field_structure (structure, "details");

  return details ? gst_structure_get_string (details, "msd-hex") : NULL;
}

void
crash_call_note_fault (CrashCall *call, const GError *fault)
{
  if (fault && !call->fault)
    call->fault = g_strdup (fault->message);
}

void
crash_call_note_message (GstMessage *message, gpointer data)
{
  CrashCall *call = data;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ELEMENT &&
      g_str_equal (GST_MESSAGE_SRC_NAME (message), CALL_MODEM)) {
    const GstStructure *structure = gst_message_get_structure (message);
    const char *hex = crash_call_msd_hex (structure);

    g_ptr_array_add (call->heard, gst_structure_copy (structure));
    if (hex && !call->msd)
      call->msd = gst_ecall_msd_parse_hex (hex, NULL);
  }
}

gboolean
crash_call_read_recording (CrashCall *call, const CrashSource *source, EcallWork *work,
    GCancellable *cancellable, GError **error)
{
  g_autofree char *modem = crash_source_describe_modem (source, "role=monitor");
  g_autofree char *description =
      g_strdup_printf ("filesrc name=recording ! decodebin ! " CALL_CONVERT " ! " CALL_CAPS
                       " ! %s name=" CALL_MODEM " ! fakesink",
          modem);
  g_autoptr (EcallPipeline) pipeline = ecall_pipeline_new (description, error);

  if (!pipeline)
    return FALSE;
  g_object_set (
      ecall_pipeline_get (pipeline, "recording"), "location", source->recording_path, NULL);
  pipeline->on_message = crash_call_note_message;
  pipeline->message_data = call;
  ecall_work_progress (work, "Reading the recording", 0, 0);
  if (!ecall_pipeline_run (pipeline, cancellable, error)) {
    g_autofree char *name = g_filename_display_name (source->recording_path);

    g_prefix_error (error, "cannot read %s: ", name);
    return FALSE;
  }
  call->recording = g_strdup (source->recording_path);
  return TRUE;
}
