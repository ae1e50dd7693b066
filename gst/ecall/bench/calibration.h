/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/util/job.h>

G_BEGIN_DECLS

/**
 * GstEcallCalibration:
 *
 * Measures a bench's scales, equalisations and system delay step by step, and saves its rig file
 * after each step. A step that fails or is cancelled changes nothing. Load the rig again
 * afterwards.
 *
 * With #GstEcallCalibration:prompts, each step asks for its arrangement, and one that fails asks
 * again; its fifth failure ends the run with its error. Without, the first failure does.
 */
#define GST_ECALL_TYPE_CALIBRATION (gst_ecall_calibration_get_type ())
GST_ECALL_API
G_DECLARE_FINAL_TYPE (
    GstEcallCalibration, gst_ecall_calibration, GST_ECALL, CALIBRATION, GstEcallJob)

GST_ECALL_API GstEcallCalibration *gst_ecall_calibration_new (const char *rig_path, GError **error);

GST_ECALL_API char **gst_ecall_calibration_list_steps (
    GstEcallCalibration *calibration, GError **error);
GST_ECALL_API const char *const *gst_ecall_calibration_get_failed_steps (
    GstEcallCalibration *calibration);

G_END_DECLS
