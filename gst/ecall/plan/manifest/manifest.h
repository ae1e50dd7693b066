/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A report from another system's recordings, which a table lists. In both calls @rig has the lab's
 * calibration, seats and volumes, or is NULL; that of @options is not used. */
#pragma once

#include <gst/ecall/plan/options.h>
#include <gst/ecall/report/report.h>
#include <gst/ecall/util/work.h>

/* Measures, and writes the reports. */
gboolean ecall_manifest_run (const char *path, const EcallOptions *options, GstEcallRig *rig,
    EcallWork *work, GstEcallReport **report, GCancellable *cancellable, GError **error);

/* A table for the chosen tests, with the files left open. */
char *ecall_manifest_draft (const EcallOptions *options, GstEcallRig *rig, GError **error);
