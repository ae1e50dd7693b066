/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "relay.h"

#define CANCEL_POLL_US (50 * G_TIME_SPAN_MILLISECOND)

typedef struct {
  EcallRelay *relay;
  GstEcallRunner *runner;
  char *text;
  GstEcallRole role;
  double first, second;
  GstEcallTest *test;
  GstEcallResult *result;
} News;

static void
news_free (gpointer data)
{
  News *news = data;
  g_free (news->text);
  g_clear_pointer (&news->test, gst_ecall_test_unref);
  g_clear_pointer (&news->result, gst_ecall_result_free);
  g_free (news);
}

/* At the task's own priority, so that all news arrives before the task ends and frees the relay. */
static void
send (EcallRelay *relay, GSourceFunc emit, News news)
{
  g_autoptr (GSource) source = g_idle_source_new ();
  news.relay = relay;
  news.runner = g_task_get_source_object (relay->task);
  g_source_set_priority (source, g_task_get_priority (relay->task));
  g_source_set_callback (source, emit, g_memdup2 (&news, sizeof news), news_free);
  g_source_attach (source, g_task_get_context (relay->task));
}

static gboolean
emit_progress (gpointer data)
{
  const News *news = data;
  g_signal_emit_by_name (news->runner, "progress", news->text, news->first, news->second);
  return G_SOURCE_REMOVE;
}

static void
on_progress (const char *activity, double fraction, double remaining_s, gpointer relay)
{
  send (relay, emit_progress,
      (News){ .text = g_strdup (activity), .first = fraction, .second = remaining_s });
}

static gboolean
emit_level (gpointer data)
{
  const News *news = data;
  g_signal_emit_by_name (news->runner, "level", news->role, news->first, news->second);
  return G_SOURCE_REMOVE;
}

static void
on_level (GstEcallRole role, double rms_dbfs, double peak_dbfs, gpointer relay)
{
  send (relay, emit_level, (News){ .role = role, .first = rms_dbfs, .second = peak_dbfs });
}

static gboolean
emit_result (gpointer data)
{
  const News *news = data;
  g_signal_emit_by_name (news->runner, "result", news->test, news->result);
  return G_SOURCE_REMOVE;
}

static void
on_result (GstEcallTest *test, const GstEcallResult *result, gpointer relay)
{
  send (relay, emit_result,
      (News){ .test = gst_ecall_test_ref (test), .result = gst_ecall_result_copy (result) });
}

static gboolean
emit_prompt (gpointer data)
{
  const News *news = data;
  guint signal = g_signal_lookup ("prompt", GST_ECALL_TYPE_RUNNER);
  g_atomic_int_set (&news->relay->is_asking, TRUE);
  if (g_signal_has_handler_pending (news->runner, signal, 0, FALSE))
    g_signal_emit (news->runner, signal, 0, news->text);
  else
    ecall_relay_answer (news->relay, GST_ECALL_ANSWER_SKIP);
  return G_SOURCE_REMOVE;
}

static GstEcallAnswer
on_ask (const char *request, gpointer data)
{
  EcallRelay *relay = data;
  send (relay, emit_prompt, (News){ .text = g_strdup (request) });
  while (!g_cancellable_is_cancelled (g_task_get_cancellable (relay->task))) {
    gpointer answer = g_async_queue_timeout_pop (relay->answers, CANCEL_POLL_US);
    if (answer)
      return GPOINTER_TO_INT (answer) - 1;
  }
  return GST_ECALL_ANSWER_SKIP;
}

void
ecall_relay_answer (EcallRelay *relay, GstEcallAnswer answer)
{
  if (g_atomic_int_compare_and_exchange (&relay->is_asking, TRUE, FALSE))
    g_async_queue_push (relay->answers, GINT_TO_POINTER (answer + 1));
}

EcallRelay *
ecall_relay_new (GTask *task)
{
  EcallRelay *relay = g_new0 (EcallRelay, 1);
  relay->listener = (EcallListener){ on_progress, on_level, on_result, on_ask, relay };
  relay->task = task;
  relay->answers = g_async_queue_new ();
  return relay;
}

void
ecall_relay_free (EcallRelay *relay)
{
  g_async_queue_unref (relay->answers);
  g_free (relay);
}
