/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "work.h"

#include <gobject/gvaluecollector.h>
#include <gst/ecall/util/debug.h>

ECALL_DEBUG_CATEGORY ("ecalljob", "Long work and its prompts")

#define CANCEL_POLL_US (20 * G_TIME_SPAN_MILLISECOND)

struct EcallWork {
  GTask *task;
  EcallPrompt *open_prompt; /* the caller's context alone uses it */
};

/* The caller's context frees it, so it outlives every signal about it. */
struct EcallPrompt {
  EcallWork *work;
  GstStructure *topic;
  char *request;
  gboolean wants_text;
  gint is_answered; /* atomic; set after the two below */
  GstEcallAnswer answer;
  char *text;
};

typedef struct {
  guint signal;
  GArray *values; /* the job, then the arguments */
} Emission;

EcallWork *
ecall_work_new (GTask *task)
{
  EcallWork *work = g_new0 (EcallWork, 1);
  work->task = task;
  return work;
}

void
ecall_work_free (EcallWork *work)
{
  g_free (work);
}

/* Calls @func in the caller's context. At the task's own priority, calls keep their order and all
 * come before the task ends. */
static void
call_in_context (EcallWork *work, GSourceFunc func, gpointer data)
{
  g_autoptr (GSource) source = g_idle_source_new ();
  g_source_set_priority (source, g_task_get_priority (work->task));
  g_source_set_callback (source, func, data, NULL);
  g_source_attach (source, g_task_get_context (work->task));
}

static gboolean
emit (gpointer data)
{
  g_autofree Emission *emission = data;
  g_autoptr (GArray) values = emission->values;
  g_signal_emitv (&g_array_index (values, GValue, 0), emission->signal, 0, NULL);
  return G_SOURCE_REMOVE;
}

void
ecall_work_emit (EcallWork *work, const char *signal, ...)
{
  GObject *job = g_task_get_source_object (work->task);
  GSignalQuery query;
  g_signal_query (g_signal_lookup (signal, G_OBJECT_TYPE (job)), &query);
  g_return_if_fail (query.signal_id != 0);

  GArray *values = g_array_new (FALSE, TRUE, sizeof (GValue));
  g_array_set_clear_func (values, (GDestroyNotify) g_value_unset);
  g_array_set_size (values, 1 + query.n_params);
  g_value_init_from_instance (&g_array_index (values, GValue, 0), job);
  va_list arguments;
  va_start (arguments, signal);
  for (guint i = 0; i < query.n_params; i++) {
    g_autofree char *mistake = NULL;
    GValue *value = &g_array_index (values, GValue, 1 + i);
    G_VALUE_COLLECT_INIT (
        value, query.param_types[i] & ~G_SIGNAL_TYPE_STATIC_SCOPE, arguments, 0, &mistake);
    g_warn_if_fail (mistake == NULL);
    if (G_VALUE_HOLDS_STRING (value) && g_value_get_string (value))
      g_value_take_string (value, g_utf8_make_valid (g_value_get_string (value), -1));
  }
  va_end (arguments);
  Emission emission = { query.signal_id, values };
  call_in_context (work, emit, g_memdup2 (&emission, sizeof emission));
}

void
ecall_work_progress (EcallWork *work, const char *activity, double fraction, double remaining_s)
{
  ecall_work_emit (work, "progress", activity, fraction, remaining_s);
}

void
ecall_work_count (
    EcallWork *work, const char *activity, guint n_done, guint n_parts, gint64 start_us)
{
  const double spent_s = (double) (g_get_monotonic_time () - start_us) / G_USEC_PER_SEC;
  ecall_work_progress (
      work, activity, (double) n_done / n_parts, spent_s * (n_parts - n_done) / n_done);
}

void
ecall_work_notice (EcallWork *work, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  ecall_work_emit (work, "notice", text);
}

