/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "job.h"

#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/work.h>

ECALL_DEBUG_CATEGORY ("ecalljob", "Long work and its prompts")

typedef struct {
  EcallWork *work; /* NULL between runs */
  gpointer state;
} GstEcallJobPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE (GstEcallJob, gst_ecall_job, G_TYPE_OBJECT)

G_DEFINE_ENUM_TYPE (GstEcallAnswer, gst_ecall_answer,
    G_DEFINE_ENUM_VALUE (GST_ECALL_ANSWER_READY, "ready"),
    G_DEFINE_ENUM_VALUE (GST_ECALL_ANSWER_SKIP, "skip"),
    G_DEFINE_ENUM_VALUE (GST_ECALL_ANSWER_ASSUME, "assume"))

static void
gst_ecall_job_class_init (GstEcallJobClass *class)
{
  GType type = G_TYPE_FROM_CLASS (class);

  /**
   * GstEcallJob::progress:
   * @job: the job
   * @activity: what it is doing, such as the test at hand
   * @fraction: how much of the run is done, from 0 to 1; a repeat sets it back
   * @remaining_s: the seconds left, without waits at prompts
   *
   * Comes up to ten times a second, and after each part of the work.
   */
  g_signal_new ("progress", type, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 3,
      G_TYPE_STRING, G_TYPE_DOUBLE, G_TYPE_DOUBLE);

  /**
   * GstEcallJob::notice:
   * @job: the job
   * @text: a sentence or a few
   *
   * Tells the person something that needs no answer, such as why a signal is played again.
   */
  g_signal_new (
      "notice", type, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 1, G_TYPE_STRING);

  /**
   * GstEcallJob::prompt:
   * @job: the job
   * @request: what a person must do, or a question if gst_ecall_job_wants_text()
   *
   * The prompt is open until gst_ecall_job_answer() or gst_ecall_job_answer_text() is called, in
   * the handler or later. With no handler, the answer is %GST_ECALL_ANSWER_SKIP.
   * gst_ecall_job_get_prompt() gives its code and fields.
   */
  g_signal_new (
      "prompt", type, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 1, G_TYPE_STRING);

  /**
   * GstEcallJob::prompt-withdrawn:
   * @job: the job
   *
   * The open prompt needs no answer any more: the run went on by itself, or was cancelled.
   */
  g_signal_new ("prompt-withdrawn", type, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 0);
}

static void
gst_ecall_job_init (GstEcallJob *job)
{
}

static const EcallJobStages *
stages_of (GstEcallJob *job)
{
  return GST_ECALL_JOB_GET_CLASS (job)->stages;
}

static void
work_in_thread (GTask *task, gpointer job, gpointer data, GCancellable *cancellable)
{
  const GstEcallJobPrivate *run = gst_ecall_job_get_instance_private (job);
  GError *error = NULL;
  if (stages_of (job)->work (run->work, run->state, cancellable, &error))
    g_task_return_boolean (task, TRUE);
  else
    g_task_return_error (task, error);
}

/* The message may name a file, in bytes that a binding or a widget would refuse. */
static void
return_error (GTask *task, GError *error)
{
  g_autofree char *message = error->message;
  error->message = g_utf8_make_valid (message, -1);
  g_task_return_error (task, error);
}

static void
on_worked (GObject *source, GAsyncResult *result, gpointer callers_task)
{
  GstEcallJob *job = GST_ECALL_JOB (source);
  GstEcallJobPrivate *run = gst_ecall_job_get_instance_private (job);
  g_autoptr (GTask) task = callers_task;
  GError *error = NULL;
  gboolean is_complete = g_task_propagate_boolean (G_TASK (result), &error);
  GST_INFO_OBJECT (job, "ended: %s", is_complete ? "complete" : error->message);
  g_clear_pointer (&run->work, ecall_work_free);
  stages_of (job)->conclude (job, g_steal_pointer (&run->state));
  if (is_complete)
    g_task_return_boolean (task, TRUE);
  else
    return_error (task, error);
}

/* A run that was complete when the cancel came counts as complete. */
static GTask *
new_task (GstEcallJob *job, GCancellable *cancellable, GAsyncReadyCallback callback, gpointer data)
{
  GTask *task = g_task_new (job, cancellable, callback, data);
  g_task_set_check_cancellable (task, FALSE);
  return task;
}

/**
 * gst_ecall_job_run_async:
 * @job: a job that is not running
 * @cancellable: (nullable): stops the run; what it has finished is kept
 * @callback: (scope async): called when the run is over
 * @user_data: (closure): for @callback
 *
 * Starts a run and returns at once. The signals, and then @callback, come in the calling thread's
 * main context. Call gst_ecall_job_run_finish() from @callback.
 */
