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
  g_free (call->source);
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

static void
note_msd (CrashCall *call, const GstStructure *structure)
{
  const char *hex = crash_call_msd_hex (structure);

  if (hex && !call->msd)
    call->msd = gst_ecall_msd_parse_hex (hex, NULL);
}

void
crash_call_note_message (GstMessage *message, gpointer data)
{
  CrashCall *call = data;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ELEMENT &&
      g_str_equal (GST_MESSAGE_SRC_NAME (message), CALL_MODEM)) {
    const GstStructure *structure = gst_message_get_structure (message);

    g_ptr_array_add (call->heard, gst_structure_copy (structure));
    note_msd (call, structure);
  }
}

gboolean
crash_call_read_recording (CrashCall *call, const CrashSource *source, EcallWork *work,
    GCancellable *cancellable, GError **error)
{
  g_autofree char *modem = crash_source_describe_modem (source, "role=monitor");
  CallRecording recording = source->recording;

  /* The MSD's version is a criterion of its own here. */
  recording.leeway = (SipLeeway){ .lowest_msd_version = 1, .timeout_s = SIP_DEFAULT_TIMEOUT_S };
  if (!call_recording_listen (&recording, modem, call->heard, &call->source, work,
          CALL_PROGRESS_SHARE, cancellable, error))
    return FALSE;
  for (guint i = 0; i < call->heard->len; i++)
    note_msd (call, call->heard->pdata[i]);
  call->recording = g_strdup (source->recording.path);
  return TRUE;
}
