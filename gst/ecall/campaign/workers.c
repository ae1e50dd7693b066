/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shares a campaign's calls among threads. A call depends on its row alone and has its own place
 * for the outcome, so the number of threads changes nothing. */
#include "trials.h"

#include <unistd.h>

#define TERMINAL_INTERVAL_US (G_USEC_PER_SEC / 4)
#define LOG_INTERVAL_US (10 * G_USEC_PER_SEC)

typedef struct {
  const Campaign *campaign;
  Journal *journal;
  GPtrArray *waiting; /* of Trial */
  guint resumed;
  gint64 start_us;
  gboolean terminal;

  GMutex lock; /* for the rest */
  guint taken, done, failed;
  double cpu_s, modem_cpu_s;
  gint64 shown_us;
  GError *error;
} Work;

static void
show_progress (Work *work)
{
  gint64 now_us = g_get_monotonic_time ();
  guint left = work->waiting->len - work->done;

  if (left > 0 &&
      now_us - work->shown_us < (work->terminal ? TERMINAL_INTERVAL_US : LOG_INTERVAL_US))
    return;
  work->shown_us = now_us;
  int left_s = (int) ((now_us - work->start_us) / work->done * left / G_USEC_PER_SEC);
  g_printerr ("%u of %u calls, %u failed, %d:%02d left%s", work->resumed + work->done,
      work->resumed + work->waiting->len, work->failed, left_s / 60, left_s % 60,
      work->terminal ? "\033[K\r" : "\n");
}

static Trial *
take_trial (Work *work)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&work->lock);

  if (work->error || work->taken == work->waiting->len)
    return NULL;
  return work->waiting->pdata[work->taken++];
}

static void
finish_trial (Work *work, const Trial *trial, const GError *error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&work->lock);

  if (error) {
    if (!work->error)
      work->error = g_error_copy (error);
    return;
  }
  work->done++;
  work->failed += !call_succeeded (&trial->call, &trial->outcome);
  work->cpu_s += trial->outcome.cpu_s;
  work->modem_cpu_s += trial->outcome.modem_cpu_s;
  show_progress (work);
}

static gpointer
work_through (gpointer data)
{
  Work *work = data;

  for (Trial *trial; (trial = take_trial (work));) {
    g_autoptr (GError) error = NULL;

    if (call_run (&trial->call, work->campaign->modems, &trial->outcome, &error))
      journal_add (work->journal, &trial->call, &trial->outcome, &error);
    finish_trial (work, trial, error);
  }
  return NULL;
}

static void
find_waiting (Work *work)
{
  for (Run run = 0; run < RUNS; run++) {
    GArray *trials = work->campaign->trials[run];

    for (guint i = 0; trials && i < trials->len; i++) {
      Trial *trial = &g_array_index (trials, Trial, i);

      if (journal_find (work->journal, &trial->call, &trial->outcome)) {
        work->resumed++;
        work->failed += !call_succeeded (&trial->call, &trial->outcome);
      } else {
        g_ptr_array_add (work->waiting, trial);
      }
    }
  }
  if (work->resumed)
    g_printerr ("Resuming: %u of %u calls are in " JOURNAL_NAME "; --restart makes them again.\n",
        work->resumed, work->resumed + work->waiting->len);
}

gboolean
campaign_run (Campaign *campaign, Journal *journal, guint jobs, GError **error)
{
  g_autoptr (GPtrArray) waiting = g_ptr_array_new ();
  g_autoptr (GPtrArray) threads = g_ptr_array_new ();
  Work work = { campaign, journal, waiting, .terminal = isatty (STDERR_FILENO) };

  find_waiting (&work);
  g_mutex_init (&work.lock);
  work.start_us = work.shown_us = g_get_monotonic_time ();
  /* This thread is the first worker, so the campaign runs even where no other can start. */
  for (guint i = 1; i < MIN (jobs, waiting->len); i++)
    g_ptr_array_add (threads, g_thread_try_new ("campaign", work_through, &work, NULL));
  work_through (&work);
  for (guint i = 0; i < threads->len; i++)
    if (threads->pdata[i])
      g_thread_join (threads->pdata[i]);
  g_mutex_clear (&work.lock);

  if (work.terminal && work.done)
    g_printerr ("\n");
  if (work.error) {
    g_set_error (error, work.error->domain, work.error->code,
        "%s\n%u calls are done, and the same command goes on from there.", work.error->message,
        work.resumed + work.done);
    g_error_free (work.error);
    return FALSE;
  }
  if (work.done && !campaign->modems->commands[MODEM_IVS] &&
      !campaign->modems->commands[MODEM_PSAP])
    g_printerr ("%.1f s of CPU time, %.1f %% of it in the modems.\n", work.cpu_s,
        100 * work.modem_cpu_s / work.cpu_s);
  return TRUE;
}
