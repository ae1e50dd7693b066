/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/report/report.h>
#include <gst/ecall/util/job.h>

G_BEGIN_DECLS

/**
 * GstEcallSipTest:
 *
 * Is one end of eCalls over SIP, judges the other end by the checklist, and writes the reports to a
 * folder. It belongs on a lab network. A cancel hangs up, and the run then counts as complete.
 */
#define GST_ECALL_TYPE_SIP_TEST (gst_ecall_sip_test_get_type ())
GST_ECALL_API
G_DECLARE_FINAL_TYPE (GstEcallSipTest, gst_ecall_sip_test, GST_ECALL, SIP_TEST, GstEcallJob)

GST_ECALL_API GstEcallSipTest *gst_ecall_sip_test_new (void);
GST_ECALL_API gboolean gst_ecall_sip_test_set_option (
    GstEcallSipTest *test, const char *name, const char *value, GError **error);
GST_ECALL_API GstEcallReport *gst_ecall_sip_test_get_report (GstEcallSipTest *test);

G_END_DECLS
