/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/rig/rig.h>
#include <gst/ecall/util/job.h>

G_BEGIN_DECLS

/**
 * GstEcallWiringCheck:
 *
 * Plays bursts of noise on each output of a bench in turn, and finds dead, swapped, inverted and
 * clipping channels, and clock drift. It needs a call, but no calibration, and asks nothing. The
 * rig must not change during a run.
 */
#define GST_ECALL_TYPE_WIRING_CHECK (gst_ecall_wiring_check_get_type ())
GST_ECALL_API
G_DECLARE_FINAL_TYPE (
    GstEcallWiringCheck, gst_ecall_wiring_check, GST_ECALL, WIRING_CHECK, GstEcallJob)

GST_ECALL_API GstEcallWiringCheck *gst_ecall_wiring_check_new (GstEcallRig *rig);

GST_ECALL_API const char *const *gst_ecall_wiring_check_get_faults (GstEcallWiringCheck *check);
GST_ECALL_API double gst_ecall_wiring_check_get_peak_dbfs (
    GstEcallWiringCheck *check, GstEcallRole input);
GST_ECALL_API GList *gst_ecall_wiring_check_list_paths (
    GstEcallWiringCheck *check, GstEcallRole input);

G_END_DECLS
