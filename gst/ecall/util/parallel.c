/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "parallel.h"

#define MAX_CORES 8

typedef struct {
  GPtrArray *inputs;
  EcallEachFunc func;
  gpointer data;
  GCancellable *cancellable;
  GError **errors; /* one for each input */
  gint next, has_failed; /* atomic */
} Pool;

/* Pools by the core share the cores, so that one inside another does not multiply them. */
static gint n_core_threads; /* atomic; but for the threads that called */

static gpointer
work_off (gpointer data)
{
  Pool *pool = data;
  while (!g_atomic_int_get (&pool->has_failed)) {
    guint index = (guint) g_atomic_int_add (&pool->next, 1);
    if (index >= pool->inputs->len)
      break;
    GError **error = &pool->errors[index];
    if (g_cancellable_set_error_if_cancelled (pool->cancellable, error) ||
        !pool->func (pool->inputs->pdata[index], pool->data, pool->cancellable, error))
      g_atomic_int_set (&pool->has_failed, TRUE);
  }
  return NULL;
}

static gpointer
work_off_on_core (gpointer pool)
{
  work_off (pool);
  g_atomic_int_add (&n_core_threads, -1);
  return NULL;
}

static GThread *
start_on_free_core (Pool *pool, guint n_cores)
{
  GThread *thread = (guint) g_atomic_int_add (&n_core_threads, 1) + 1 < n_cores
      ? g_thread_try_new ("ecall-worker", work_off_on_core, pool, NULL)
      : NULL;
  if (!thread)
    g_atomic_int_add (&n_core_threads, -1);
  return thread;
}

gboolean
ecall_for_each (GPtrArray *inputs, EcallEachFunc func, gpointer data, guint n_threads,
    GCancellable *cancellable, GError **error)
{
  g_autofree GError **errors = g_new0 (GError *, inputs->len);
  Pool pool = { inputs, func, data, cancellable, errors, 0, FALSE };
  const gboolean by_core = n_threads == ECALL_THREAD_PER_CORE;
  if (by_core)
    n_threads = MIN (g_get_num_processors (), MAX_CORES);
  g_autoptr (GPtrArray) threads = g_ptr_array_new ();
  for (guint i = 1; i < MIN (n_threads, inputs->len); i++) {
    GThread *thread = by_core ? start_on_free_core (&pool, n_threads)
                              : g_thread_try_new ("ecall-worker", work_off, &pool, NULL);
    if (thread)
      g_ptr_array_add (threads, thread);
  }
  work_off (&pool);
  for (guint i = 0; i < threads->len; i++)
    g_thread_join (threads->pdata[i]);

  for (guint i = 0; i < inputs->len; i++) {
    if (errors[i] && error && !*error)
      g_propagate_error (error, errors[i]);
    else
      g_clear_error (&errors[i]);
  }
  return !pool.has_failed;
}