gboolean
ecall_work_wants_text (const EcallWork *work)
{
  return work->open_prompt && work->open_prompt->wants_text;
}

const GstStructure *
ecall_work_get_topic (const EcallWork *work)
{
  return work->open_prompt ? work->open_prompt->topic : NULL;
}

void
ecall_work_answer (EcallWork *work, GstEcallAnswer answer, const char *text)
{
  EcallPrompt *prompt = g_steal_pointer (&work->open_prompt);
  if (!prompt)
    return;
  GST_INFO ("answer %d to \"%s\"", answer, prompt->request);
  prompt->answer = answer;
  prompt->text = g_strdup (text);
  g_atomic_int_set (&prompt->is_answered, TRUE);
}

static gboolean
show_prompt (gpointer data)
{
  EcallPrompt *prompt = data;
  GObject *job = g_task_get_source_object (prompt->work->task);
  guint signal = g_signal_lookup ("prompt", G_OBJECT_TYPE (job));
  prompt->work->open_prompt = prompt;
  if (g_signal_has_handler_pending (job, signal, 0, FALSE))
    g_signal_emit (job, signal, 0, prompt->request);
  else
    ecall_work_answer (prompt->work, GST_ECALL_ANSWER_SKIP, NULL);
  return G_SOURCE_REMOVE;
}

static gboolean
discard_prompt (gpointer data)
{
  g_autofree EcallPrompt *prompt = data;
  EcallWork *work = prompt->work;
  gst_structure_free (prompt->topic);
  g_free (prompt->request);
  g_free (prompt->text);
  if (work->open_prompt == prompt) {
    work->open_prompt = NULL;
    g_signal_emit_by_name (g_task_get_source_object (work->task), "prompt-withdrawn");
  }
  return G_SOURCE_REMOVE;
}

static EcallPrompt *
open_prompt (EcallWork *work, const char *const *topic, const char *request, gboolean wants_text)
{
  EcallPrompt *prompt = g_new0 (EcallPrompt, 1);
  *prompt = (EcallPrompt){ work, gst_structure_new_empty (topic[0]),
    g_utf8_make_valid (request, -1), wants_text };
  for (const char *const *field = topic + 1; field[0] && field[1]; field += 2)
    gst_structure_set (prompt->topic, field[0], G_TYPE_STRING, field[1], NULL);
  call_in_context (work, show_prompt, prompt);
  return prompt;
}

EcallPrompt *
ecall_prompt_open (EcallWork *work, const char *const *topic, const char *request)
{
  return open_prompt (work, topic, request, FALSE);
}

gboolean
ecall_prompt_poll (EcallPrompt *prompt, GstEcallAnswer *answer)
{
  if (!g_atomic_int_get (&prompt->is_answered))
    return FALSE;
  *answer = prompt->answer;
  return TRUE;
}

void
ecall_prompt_close (EcallPrompt *prompt)
{
  call_in_context (prompt->work, discard_prompt, prompt);
}

static GstEcallAnswer
wait_for_answer (EcallPrompt *prompt)
{
  GCancellable *cancellable = g_task_get_cancellable (prompt->work->task);
  GstEcallAnswer answer = GST_ECALL_ANSWER_SKIP;
  while (!g_cancellable_is_cancelled (cancellable) && !ecall_prompt_poll (prompt, &answer))
    g_usleep (CANCEL_POLL_US);
  return answer;
}

GstEcallAnswer
ecall_work_ask (EcallWork *work, const char *const *topic, const char *request)
{
  g_autoptr (EcallPrompt) prompt = open_prompt (work, topic, request, FALSE);
  return wait_for_answer (prompt);
}

char *
ecall_work_ask_text (EcallWork *work, const char *const *topic, const char *question)
{
  g_autoptr (EcallPrompt) prompt = open_prompt (work, topic, question, TRUE);
  return wait_for_answer (prompt) == GST_ECALL_ANSWER_READY ? g_strdup (prompt->text) : NULL;
}
