/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shares a campaign's calls among threads. A call depends on its row alone and has its own place
 * for the outcome, so the number of threads changes nothing. */
#include "trials.h"

#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/parallel.h>

ECALL_DEBUG_CATEGORY ("ecallcampaign", "Modem campaigns and the IMS test")

#define PROGRESS_INTERVAL_US (G_USEC_PER_SEC / 10)

typedef struct {
  const TrialSet *campaign;
  CampaignJournal *journal;
  EcallWork *work;
  GPtrArray *waiting; /* of Trial */
  guint resumed;
  gint64 start_us;

  GMutex lock; /* for the rest */
  guint done, failed;
  double cpu_s, modem_cpu_s;
  gint64 told_us;
} Workers;

static void
tell_progress (Workers *self)
{
  guint left = self->waiting->len - self->done, total = self->resumed + self->waiting->len;
  g_autofree char *activity =
      g_strdup_printf ("%u of %u calls, %u failed", total - left, total, self->failed);

  self->told_us = g_get_monotonic_time ();
  double elapsed_s = (double) (self->told_us - self->start_us) / G_USEC_PER_SEC;
  ecall_work_progress (self->work, activity, total ? (double) (total - left) / total : 1,
      self->done ? elapsed_s / self->done * left : 0);
}

static void
count_trial (Workers *self, const Trial *trial)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->done++;
  self->failed += !trial_call_succeeded (&trial->call, &trial->outcome);
  self->cpu_s += trial->outcome.cpu_s;
  self->modem_cpu_s += trial->outcome.modem_cpu_s;
  if (self->done == 1 || self->done == self->waiting->len ||
      g_get_monotonic_time () - self->told_us >= PROGRESS_INTERVAL_US)
    tell_progress (self);
}

static gboolean
make_trial (gpointer input, gpointer data, GCancellable *cancellable, GError **error)
{
  Workers *self = data;
  Trial *trial = input;

  if (!trial_call_run (&trial->call, self->campaign->modems, &trial->outcome, cancellable, error) ||
      !campaign_journal_add (self->journal, &trial->call, &trial->outcome, error))
    return FALSE;
  count_trial (self, trial);
  return TRUE;
}

static void
find_waiting (Workers *self)
{
  for (CampaignRun run = 0; run < RUNS; run++) {
    GArray *trials = self->campaign->trials[run];

    for (guint i = 0; trials && i < trials->len; i++) {
      Trial *trial = &g_array_index (trials, Trial, i);

      if (campaign_journal_find (self->journal, &trial->call, &trial->outcome)) {
        self->resumed++;
        self->failed += !trial_call_succeeded (&trial->call, &trial->outcome);
      } else {
        g_ptr_array_add (self->waiting, trial);
      }
    }
  }
  if (self->resumed)
    ecall_work_notice (self->work,
        "Resuming: %u of %u calls are in " JOURNAL_NAME "; --restart makes them again.",
        self->resumed, self->resumed + self->waiting->len);
}

gboolean
trial_set_run (TrialSet *campaign, CampaignJournal *journal, guint jobs, EcallWork *work,
    GCancellable *cancellable, GError **error)
{
  g_autoptr (GPtrArray) waiting = g_ptr_array_new ();
  Workers self = { campaign, journal, work, waiting };

  find_waiting (&self);
  GST_INFO ("%u calls come from the journal, and %u are to be made, %u at a time", self.resumed,
      waiting->len, jobs);
  self.start_us = g_get_monotonic_time ();
  if (waiting->len == 0)
    tell_progress (&self);
  g_mutex_init (&self.lock);
  gboolean is_complete = ecall_for_each (waiting, make_trial, &self, jobs, cancellable, error);
  g_mutex_clear (&self.lock);

  if (!is_complete)
    ecall_work_notice (work, "%u calls are done, and the same campaign goes on from there.",
        self.resumed + self.done);
  else if (self.done && !modem_choice_has_program (campaign->modems))
    ecall_work_notice (work, "%.1f s of CPU time, %.1f %% of it in the modems.", self.cpu_s,
        100 * self.modem_cpu_s / self.cpu_s);
  return is_complete;
}
