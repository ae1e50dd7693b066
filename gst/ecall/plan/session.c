/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "session.h"
#include "session-private.h"

#include <gst/ecall/plan/informative.h>
#include <gst/ecall/plan/measure.h>
#include <gst/ecall/plan/recording.h>
#include <gst/ecall/plan/sounds.h>
#include <gst/ecall/plan/summary.h>
#include <gst/ecall/plan/vetting.h>
#include <gst/ecall/rig/rigcopy.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/parallel.h>

ECALL_DEBUG_CATEGORY ("ecallplan", "Running a plan")

/* A simulation finishes acquisitions faster than its reports are worth writing. */
#define SAVE_INTERVAL_US G_USEC_PER_SEC
/* What a stored recording counts for in the progress, against the seconds that another plays. */
#define ANALYSIS_S 0.5

/* Called with the lock held. Only the last report of a run is worth the time that sounds take. */
static GstEcallReport *
save_report (EcallSession *session, const char *trouble, gboolean is_last, GError **error)
{
  GstEcallReport *report = ecall_summary_new (
      session->schedule, session->results, session->settled, session->is_simulated, trouble);
  const char *stored = session->options->recordings_dir;
  if (is_last)
    gst_ecall_report_load_sounds (report, stored ? stored : session->options->out_dir, FALSE);
  gst_ecall_report_save_all (report, session->options->out_dir, error);
  session->saved_us = g_get_monotonic_time ();
  return report;
}

static gboolean
keep_report_current (EcallSession *session, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&session->lock);
  g_autoptr (GError) failure = NULL;
  if (session->writes_reports &&
      (session->is_live || g_get_monotonic_time () - session->saved_us >= SAVE_INTERVAL_US))
    g_object_unref (save_report (session, NULL, FALSE, &failure));
  if (!failure)
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&failure));
  return FALSE;
}

static gboolean
has_recording (const EcallSession *session, const EcallAcquisition *acquisition)
{
  return session->settled[acquisition->index] && session->settled[acquisition->index]->sha256;
}

/* Makes the acquisition's record final. Returns the tests that waited for it alone. */
static GPtrArray *
settle (EcallSession *session, const EcallAcquisition *acquisition)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&session->lock);
  GPtrArray *ready = g_ptr_array_new ();
  session->settled[acquisition->index] = &session->records[acquisition->index];
  for (guint i = 0; i < session->schedule->items->len; i++) {
    EcallItem *item = session->schedule->items->pdata[i];
    if (item->is_covered && (item->acquisition == acquisition || item->baseline == acquisition) &&
        has_recording (session, item->acquisition) &&
        (!item->baseline || has_recording (session, item->baseline)))
      g_ptr_array_add (ready, item);
  }
  return ready;
}

void
ecall_session_unsettle (EcallSession *session, const EcallAcquisition *acquisition)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&session->lock);
  session->settled[acquisition->index] = NULL;
}

static void
findings_clear (gpointer findings)
{
  g_ptr_array_unref (((EcallFindings *) findings)->results);
}

GArray *
ecall_session_measure (EcallSession *session, const EcallAcquisition *acquisition,
    GCancellable *cancellable, GError **error)
{
  const EcallRecord *record = &session->records[acquisition->index];
  if (record->sha256 && !ecall_measure_prepare (session->schedule, acquisition, record, error))
    return NULL;
  g_autoptr (GPtrArray) items = settle (session, acquisition);
  g_autoptr (GArray) findings = g_array_new (FALSE, FALSE, sizeof (EcallFindings));
  g_array_set_clear_func (findings, findings_clear);
  for (guint i = 0; i < items->len; i++) {
    const EcallFindings found = { items->pdata[i],
      ecall_measure (session->archive, session->schedule, items->pdata[i], session->records,
          cancellable, error) };
    if (!found.results)
      return NULL;
    g_array_append_val (findings, found);
  }
  return g_steal_pointer (&findings);
}

static void
publish (EcallSession *session, const EcallFindings *found)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&session->lock);
  g_clear_pointer (&session->results[found->item->index], g_ptr_array_unref);
  session->results[found->item->index] = g_ptr_array_ref (found->results);
  for (guint i = 0; i < found->results->len; i++)
    ecall_work_emit (session->work, "result", found->item->test, found->results->pdata[i]);
}

gboolean
ecall_session_publish (
    EcallSession *session, const EcallAcquisition *acquisition, GArray *findings, GError **error)
{
  for (guint i = 0; i < findings->len; i++)
    publish (session, &g_array_index (findings, EcallFindings, i));
  ecall_run_progress_finish (session->progress, acquisition);
  return keep_report_current (session, error);
}

gboolean
ecall_session_conclude (EcallSession *session, const EcallAcquisition *acquisition,
    GCancellable *cancellable, GError **error)
{
  g_autoptr (GArray) findings = ecall_session_measure (session, acquisition, cancellable, error);
  return findings && ecall_session_publish (session, acquisition, findings, error);
}

