/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gio/gio.h>
#include <gst/ecall/prelude.h>

G_BEGIN_DECLS

/**
 * GstEcallAnswer:
 * @GST_ECALL_ANSWER_READY: the bench is as the prompt asked
 * @GST_ECALL_ANSWER_SKIP: leave out what needs it; a runner lists those tests as not run
 * @GST_ECALL_ANSWER_ASSUME: go on; a runner gives the results the warning `unconfirmed-condition`
 *
 * What to answer to #GstEcallJob::prompt.
 */
typedef enum {
  GST_ECALL_ANSWER_READY,
  GST_ECALL_ANSWER_SKIP,
  GST_ECALL_ANSWER_ASSUME,
} GstEcallAnswer;

#define GST_ECALL_TYPE_ANSWER (gst_ecall_answer_get_type ())
GST_ECALL_API GType gst_ecall_answer_get_type (void);

/**
 * GstEcallJob:
 *
 * Long work that tells of its progress, may ask a person for something, and can be cancelled. It
 * works in threads of its own; its signals come in the main context that started the run.
 * Properties are read when a run starts. Only this library derives from it.
 */
#define GST_ECALL_TYPE_JOB (gst_ecall_job_get_type ())
GST_ECALL_API
G_DECLARE_DERIVABLE_TYPE (GstEcallJob, gst_ecall_job, GST_ECALL, JOB, GObject)

struct _GstEcallJobClass {
  /*< private >*/
  GObjectClass parent_class;
  gconstpointer stages;
};

GST_ECALL_API gboolean gst_ecall_job_run (
    GstEcallJob *job, GCancellable *cancellable, GError **error);
GST_ECALL_API void gst_ecall_job_run_async (
    GstEcallJob *job, GCancellable *cancellable, GAsyncReadyCallback callback, gpointer user_data);
GST_ECALL_API gboolean gst_ecall_job_run_finish (
    GstEcallJob *job, GAsyncResult *result, GError **error);

GST_ECALL_API GstStructure *gst_ecall_job_get_prompt (GstEcallJob *job);
GST_ECALL_API gboolean gst_ecall_job_wants_text (GstEcallJob *job);
GST_ECALL_API void gst_ecall_job_answer (GstEcallJob *job, GstEcallAnswer answer);
GST_ECALL_API void gst_ecall_job_answer_text (GstEcallJob *job, const char *text);

G_END_DECLS
