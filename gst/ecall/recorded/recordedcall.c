/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "recordedcall.h"

#include "listen.h"

#include <gst/ecall/bench/fragment.h>
#include <gst/ecall/report/keep.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/settings.h>

struct _GstEcallRecordedCall {
  GstEcallJob parent;
  CallRecording recording;
  char *out_dir, *modem;
  GstEcallReport *report;
};

G_DEFINE_TYPE (GstEcallRecordedCall, gst_ecall_recorded_call, GST_ECALL_TYPE_JOB)

static gboolean
check_location (const GstEcallRecordedCall *call, GError **error)
{
  if (!call->recording.path)
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "Set location to a sound file or a packet capture.");
  return call->recording.path != NULL;
}

static gpointer
prepare (GstEcallJob *job, GError **error)
{
  GstEcallRecordedCall *call = GST_ECALL_RECORDED_CALL (job);

  g_clear_object (&call->report);
  return check_location (call, error) ? ecall_settings_twin (job) : NULL;
}

/* Returns how many there are. */
static guint
add_results (GstEcallReport *report, const GPtrArray *heard, gboolean of_sip)
{
  guint count = 0;

  for (guint i = 0; i < heard->len; i++) {
    if (gst_structure_has_name (heard->pdata[i], GST_ECALL_RESULT_NAME) &&
        call_result_is_of_sip (heard->pdata[i]) == of_sip) {
      g_autoptr (GstEcallResult) result = gst_ecall_result_new_from_structure (heard->pdata[i]);

      gst_ecall_report_add_result (report, result);
      count++;
    }
  }
  return count;
}

/* Programs take the first result for the modem's, so those of SIP come after. */
static void
add_heard (GstEcallReport *report, const GPtrArray *heard)
{
  const guint transfers = add_results (report, heard, FALSE);

  for (guint i = 0; i < heard->len; i++) {
    if (gst_structure_has_name (heard->pdata[i], GST_ECALL_MODEM_EVENT_NAME))
      gst_ecall_report_add_event (report, heard->pdata[i]);
  }
  if (transfers + add_results (report, heard, TRUE) > 0)
    return;

  g_autoptr (GstEcallResult) result = gst_ecall_result_new ("call", "signal", NULL, "TS 26.267");
  gst_ecall_result_set_title (result, "Modem signal");
  gst_ecall_result_set_invalid (result,
      "The recording has no signal of the in-band modem, and no eCall in SIP. Record the call from "
      "its start.");
  gst_ecall_report_add_result (report, result);
}

static GstEcallReport *
new_report (const char *path, const char *source, const GPtrArray *heard)
{
  GstEcallReport *report = gst_ecall_report_new ();
  g_autofree char *name = g_filename_display_basename (path);
  g_autofree char *sha256 = ecall_file_sha256 (path, NULL);

  gst_ecall_report_set_title (report, "Recorded call");
  gst_ecall_report_set_note (report, "Call", source);
  if (sha256)
    gst_ecall_report_add_recording (report, name, sha256);
  add_heard (report, heard);
  return report;
}

static gboolean
work_on (EcallWork *work, gpointer state, GCancellable *cancellable, GError **error)
{
  GstEcallRecordedCall *twin = state;
  g_autoptr (GPtrArray) heard =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free);
  g_autofree char *modem = g_strconcat ("ecallmodem ", twin->modem, NULL);
  g_autofree char *source = NULL;

  ecall_fragment_override (&modem, "ecallmodem", "role=monitor");
  if (!call_recording_listen (&twin->recording, modem, heard, &source, work, 1, cancellable, error))
    return FALSE;
  ecall_work_notice (work, "Call: %s.", source);
  twin->report = new_report (twin->recording.path, source, heard);
  ecall_work_progress (work, "Done", 1, 0);
  return !twin->out_dir ||
      (ecall_report_keep_earlier (twin->out_dir, NULL, work, error) &&
          gst_ecall_report_save_all (twin->report, twin->out_dir, error));
}

static void
conclude (GstEcallJob *job, gpointer state)
{
  g_autoptr (GstEcallRecordedCall) twin = state;

  GST_ECALL_RECORDED_CALL (job)->report = g_steal_pointer (&twin->report);
}

static void
dispose (GObject *object)
{
  ecall_settings_clear (object);
  g_clear_object (&GST_ECALL_RECORDED_CALL (object)->report);
  G_OBJECT_CLASS (gst_ecall_recorded_call_parent_class)->dispose (object);
}

