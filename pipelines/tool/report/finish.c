/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "finish.h"

#include "../events.h"

ToolExit
tool_finish_report (GstEcallReport *report, const char *out_dir, gboolean require_complete)
{
  g_autofree char *table = gst_ecall_report_render (report, GST_ECALL_REPORT_FORMAT_TEXT);
  g_autoptr (GError) error = NULL;
  gboolean saved = !out_dir || gst_ecall_report_save_all (report, out_dir, &error);
  g_autofree char *description = gst_ecall_report_describe (report);

  events_write ("report", "verdict", G_TYPE_STRING,
      gst_ecall_verdict_get_name (gst_ecall_report_get_verdict (report)), "text", G_TYPE_STRING,
      description, NULL);
  g_print ("%s", table);
  if (!saved)
    return tool_error ("%s", error->message);
  if (out_dir) {
    g_autofree char *page = g_build_filename (out_dir, "report.html", NULL);
    g_autofree char *name = g_filename_display_name (page);

    g_print ("Report: %s\n", name);
  }
  if (gst_ecall_report_is_accepted (report, require_complete))
    return TOOL_EXIT_PASSED;
  if (gst_ecall_report_is_accepted (report, FALSE))
    tool_error ("--require-complete allows nothing missing and no deviation.");
  return TOOL_EXIT_FAILED;
}

ToolExit
tool_show_run (
    const char *name, GstEcallReport *report, const char *trouble, gboolean require_complete)
{
  if (!report)
    return tool_error ("%s: %s", name, trouble);

  g_autofree char *description = gst_ecall_report_describe (report);
  g_print ("%s: %s\n", name, description);
  return gst_ecall_report_is_accepted (report, require_complete) ? TOOL_EXIT_PASSED
                                                                 : TOOL_EXIT_FAILED;
}
