/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Measures the send direction of a WAV file, takes the results from the bus, and saves a report.
 *
 *   cc measure.c $(pkg-config --cflags --libs gstreamer-ecall-1.0) -o measure
 *   ./measure send.wav send.html
 */
#include <gst/ecall/ecall.h>

#define METERS "p1140delay test=send ! freqmask test=send"

static void
print_result (const GstEcallResult *result)
{
  g_autofree char *title = gst_ecall_result_get_title (result);
  GstEcallVerdict verdict = gst_ecall_result_get_verdict (result);

  g_print ("%s %s: %s, ", gst_ecall_result_get_clause (result), title,
      gst_ecall_verdict_get_name (verdict));
  if (verdict == GST_ECALL_VERDICT_INVALID)
    g_print ("%s\n", gst_ecall_result_get_reason (result));
  else
    g_print ("%.2f %s\n", gst_ecall_result_get_value (result), gst_ecall_result_get_unit (result));
}

static gboolean
collect (GstBus *bus, GstEcallReport *report, GError **error)
{
  for (;;) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop (bus, GST_CLOCK_TIME_NONE);
    g_autoptr (GstEcallResult) result = gst_ecall_result_from_message (message);

    if (result) {
      print_result (result);
      gst_ecall_report_add_result (report, result);
    } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
      gst_message_parse_error (message, error, NULL);
      return FALSE;
    } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS) {
      return TRUE;
    }
  }
}

static gboolean
measure (const char *path, GstEcallReport *report, GError **error)
{
  g_autoptr (GstElement) pipeline = gst_parse_launch_full (
      "ecallfilesrc name=file ! " METERS " ! fakesink", NULL, GST_PARSE_FLAG_FATAL_ERRORS, error);
  if (!pipeline)
    return FALSE;

  g_autoptr (GstElement) file = gst_bin_get_by_name (GST_BIN (pipeline), "file");
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  g_object_set (file, "location", path, NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  gboolean finished = collect (bus, report, error);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return finished;
}

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);
  if (argc != 3) {
    g_printerr ("Usage: %s RECORDING.wav REPORT.html\n", argv[0]);
    return 2;
  }

  g_autoptr (GstEcallReport) report = gst_ecall_report_new ();
  g_autoptr (GError) error = NULL;
  if (!measure (argv[1], report, &error) || !gst_ecall_report_save (report, argv[2], &error)) {
    g_printerr ("%s\n", error->message);
    return 2;
  }
  return gst_ecall_report_get_verdict (report) >= GST_ECALL_VERDICT_INVALID;
}
