/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/report/report.h>
#include <gst/ecall/rig/rig.h>
#include <gst/ecall/util/job.h>

G_BEGIN_DECLS

/**
 * GstEcallBatch:
 *
 * Measures the recordings of many runs again, on all cores, as
 * gst_ecall_runner_new_from_recordings() does for one. A folder that cannot be analysed does not
 * stop the others. It keeps no report: take them from #GstEcallBatch::analysed.
 */
#define GST_ECALL_TYPE_BATCH (gst_ecall_batch_get_type ())
GST_ECALL_API
G_DECLARE_FINAL_TYPE (GstEcallBatch, gst_ecall_batch, GST_ECALL, BATCH, GstEcallJob)

GST_ECALL_API GstEcallBatch *gst_ecall_batch_new (const char *const *folders);

G_END_DECLS
