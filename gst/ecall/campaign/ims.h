/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/report/report.h>
#include <gst/ecall/util/job.h>

G_BEGIN_DECLS

/**
 * GstEcallImsTest:
 *
 * Checks that a unit begins to send its MSD over RTP, as 3GPP TS 26.269 clause 6 does, and writes
 * the reports to a folder. For a real unit with no #GstEcallImsTest:trigger-command, it prompts for
 * each call. Any answer starts the try.
 */
#define GST_ECALL_TYPE_IMS_TEST (gst_ecall_ims_test_get_type ())
GST_ECALL_API
G_DECLARE_FINAL_TYPE (GstEcallImsTest, gst_ecall_ims_test, GST_ECALL, IMS_TEST, GstEcallJob)

GST_ECALL_API GstEcallImsTest *gst_ecall_ims_test_new (void);
GST_ECALL_API GstEcallReport *gst_ecall_ims_test_get_report (GstEcallImsTest *test);

G_END_DECLS
