/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "parallel.h"

/* Each job holds a recording in memory. */
#define MAX_THREADS 8

typedef struct {
  GPtrArray *jobs;
  EcallJobFunc func;
  gpointer data;
  GCancellable *cancellable;
  GError **errors; /* one for each job */
  gint next, has_failed; /* atomic */
} Work;

static gpointer
work_off (gpointer data)
{
  Work *work = data;
  while (!g_atomic_int_get (&work->has_failed)) {
    guint index = (guint) g_atomic_int_add (&work->next, 1);
    if (index >= work->jobs->len)
      break;
    GError **error = &work->errors[index];
    if (g_cancellable_set_error_if_cancelled (work->cancellable, error) ||
        !work->func (work->jobs->pdata[index], work->data, work->cancellable, error))
      g_atomic_int_set (&work->has_failed, TRUE);
  }
  return NULL;
}

gboolean
ecall_for_each (GPtrArray *jobs, EcallJobFunc func, gpointer data, gboolean in_parallel,
    GCancellable *cancellable, GError **error)
{
  g_autofree GError **errors = g_new0 (GError *, jobs->len);
  Work work = { jobs, func, data, cancellable, errors, 0, FALSE };
  guint n_threads = in_parallel ? MIN (g_get_num_processors (), MIN (jobs->len, MAX_THREADS)) : 1;
  GThread *threads[MAX_THREADS];
  for (guint i = 1; i < n_threads; i++)
    threads[i] = g_thread_new ("ecall-job", work_off, &work);
  work_off (&work);
  for (guint i = 1; i < n_threads; i++)
    g_thread_join (threads[i]);

  for (guint i = 0; i < jobs->len; i++) {
    if (errors[i] && error && !*error)
      g_propagate_error (error, errors[i]);
    else
      g_clear_error (&errors[i]);
  }
  return !work.has_failed;
}
