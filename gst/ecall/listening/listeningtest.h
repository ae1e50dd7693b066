/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/report/report.h>

G_BEGIN_DECLS

/**
 * GstEcallListeningTest:
 *
 * The listening test for silent calls, as Serafimov, Kettler and Poschen designed it in "Detection
 * of Silent Calls in Emergency Call Scenarios": listeners hear the uplink of a call in which nobody
 * speaks, and say what they recognise.
 *
 * Add the examples, and save the test to a folder. When the listeners have answered,
 * gst_ecall_listening_test_judge() gives the report.
 */
#define GST_ECALL_TYPE_LISTENING_TEST (gst_ecall_listening_test_get_type ())
GST_ECALL_API
G_DECLARE_FINAL_TYPE (
    GstEcallListeningTest, gst_ecall_listening_test, GST_ECALL, LISTENING_TEST, GObject)

GST_ECALL_API GstEcallListeningTest *gst_ecall_listening_test_new (void);
GST_ECALL_API gboolean gst_ecall_listening_test_add_run (
    GstEcallListeningTest *test, const char *folder, const char *scene, GError **error);
GST_ECALL_API gboolean gst_ecall_listening_test_add_recording (GstEcallListeningTest *test,
    const char *path, int channel, double scale_db, const char *scene, GError **error);
GST_ECALL_API char *gst_ecall_listening_test_describe (GstEcallListeningTest *test);
GST_ECALL_API gboolean gst_ecall_listening_test_save (
    GstEcallListeningTest *test, const char *folder, GError **error);

GST_ECALL_API GstEcallReport *gst_ecall_listening_test_judge (
    const char *folder, const char *const *answers, GError **error);

G_END_DECLS