void
gst_ecall_job_run_async (
    GstEcallJob *job, GCancellable *cancellable, GAsyncReadyCallback callback, gpointer user_data)
{
  g_return_if_fail (GST_ECALL_IS_JOB (job) && stages_of (job) != NULL);
  GstEcallJobPrivate *run = gst_ecall_job_get_instance_private (job);
  g_autoptr (GTask) outer = new_task (job, cancellable, callback, user_data);
  GError *error = NULL;
  if (run->work) {
    g_task_return_new_error (
        outer, G_IO_ERROR, G_IO_ERROR_PENDING, "It is running already. Wait for its end");
    return;
  }
  run->state = stages_of (job)->prepare (job, &error);
  if (!run->state) {
    return_error (outer, error);
    return;
  }

  GST_INFO_OBJECT (job, "starts");
  g_autoptr (GTask) inner = new_task (job, cancellable, on_worked, g_steal_pointer (&outer));
  run->work = ecall_work_new (inner);
  g_task_run_in_thread (inner, work_in_thread);
}

/**
 * gst_ecall_job_run_finish:
 * @job: a job
 * @result: what the callback was given
 * @error: says why the run could not start or did not finish; %G_IO_ERROR_CANCELLED after a cancel
 *
 * Ends a run that gst_ecall_job_run_async() started. Each kind of job has its own getters for what
 * it found.
 *
 * Returns: whether the run came to its end, whatever it found
 */
gboolean
gst_ecall_job_run_finish (GstEcallJob *job, GAsyncResult *result, GError **error)
{
  g_return_val_if_fail (g_task_is_valid (result, job), FALSE);
  return g_task_propagate_boolean (G_TASK (result), error);
}

static void
keep_result (GObject *source, GAsyncResult *result, gpointer place)
{
  *(GAsyncResult **) place = g_object_ref (result);
}

/**
 * gst_ecall_job_run:
 * @job: a job that is not running
 * @cancellable: (nullable): stops the run
 * @error: as for gst_ecall_job_run_finish()
 *
 * Runs and waits. The signals come in the calling thread; a prompt's handler must answer itself.
 *
 * Returns: whether the run came to its end, whatever it found
 */
gboolean
gst_ecall_job_run (GstEcallJob *job, GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (GST_ECALL_IS_JOB (job) && stages_of (job) != NULL, FALSE);
  g_autoptr (GMainContext) context = g_main_context_new ();
  g_autoptr (GAsyncResult) result = NULL;
  g_main_context_push_thread_default (context);
  gst_ecall_job_run_async (job, cancellable, keep_result, &result);
  while (!result)
    g_main_context_iteration (context, TRUE);
  g_main_context_pop_thread_default (context);
  return gst_ecall_job_run_finish (job, result, error);
}

static EcallWork *
work_of (GstEcallJob *job)
{
  return ((GstEcallJobPrivate *) gst_ecall_job_get_instance_private (job))->work;
}

/**
 * gst_ecall_job_get_prompt:
 * @job: a job
 *
 * Tells a program what the open prompt asks for. The request's words may change from one version
 * to the next; this does not.
 *
 * Returns: (transfer full) (nullable): a structure whose name is the prompt's code, such as
 * `arrange`, and whose fields are texts, such as `seat`; %NULL if no prompt is open
 */
GstStructure *
gst_ecall_job_get_prompt (GstEcallJob *job)
{
  g_return_val_if_fail (GST_ECALL_IS_JOB (job), NULL);
  const GstStructure *topic = work_of (job) ? ecall_work_get_topic (work_of (job)) : NULL;
  return topic ? gst_structure_copy (topic) : NULL;
}

/**
 * gst_ecall_job_wants_text:
 * @job: a job
 *
 * Tells which kind of prompt is open.
 *
 * Returns: %TRUE if it asks for a text or a number; %FALSE if for an action, or if none is open
 */
gboolean
gst_ecall_job_wants_text (GstEcallJob *job)
{
  g_return_val_if_fail (GST_ECALL_IS_JOB (job), FALSE);
  return work_of (job) && ecall_work_wants_text (work_of (job));
}

/**
 * gst_ecall_job_answer:
 * @job: a job
 * @answer: what the person said
 *
 * Answers #GstEcallJob::prompt, in the thread that the signal came in. Does nothing if no prompt is
 * open. A question for a text is left unanswered.
 */
void
gst_ecall_job_answer (GstEcallJob *job, GstEcallAnswer answer)
{
  g_return_if_fail (GST_ECALL_IS_JOB (job) && (guint) answer <= GST_ECALL_ANSWER_ASSUME);
  if (work_of (job))
    ecall_work_answer (work_of (job), answer, NULL);
}

/**
 * gst_ecall_job_answer_text:
 * @job: a job
 * @text: what the person typed; a number has a decimal point
 *
 * Like gst_ecall_job_answer(), for a prompt that wants a text. If the job cannot use the text, it
 * says why and asks again. To any other prompt this is %GST_ECALL_ANSWER_READY.
 */
void
gst_ecall_job_answer_text (GstEcallJob *job, const char *text)
{
  g_return_if_fail (GST_ECALL_IS_JOB (job) && text != NULL);
  if (work_of (job))
    ecall_work_answer (work_of (job), GST_ECALL_ANSWER_READY, text);
}