static gboolean
measure_stored (gpointer acquisition, gpointer data, GCancellable *cancellable, GError **error)
{
  return ecall_session_conclude (data, acquisition, cancellable, error);
}

/* For an analysis, which measures what is there and says if that is not what was recorded. */
static gboolean
find_and_measure (gpointer job, gpointer data, GCancellable *cancellable, GError **error)
{
  EcallSession *session = data;
  const EcallAcquisition *acquisition = job;
  EcallRecord *record = &session->records[acquisition->index];
  ecall_archive_get (session->archive, acquisition, record);
  if (!ecall_recording_import (session->archive, session->schedule, acquisition, record, error))
    return FALSE;
  ecall_session_verify (session, acquisition);
  return ecall_session_conclude (session, acquisition, cancellable, error);
}

static gboolean
prepare_measuring (EcallSession *session, GError **error)
{
  g_autofree char *folder = g_build_filename (session->options->out_dir, ECALL_RECORDINGS, NULL);
  return ecall_folder_prepare (folder, error) &&
      ecall_rig_copy_curves (session->options->rig, folder, error);
}

static gboolean
has_device (GstEcallRig *rig)
{
  return gst_ecall_rig_get_value (rig, "rig", "device") != NULL;
}

/* A simulator's recordings stay so, whichever rig they are measured with. Exported stimuli were
 * played by other equipment, whichever rig laid them out. */
static gboolean
was_simulated (const EcallSession *session)
{
  g_autoptr (GstEcallRig) rig = ecall_archive_load_rig (session->archive, NULL);
  for (guint i = 0; rig && has_device (rig) && i < session->schedule->acquisitions->len; i++) {
    if (session->records[i].sha256 && !ecall_recording_is_imported (&session->records[i]))
      return TRUE;
  }
  return FALSE;
}

static gboolean
has_same_choices (const EcallSession *session)
{
  g_auto (GStrv) stored = ecall_archive_get_choices (session->archive);
  const char *const *now = (const char *const *) session->options->only;
  return stored && now ? g_strv_equal ((const char *const *) stored, now) : !stored && !now;
}

/* The folder's own report covers all that it holds. One elsewhere may be of a part. */
static gboolean
open_for_analysis (EcallSession *session, GError **error)
{
  const EcallOptions *options = session->options;
  if (!(session->archive = ecall_archive_open (options->recordings_dir, error)))
    return FALSE;
  const gboolean is_in_place = ecall_archive_is_in (session->archive, options->out_dir);
  if (!ecall_vet_links (options->recordings_dir, is_in_place, error) ||
      (is_in_place && !ecall_archive_lock (session->archive, error)))
    return FALSE;
  if (is_in_place || (options->is_plan_stored && has_same_choices (session)))
    ecall_archive_extend (session->archive, session->schedule);
  return !is_in_place || ecall_archive_amend (session->archive, session->schedule, error);
}

static gboolean
analyse (EcallSession *session, GCancellable *cancellable, GError **error)
{
  if (!open_for_analysis (session, error))
    return FALSE;
  g_autoptr (GPtrArray) acquisitions = ecall_schedule_list_covered (session->schedule);
  for (guint i = 0; i < acquisitions->len; i++)
    ecall_run_progress_expect (session->progress, acquisitions->pdata[i], ANALYSIS_S);
  session->writes_reports = prepare_measuring (session, error) &&
      ecall_summary_check_folder (session->options->out_dir, error) &&
      ecall_for_each (
          acquisitions, find_and_measure, session, ECALL_THREAD_PER_CORE, cancellable, error);
  session->is_simulated |= was_simulated (session);
  return session->writes_reports;
}

/* The acquisitions that the report covers and this run does not play. */
static GPtrArray *
list_stored (const EcallSession *session)
{
  GPtrArray *stored = ecall_schedule_list_covered (session->schedule);
  for (guint i = 0; i < session->to_record->len; i++)
    g_ptr_array_remove (stored, session->to_record->pdata[i]);
  return stored;
}

static void
expect (EcallSession *session, GPtrArray *stored)
{
  for (guint i = 0; i < stored->len; i++)
    ecall_run_progress_expect (session->progress, stored->pdata[i], ANALYSIS_S);
  for (guint i = 0; i < session->to_record->len; i++)
    ecall_run_progress_expect (session->progress, session->to_record->pdata[i],
        ecall_recording_duration_s (
            session->schedule, session->stimuli, session->to_record->pdata[i]));
}

/* Gives up the recordings that only informative tests read. Returns whether there were any. */
static gboolean
skip_informative (EcallSession *session, const char *reason)
{
  const guint count = session->to_record->len;
  for (guint i = count; i-- > 0;) {
    const EcallAcquisition *acquisition = session->to_record->pdata[i];
    EcallRecord *record = &session->records[acquisition->index];
    if (!ecall_acquisition_only_informs (session->schedule, acquisition))
      continue;
    g_free (record->skipped);
    record->skipped = g_strdup (reason);
    g_ptr_array_remove_index (session->to_record, i);
  }
  return session->to_record->len < count;
}

