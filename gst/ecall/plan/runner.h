/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/report/report.h>
#include <gst/ecall/rig/rig.h>
#include <gst/ecall/plan/test.h>
#include <gst/ecall/util/job.h>

G_BEGIN_DECLS

/**
 * GST_ECALL_RUNNER_MAX_REPEATS:
 *
 * The most that #GstEcallRunner:repeats can be.
 */
#define GST_ECALL_RUNNER_MAX_REPEATS 20

/**
 * GstEcallRunner:
 *
 * Runs a plan on a rig, and writes the recordings and reports to a folder. The rig must not change
 * during a run. A live run prompts for each change of seat, volume or echo path that no hook of
 * the rig makes.
 */
#define GST_ECALL_TYPE_RUNNER (gst_ecall_runner_get_type ())
GST_ECALL_API
G_DECLARE_FINAL_TYPE (GstEcallRunner, gst_ecall_runner, GST_ECALL, RUNNER, GstEcallJob)

GST_ECALL_API GstEcallRunner *gst_ecall_runner_new (GstEcallRig *rig);
GST_ECALL_API GstEcallRunner *gst_ecall_runner_new_from_recordings (
    const char *folder, GstEcallRig *rig, GError **error);
GST_ECALL_API GstEcallRunner *gst_ecall_runner_new_from_manifest (
    const char *path, GstEcallRig *rig);
GST_ECALL_API void gst_ecall_runner_add_notes (GstEcallRunner *runner, const char *const *notes);
GST_ECALL_API char *gst_ecall_runner_draft_manifest (GstEcallRunner *runner, GError **error);

GST_ECALL_API GList *gst_ecall_runner_list_tests (GstEcallRunner *runner, GError **error);
GST_ECALL_API GList *gst_ecall_runner_time_tests (
    GstEcallRunner *runner, double *total_s, GCancellable *cancellable, GError **error);
GST_ECALL_API char **gst_ecall_runner_list_launch_lines (GstEcallRunner *runner, GError **error);
GST_ECALL_API gboolean gst_ecall_runner_write_stimuli (
    GstEcallRunner *runner, GCancellable *cancellable, GError **error);

GST_ECALL_API GstEcallReport *gst_ecall_runner_run (
    GstEcallRunner *runner, GCancellable *cancellable, GError **error);
GST_ECALL_API void gst_ecall_runner_run_async (GstEcallRunner *runner, GCancellable *cancellable,
    GAsyncReadyCallback callback, gpointer user_data);
GST_ECALL_API GstEcallReport *gst_ecall_runner_run_finish (
    GstEcallRunner *runner, GAsyncResult *result, GError **error);
GST_ECALL_API void gst_ecall_runner_answer (GstEcallRunner *runner, GstEcallAnswer answer);
GST_ECALL_API GstEcallReport *gst_ecall_runner_get_report (GstEcallRunner *runner);

G_END_DECLS
