/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The inside of a GstEcallJob: one run, whose threads send signals to the caller's main context and
 * wait for answers. It is in the private library, so a job may live in any of our libraries. */
#pragma once

#include <gst/ecall/util/job.h>

typedef struct EcallWork EcallWork;

/* What a kind of job does. Its class_init points GstEcallJobClass.stages at a static one. */
typedef struct {
  /* In the caller's thread: forgets the last run's findings, checks the properties, and copies them
   * into the state that it returns. NULL on an error, and then nothing else is called. */
  gpointer (*prepare) (GstEcallJob *job, GError **error);
  /* In a thread of its own. It touches @state, never the job. */
  gboolean (*work) (EcallWork *work, gpointer state, GCancellable *cancellable, GError **error);
  /* In the caller's context, after the last signal, however the work ended: moves the findings to
   * the job and frees @state. */
  void (*conclude) (GstEcallJob *job, gpointer state);
} EcallJobStages;

/* For the run's threads. None of these waits. The arguments of @signal are copied, and
 * texts are made valid UTF-8. */
void ecall_work_emit (EcallWork *work, const char *signal, ...);
void ecall_work_progress (
    EcallWork *work, const char *activity, double fraction, double remaining_s);
/* Progress by the number of like parts that are done since @start_us, on the monotonic clock. */
void ecall_work_count (
    EcallWork *work, const char *activity, guint n_done, guint n_parts, gint64 start_us);
void ecall_work_notice (EcallWork *work, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* What a prompt is about, for programs: a @code, then pairs of a field's name and its text. Codes
 * and fields are public, and listed in docs/unattended.md. */
#define ECALL_TOPIC(...) ((const char *const[]){ __VA_ARGS__, NULL })

/* These prompt and wait, one thread at a time. A cancel gives GST_ECALL_ANSWER_SKIP, and NULL for
 * the text, as does a question left unanswered. @topic is an ECALL_TOPIC(). */
GstEcallAnswer ecall_work_ask (EcallWork *work, const char *const *topic, const char *request);
char *ecall_work_ask_text (EcallWork *work, const char *const *topic, const char *question);

/* A prompt for work that goes on meanwhile. Closing withdraws it if it has no answer yet. Close it
 * before the next prompt, and before the work returns. */
typedef struct EcallPrompt EcallPrompt;

EcallPrompt *ecall_prompt_open (EcallWork *work, const char *const *topic, const char *request);
gboolean ecall_prompt_poll (EcallPrompt *prompt, GstEcallAnswer *answer);
void ecall_prompt_close (EcallPrompt *prompt);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallPrompt, ecall_prompt_close)

/* For job.c, in the caller's context. The source object of @task is the job. */
EcallWork *ecall_work_new (GTask *task);
void ecall_work_free (EcallWork *work);
gboolean ecall_work_wants_text (const EcallWork *work);
const GstStructure *ecall_work_get_topic (const EcallWork *work);
void ecall_work_answer (EcallWork *work, GstEcallAnswer answer, const char *text);
