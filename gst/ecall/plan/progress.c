/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "progress.h"

#include <gst/dsp/kernels.h>
#include <gst/dsp/level.h>

#define INTERVAL_S 0.1

struct EcallRunProgress {
  const EcallSchedule *schedule;
  EcallWork *work;
  GMutex lock; /* over what follows */
  double *duration_s, *position_s; /* by acquisition */
  gint64 start_us, last_us;
};

EcallRunProgress *
ecall_run_progress_new (const EcallSchedule *schedule, EcallWork *work)
{
  EcallRunProgress *progress = g_new0 (EcallRunProgress, 1);
  progress->schedule = schedule;
  progress->work = work;
  progress->duration_s = g_new0 (double, schedule->acquisitions->len);
  progress->position_s = g_new0 (double, schedule->acquisitions->len);
  g_mutex_init (&progress->lock);
  return progress;
}

void
ecall_run_progress_free (EcallRunProgress *progress)
{
  g_mutex_clear (&progress->lock);
  g_free (progress->duration_s);
  g_free (progress->position_s);
  g_free (progress);
}

void
ecall_run_progress_expect (
    EcallRunProgress *progress, const EcallAcquisition *acquisition, double duration_s)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&progress->lock);
  progress->duration_s[acquisition->index] = duration_s;
  progress->start_us = g_get_monotonic_time ();
}

static char *
describe (const EcallSchedule *schedule, const EcallAcquisition *acquisition)
{
  const EcallItem *item = ecall_schedule_find_user (schedule, acquisition);
  g_autofree char *test = ecall_test_describe (item->test);
  return g_strconcat (test, item->acquisition == acquisition ? "" : ", baseline", NULL);
}

/* Called with the lock held, so that listeners get the figures in order. */
static void
announce (EcallRunProgress *progress, const EcallAcquisition *acquisition)
{
  const EcallOptions *options = &progress->schedule->options;
  double total_s = 0, done_s = 0;
  for (guint i = 0; i < progress->schedule->acquisitions->len; i++) {
    total_s += progress->duration_s[i];
    done_s += MIN (progress->position_s[i], progress->duration_s[i]);
  }
  progress->last_us = g_get_monotonic_time ();
  double elapsed_s = (double) (progress->last_us - progress->start_us) / G_USEC_PER_SEC;
  gboolean is_real_time = gst_ecall_rig_is_live (options->rig) && !options->recordings_dir;
  double pace = is_real_time ? 1 : elapsed_s / done_s;
  g_autofree char *activity = describe (progress->schedule, acquisition);
  if (done_s > 0)
    ecall_work_progress (progress->work, activity, done_s / total_s, (total_s - done_s) * pace);
}

static void
announce_levels (EcallRunProgress *progress, const EcallCapture *capture, gssize end)
{
  for (int role = ECALL_N_OUTPUTS; role < ECALL_N_ROLES; role++) {
    int channel = gst_ecall_rig_get_channel (progress->schedule->options.rig, role);
    if (channel < 0 || !capture->channels[channel].samples)
      continue;
    DspSignal whole = capture->channels[channel];
    DspSignal last = dsp_signal_slice (whole, end - dsp_signal_count (whole, INTERVAL_S), end);
    double peak = dsp_largest_magnitude (last.samples, last.length);
    ecall_work_emit (
        progress->work, "level", role, dsp_db (dsp_mean_power (last)), dsp_db (peak * peak));
  }
}

void
ecall_run_progress_advance (EcallRunProgress *progress, const EcallAcquisition *acquisition,
    const EcallCapture *capture, gsize captured)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&progress->lock);
  progress->position_s[acquisition->index] =
      (double) captured / gst_ecall_rig_get_rate (progress->schedule->options.rig);
  if (captured == 0 ||
      (double) (g_get_monotonic_time () - progress->last_us) < INTERVAL_S * G_USEC_PER_SEC)
    return;
  announce_levels (progress, capture, (gssize) captured);
  announce (progress, acquisition);
}

void
ecall_run_progress_finish (EcallRunProgress *progress, const EcallAcquisition *acquisition)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&progress->lock);
  progress->position_s[acquisition->index] = progress->duration_s[acquisition->index];
  announce (progress, acquisition);
}
