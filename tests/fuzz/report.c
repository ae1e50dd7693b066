/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The reader of JSON reports, and every renderer on what it accepts. */
#include "fuzz.h"

#include <gst/ecall/ecall.h>

void
fuzz_one (const guint8 *data, gsize size)
{
  GError *error = NULL;
  g_autoptr (GstEcallReport) report =
      gst_ecall_report_new_from_file (fuzz_file ("report.json", data, size), &error);

  if (!fuzz_accepted (report != NULL, &error))
    return;

  /* What we write must open again, with the same verdict. */
  g_autofree char *json = gst_ecall_report_render (report, GST_ECALL_REPORT_FORMAT_JSON);
  g_autoptr (GstEcallReport) again =
      gst_ecall_report_new_from_file (fuzz_file ("again.json", json, strlen (json)), &error);
  g_assert_no_error (error);
  g_assert_cmpint (gst_ecall_report_get_verdict (again), ==, gst_ecall_report_get_verdict (report));

  gst_ecall_report_compare_with (report, again);
  for (GstEcallReportFormat format = 0; format <= GST_ECALL_REPORT_FORMAT_CSV; format++) {
    g_autofree char *text = gst_ecall_report_render (report, format);

    g_assert_true (g_utf8_validate (text, -1, NULL));
  }
}
