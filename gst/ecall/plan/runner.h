/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gio/gio.h>
#include <gst/ecall/report/report.h>
#include <gst/ecall/rig/rig.h>
#include <gst/ecall/plan/test.h>

G_BEGIN_DECLS

/**
 * GstEcallAnswer:
 * @GST_ECALL_ANSWER_READY: the bench is as the prompt asked
 * @GST_ECALL_ANSWER_SKIP: list the tests that need it as not run
 * @GST_ECALL_ANSWER_ASSUME: go on, and mark the results with the warning `unconfirmed-condition`
 *
 * What to answer to #GstEcallRunner::prompt.
 */
typedef enum {
  GST_ECALL_ANSWER_READY,
  GST_ECALL_ANSWER_SKIP,
  GST_ECALL_ANSWER_ASSUME,
} GstEcallAnswer;

#define GST_ECALL_TYPE_ANSWER (gst_ecall_answer_get_type ())
GST_ECALL_API GType gst_ecall_answer_get_type (void);

/**
 * GstEcallRunner:
 *
 * Runs a plan on a rig, and writes the recordings and reports to a folder. It works in threads of
 * its own; its signals come in the main context that started the run. Properties are read when a
 * run starts, and the rig must not change during it.
 */
#define GST_ECALL_TYPE_RUNNER (gst_ecall_runner_get_type ())
GST_ECALL_API
G_DECLARE_FINAL_TYPE (GstEcallRunner, gst_ecall_runner, GST_ECALL, RUNNER, GObject)

GST_ECALL_API GstEcallRunner *gst_ecall_runner_new (GstEcallRig *rig);
GST_ECALL_API GstEcallRunner *gst_ecall_runner_new_from_recordings (
    const char *folder, GstEcallRig *rig, GError **error);

GST_ECALL_API GList *gst_ecall_runner_list_tests (GstEcallRunner *runner, GError **error);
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