#define FIELD(name) offsetof (GstEcallRecordedCall, name)

/**
 * GstEcallRecordedCall:location:
 *
 * The sound file or packet capture that holds the call.
 */

/**
 * GstEcallRecordedCall:out-dir:
 *
 * The folder that receives the reports. With %NULL, none are written.
 */

/**
 * GstEcallRecordedCall:call:
 *
 * Which call of a packet capture to read, counted from 1. Leave it at 0 if there is only one.
 */

/**
 * GstEcallRecordedCall:ports:
 *
 * The UDP ports that a captured call's two streams go to, such as "5004,5006". With %NULL, the
 * streams are paired by their addresses.
 */

/**
 * GstEcallRecordedCall:channels:
 *
 * The one or two channels of a sound file that hold the call, counted from 0, such as "2,3". With
 * %NULL, they are found by their modem signals.
 */

/**
 * GstEcallRecordedCall:modem:
 *
 * Properties for the `ecallmodem` that hears the call, as "PROPERTY=VALUE ...". Its `expect-`
 * properties hold for an MSD in SIP too.
 */

/**
 * GstEcallRecordedCall:behind-gateway:
 *
 * Whether a gateway lies between the vehicle and the point of capture. It may have rewritten the
 * Request-URI and the codecs of an eCall over SIP, so faults there only warn.
 */

/**
 * GstEcallRecordedCall:lowest-msd-version:
 *
 * The oldest version that passes for an MSD in SIP. The EU asks for 3.
 */

/**
 * GstEcallRecordedCall:timeout-s:
 *
 * After how many seconds an ACK, a response or a new MSD is overdue in an eCall over SIP.
 */

static void
gst_ecall_recorded_call_class_init (GstEcallRecordedCallClass *class)
{
  static const EcallJobStages stages = { prepare, work_on, conclude };
  GObjectClass *object_class = G_OBJECT_CLASS (class);

  GST_ECALL_JOB_CLASS (class)->stages = &stages;
  object_class->dispose = dispose;
  ecall_settings_init_class (object_class);
  ecall_settings_add_text (
      object_class, FIELD (recording.path), "location", "The sound file or packet capture");
  ecall_settings_add_text (
      object_class, FIELD (out_dir), "out-dir", "The folder for the reports; NULL to write none");
  ecall_settings_add_text (
      object_class, FIELD (modem), "modem", "\"PROPERTY=VALUE ...\" for ecallmodem");
  call_recording_install_choice (object_class, FIELD (recording));
  sip_leeway_install (object_class, FIELD (recording.leeway),
      G_PARAM_READWRITE | G_PARAM_CONSTRUCT | G_PARAM_STATIC_STRINGS);
}

static void
gst_ecall_recorded_call_init (GstEcallRecordedCall *call)
{
}

/**
 * gst_ecall_recorded_call_new:
 * @path: (type filename): a sound file or a packet capture
 *
 * Makes a reader of that file. Run it as any #GstEcallJob.
 *
 * Returns: (transfer full): the job
 */
GstEcallRecordedCall *
gst_ecall_recorded_call_new (const char *path)
{
  return g_object_new (GST_ECALL_TYPE_RECORDED_CALL, "location", path, NULL);
}

/**
 * gst_ecall_recorded_call_list_calls:
 * @call: a recorded call
 * @error: return location for the reason why the file shows no call
 *
 * Reads a capture, and describes its calls. The first has the number 1 in
 * #GstEcallRecordedCall:call. It waits until the whole file is read.
 *
 * Returns: (transfer full) (array zero-terminated=1): a line for each call, and none for a sound
 *   file; %NULL on an error
 */
char **
gst_ecall_recorded_call_list_calls (GstEcallRecordedCall *call, GError **error)
{
  g_return_val_if_fail (GST_ECALL_IS_RECORDED_CALL (call), NULL);
  return check_location (call, error) ? call_recording_list_calls (&call->recording, error) : NULL;
}

/**
 * gst_ecall_recorded_call_get_report:
 * @call: a recorded call
 *
 * Gets the verdicts and the events of the last run, even if they could not be saved.
 *
 * Returns: (transfer none) (nullable): the report; %NULL unless the file was read to its end
 */
GstEcallReport *
gst_ecall_recorded_call_get_report (GstEcallRecordedCall *call)
{
  g_return_val_if_fail (GST_ECALL_IS_RECORDED_CALL (call), NULL);
  return call->report;
}
