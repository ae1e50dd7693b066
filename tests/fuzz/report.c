/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The reader of JSON reports, and every renderer on what it accepts. */
#include "fuzz.h"

#include <gst/ecall/ecall.h>
#include <sanitizer/lsan_interface.h>

void
fuzz_one (const guint8 *data, gsize size)
{
  const char *path = fuzz_file ("report.json", data, size);
  GError *error = NULL;

  /* New field names become quarks, and GLib drops its old table of them on purpose when it grows.
   * So the names get in on a first reading. A leak of ours shows in the second. */
  __lsan_disable ();
  g_autoptr (GstEcallReport) first G_GNUC_UNUSED = gst_ecall_report_new_from_file (path, NULL);
  __lsan_enable ();

  g_autoptr (GstEcallReport) report = gst_ecall_report_new_from_file (path, &error);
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
