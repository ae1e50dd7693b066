/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/msd/msd.h>
#include <gst/ecall/report/result.h>

G_BEGIN_DECLS

/**
 * GST_ECALL_MSD_POSITION_LIMIT_M:
 *
 * A position must be nearer than this to the truth: EU 2017/79, Annex II, 3.1.1.
 */
#define GST_ECALL_MSD_POSITION_LIMIT_M 150

/**
 * GST_ECALL_MSD_TIME_LIMIT_S:
 *
 * A time stamp may be this far from the trigger, either way: EU 2017/79, Annex II, 3.1.1.
 */
#define GST_ECALL_MSD_TIME_LIMIT_S 60

/**
 * GstEcallMsdTruth:
 *
 * What an MSD ought to say: any of the VIN, the position and the time.
 */
typedef struct GstEcallMsdTruth GstEcallMsdTruth;

#define GST_ECALL_TYPE_MSD_TRUTH (gst_ecall_msd_truth_get_type ())
GST_ECALL_API GType gst_ecall_msd_truth_get_type (void);

GST_ECALL_API GstEcallMsdTruth *gst_ecall_msd_truth_new (void);
GST_ECALL_API GstEcallMsdTruth *gst_ecall_msd_truth_copy (const GstEcallMsdTruth *truth);
GST_ECALL_API void gst_ecall_msd_truth_free (GstEcallMsdTruth *truth);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstEcallMsdTruth, gst_ecall_msd_truth_free)

GST_ECALL_API gboolean gst_ecall_msd_truth_set_vin (
    GstEcallMsdTruth *truth, const char *vin, GError **error);
GST_ECALL_API gboolean gst_ecall_msd_truth_set_position (GstEcallMsdTruth *truth,
    double latitude_deg, double longitude_deg, double limit_m, GError **error);
GST_ECALL_API gboolean gst_ecall_msd_truth_set_time (
    GstEcallMsdTruth *truth, const char *time, double limit_s, GError **error);

GST_ECALL_API void gst_ecall_msd_truth_check (
    const GstEcallMsdTruth *truth, const GstEcallMsd *msd, GstEcallResult *result);

G_END_DECLS