/* A signal that only an informative test plays must not keep the others from running. */
static EcallStimuli *
make_stimuli (EcallSession *session, GCancellable *cancellable, GError **error)
{
  g_autoptr (GError) failure = NULL;
  EcallStimuli *stimuli =
      ecall_stimuli_new (session->schedule, session->to_record, cancellable, &failure);
  if (stimuli)
    return stimuli;
  if (skip_informative (session, failure->message))
    return ecall_stimuli_new (session->schedule, session->to_record, cancellable, error);
  g_propagate_error (error, g_steal_pointer (&failure));
  return NULL;
}

/* All that can be found wrong beforehand is found before the first sound, and before the folder's
 * earlier content is touched. */
static gboolean
get_ready (EcallSession *session, GCancellable *cancellable, GError **error)
{
  if (!ecall_bench_check (session->options->rig, error) ||
      !(session->archive = ecall_archive_create (session->options, error)) ||
      !ecall_summary_check_folder (session->options->out_dir, error))
    return FALSE;
  ecall_archive_extend (session->archive, session->schedule);
  session->operator=
      ecall_operator_new (session->schedule, session->archive, session->work, cancellable, error);
  if (!session->operator|| !ecall_session_take_stock (session, cancellable, error))
    return FALSE;
  session->stimuli = make_stimuli (session, cancellable, error);
  return session->stimuli != NULL;
}

/* A run that stops early still reports the recordings that it meant to replace. */
static void
measure_unreplaced (EcallSession *session)
{
  for (guint i = 0; i < session->to_record->len; i++) {
    const EcallAcquisition *acquisition = session->to_record->pdata[i];
    if (session->settled[acquisition->index] || !session->records[acquisition->index].sha256)
      continue;
    ecall_session_verify (session, acquisition);
    ecall_session_conclude (session, acquisition, NULL, NULL);
  }
}

static gboolean
record (EcallSession *session, GCancellable *cancellable, GError **error)
{
  if (!get_ready (session, cancellable, error))
    return FALSE;
  g_autoptr (GPtrArray) stored = list_stored (session);
  GST_INFO ("%u acquisitions to make, %u to keep", session->to_record->len, stored->len);
  expect (session, stored);
  if (!prepare_measuring (session, error) ||
      !ecall_for_each (
          stored, measure_stored, session, ECALL_THREAD_PER_CORE, cancellable, error) ||
      !ecall_archive_begin (session->archive, session->schedule, session->records, error))
    return FALSE;

  const guint n_threads = ecall_operator_is_needed (session->operator) ? 1 : ECALL_THREAD_PER_CORE;
  session->writes_reports = TRUE;
  if (keep_report_current (session, error) &&
      ecall_for_each (
          session->to_record, ecall_session_acquire, session, n_threads, cancellable, error))
    return ecall_operator_finish (session->operator, error);
  measure_unreplaced (session);
  return FALSE;
}

static void
session_clear (EcallSession *session)
{
  for (guint i = 0; i < session->schedule->acquisitions->len; i++)
    ecall_record_clear (&session->records[i]);
  for (guint i = 0; i < session->schedule->items->len; i++)
    g_clear_pointer (&session->results[i], g_ptr_array_unref);
  g_free (session->records);
  g_free (session->settled);
  g_free (session->results);
  g_ptr_array_unref (session->to_record);
  g_clear_pointer (&session->operator, ecall_operator_free);
  g_clear_pointer (&session->archive, ecall_archive_free);
  g_clear_pointer (&session->stimuli, ecall_stimuli_free);
  ecall_run_progress_free (session->progress);
  g_mutex_clear (&session->lock);
}

gboolean
ecall_session_run (EcallSchedule *schedule, EcallWork *work, GstEcallReport **report,
    GCancellable *cancellable, GError **error)
{
  const EcallOptions *options = &schedule->options;
  EcallSession session = { .schedule = schedule,
    .options = options,
    .work = work,
    .is_live = gst_ecall_rig_is_live (options->rig),
    .is_simulated = has_device (options->rig),
    .progress = ecall_run_progress_new (schedule, work),
    .records = g_new0 (EcallRecord, schedule->acquisitions->len),
    .to_record = g_ptr_array_new (),
    .settled = g_new0 (const EcallRecord *, schedule->acquisitions->len),
    .results = g_new0 (GPtrArray *, schedule->items->len) };
  g_mutex_init (&session.lock);

  g_autoptr (GError) failure = NULL;
  (options->recordings_dir ? analyse : record) (&session, cancellable, &failure);
  g_autofree char *trouble =
      failure ? g_strconcat ("The run stopped: ", failure->message, NULL) : NULL;
  if (session.writes_reports)
    *report = save_report (&session, trouble, TRUE, failure ? NULL : &failure);
  session_clear (&session);
  if (!failure)
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&failure));
  return FALSE;
}
