/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "session.h"

#include <gst/ecall/plan/measure.h>
#include <gst/ecall/util/parallel.h>
#include <gst/ecall/plan/progress.h>
#include <gst/ecall/plan/recording.h>
#include <gst/ecall/rig/rigcopy.h>
#include <gst/ecall/plan/summary.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/file.h>
#include <string.h>

ECALL_DEBUG_CATEGORY ("ecallplan", "Running a plan")

#define MAX_ATTEMPTS 3
/* Before a repeat, for the computer and the unit to come to rest. */
#define REST_MS 3000
/* A simulation finishes acquisitions faster than its reports are worth writing. */
#define SAVE_INTERVAL_US G_USEC_PER_SEC
/* What a stored recording counts for in the progress, against the seconds that another plays. */
#define ANALYSIS_S 0.5

typedef struct {
  const EcallSchedule *schedule;
  const EcallOptions *options;
  EcallWork *work;
  gboolean is_live, is_simulated;
  EcallArchive *archive;
  EcallStimuli *stimuli;
  EcallRunProgress *progress;
  /* By acquisition. Each belongs to its acquisition's thread until that settles it. */
  EcallRecord *records;

  /* The bench as last arranged. A live run has one thread. */
  const EcallArrangement *arrangement, *refused_arrangement;
  gboolean is_assumed;

  GMutex lock; /* over what follows */
  const EcallRecord **settled; /* by acquisition; NULL until its record is final */
  GPtrArray **results; /* by item */
  gboolean writes_reports;
  gint64 saved_us;
} Session;

typedef struct {
  Session *session;
  const EcallAcquisition *acquisition;
} Playing;

/* Called with the lock held. */
static GstEcallReport *
save_report (Session *session, const char *trouble, GError **error)
{
  GstEcallReport *report = ecall_summary_new (
      session->schedule, session->results, session->settled, session->is_simulated, trouble);
  gst_ecall_report_save_all (report, session->options->out_dir, error);
  session->saved_us = g_get_monotonic_time ();
  return report;
}

static gboolean
keep_report_current (Session *session, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&session->lock);
  g_autoptr (GError) failure = NULL;
  if (session->writes_reports &&
      (session->is_live || g_get_monotonic_time () - session->saved_us >= SAVE_INTERVAL_US))
    g_object_unref (save_report (session, NULL, &failure));
  if (!failure)
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&failure));
  return FALSE;
}

static gboolean
has_recording (const Session *session, const EcallAcquisition *acquisition)
{
  return session->settled[acquisition->index] && session->settled[acquisition->index]->sha256;
}

/* Makes the acquisition's record final. Returns the selected tests that waited for it alone. */
static GPtrArray *
settle (Session *session, const EcallAcquisition *acquisition)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&session->lock);
  GPtrArray *ready = g_ptr_array_new ();
  session->settled[acquisition->index] = &session->records[acquisition->index];
  for (guint i = 0; i < session->schedule->items->len; i++) {
    EcallItem *item = session->schedule->items->pdata[i];
    if (item->is_selected && (item->acquisition == acquisition || item->baseline == acquisition) &&
        has_recording (session, item->acquisition) &&
        (!item->baseline || has_recording (session, item->baseline)))
      g_ptr_array_add (ready, item);
  }
  return ready;
}

static void
publish (Session *session, const EcallItem *item, GPtrArray *results)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&session->lock);
  session->results[item->index] = g_ptr_array_ref (results);
  for (guint i = 0; i < results->len; i++)
    ecall_work_emit (session->work, "result", item->test, results->pdata[i]);
}

/* Measures the tests that @acquisition completes. If @gap is given and a meter finds one, it is set
 * to the reason, and nothing is published. */
static gboolean
conclude (Session *session, const EcallAcquisition *acquisition, char **gap,
    GCancellable *cancellable, GError **error)
{
  const EcallRecord *record = &session->records[acquisition->index];
  if (record->sha256 && !ecall_measure_prepare (session->schedule, acquisition, record, error))
    return FALSE;
  g_autoptr (GPtrArray) items = settle (session, acquisition);
  g_autoptr (GPtrArray) outcomes =
      g_ptr_array_new_with_free_func ((GDestroyNotify) g_ptr_array_unref);
  for (guint i = 0; i < items->len; i++) {
    GPtrArray *results = ecall_measure (
        session->archive, session->schedule, items->pdata[i], session->records, cancellable, error);
    if (!results)
      return FALSE;
    g_ptr_array_add (outcomes, results);
    if (gap && (*gap = g_strdup (ecall_results_find_gap (results))))
      return TRUE;
  }
  for (guint i = 0; i < items->len; i++)
    publish (session, items->pdata[i], outcomes->pdata[i]);
  ecall_run_progress_finish (session->progress, acquisition);
  return keep_report_current (session, error);
}

static gboolean
measure_stored (gpointer acquisition, gpointer data, GCancellable *cancellable, GError **error)
{
  return conclude (data, acquisition, NULL, cancellable, error);
}

/* Asks for the acquisition's seat, volume and echo path, and notes the answer in its record. */
static gboolean
arrange (Session *session, const EcallAcquisition *acquisition, GCancellable *cancellable,
    GError **error)
{
  EcallRecord *record = &session->records[acquisition->index];
  g_autofree char *request = ecall_schedule_describe_change (
      session->schedule, session->arrangement, &acquisition->arrangement);
  gboolean is_refused = session->refused_arrangement &&
      ecall_arrangement_compare (session->refused_arrangement, &acquisition->arrangement) == 0;
  if (request && !is_refused) {
    if (!ecall_archive_set_rearranged (session->archive, error))
      return FALSE;
    GstEcallAnswer answer = ecall_work_ask (session->work, ECALL_TOPIC ("arrange"), request);
    if (g_cancellable_set_error_if_cancelled (cancellable, error))
      return FALSE;
    is_refused = answer == GST_ECALL_ANSWER_SKIP;
    *(is_refused ? &session->refused_arrangement : &session->arrangement) =
        &acquisition->arrangement;
    session->is_assumed = answer == GST_ECALL_ANSWER_ASSUME;
  }
  if (is_refused)
    record->skipped = g_strdup_printf ("Skipped at the prompt \"%s\"", request);
  else if (session->is_assumed)
    record->unconfirmed = g_strdup ("Nobody confirmed the seat, the volume and the echo path.");
  return TRUE;
}

static void
on_captured (const EcallCapture *capture, gsize captured, gpointer data)
{
  const Playing *playing = data;
  ecall_run_progress_advance (playing->session->progress, playing->acquisition, capture, captured);
}

static gboolean
play (Session *session, const EcallAcquisition *acquisition, GCancellable *cancellable,
    GError **error)
{
  EcallRecord *record = &session->records[acquisition->index];
  Playing playing = { session, acquisition };
  EcallPlayback playback = ecall_stimuli_lay_out (session->stimuli, acquisition);
  GST_INFO ("playing %s, %" G_GSIZE_FORMAT " frames", acquisition->name, playback.length);
  playback.progress = on_captured;
  playback.data = &playing;
  return ecall_recording_make (session->archive, session->schedule, session->stimuli, acquisition,
             playback, record, cancellable, error) &&
      ecall_archive_put (session->archive, acquisition, record, error);
}

static void
rest (GCancellable *cancellable)
{
  for (int waited_ms = 0; waited_ms < REST_MS && !g_cancellable_is_cancelled (cancellable);
       waited_ms += 50)
    g_usleep (50 * G_TIME_SPAN_MILLISECOND);
}

static gboolean
record_acquisition (gpointer job, gpointer data, GCancellable *cancellable, GError **error)
{
  Session *session = data;
  const EcallAcquisition *acquisition = job;
  EcallRecord *record = &session->records[acquisition->index];
  if (session->is_live && !arrange (session, acquisition, cancellable, error))
    return FALSE;
  if (record->skipped)
    return ecall_archive_put (session->archive, acquisition, record, error) &&
        conclude (session, acquisition, NULL, cancellable, error);

  for (int attempt = 1;; attempt++) {
    if (!play (session, acquisition, cancellable, error))
      return FALSE;
    if (!record->fault &&
        !conclude (
            session, acquisition, session->is_live ? &record->fault : NULL, cancellable, error))
      return FALSE;
    if (!record->fault)
      return TRUE;
    GST_WARNING ("attempt %d at %s is broken: %s", attempt, acquisition->name, record->fault);
    /* With its fault in the archive, a resumed run makes the recording again. */
    if (!ecall_archive_put (session->archive, acquisition, record, error))
      return FALSE;
    if (attempt == MAX_ATTEMPTS)
      return conclude (session, acquisition, NULL, cancellable, error);
    g_free (record->repeated);
    record->repeated = g_strdup_printf (
        "This is attempt %d. The one before was broken: %s", attempt + 1, record->fault);
    rest (cancellable);
  }
}

/* For a resumed run. Leaves the record with a digest only if its recording can stand. */
static gboolean
find_reusable (gpointer job, gpointer data, GCancellable *cancellable, GError **error)
{
  Session *session = data;
  const EcallAcquisition *acquisition = job;
  EcallRecord *record = &session->records[acquisition->index];
  g_autofree char *recipe = ecall_recording_recipe (session->schedule, acquisition, error);
  if (!recipe)
    return FALSE;
  ecall_archive_get (session->archive, acquisition, record);
  g_autofree char *path =
      ecall_archive_path (session->archive, ECALL_RECORDINGS, acquisition, ".wav");
  gboolean fits = record->sha256 && !record->fault && g_strcmp0 (record->recipe, recipe) == 0;
  g_autofree char *sha256 = fits ? ecall_file_sha256 (path, NULL) : NULL;
  if (!sha256 || !g_str_equal (sha256, record->sha256)) {
    if (record->sha256)
      GST_INFO ("%s cannot be reused: %s", acquisition->name,
          fits ? "its file has changed" : "it is broken, or was made otherwise");
    ecall_record_clear (record);
    record->recipe = g_steal_pointer (&recipe);
  }
  return TRUE;
}

/* For an analysis, which measures what is there and says if that is not what was recorded. */
static gboolean
find_and_measure (gpointer job, gpointer data, GCancellable *cancellable, GError **error)
{
  Session *session = data;
  const EcallAcquisition *acquisition = job;
  EcallRecord *record = &session->records[acquisition->index];
  ecall_archive_get (session->archive, acquisition, record);
  if (!ecall_recording_import (session->archive, session->schedule, acquisition, record, error))
    return FALSE;
  g_autofree char *path =
      ecall_archive_path (session->archive, ECALL_RECORDINGS, acquisition, ".wav");
  char *sha256 = record->sha256 ? ecall_file_sha256 (path, NULL) : NULL;
  if (sha256 && !g_str_equal (sha256, record->sha256))
    record->changed =
        g_strdup_printf ("%s.wav is not the file that the run recorded.", acquisition->name);
  g_free (record->sha256);
  record->sha256 = sha256;
  return conclude (session, acquisition, NULL, cancellable, error);
}

static gboolean
prepare_measuring (Session *session, GError **error)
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
was_simulated (const Session *session)
{
  g_autofree char *exported =
      g_build_filename (session->options->recordings_dir, ECALL_STIMULI, NULL);
  EcallOptions stored = { NULL };
  gboolean simulated = !g_file_test (exported, G_FILE_TEST_IS_DIR) &&
      ecall_archive_get_options (session->archive, &stored, NULL) && has_device (stored.rig);
  ecall_options_clear (&stored);
  return simulated;
}

static gboolean
analyse (Session *session, GCancellable *cancellable, GError **error)
{
  g_autoptr (GPtrArray) acquisitions = ecall_schedule_list_needed (session->schedule);
  for (guint i = 0; i < acquisitions->len; i++)
    ecall_run_progress_expect (session->progress, acquisitions->pdata[i], ANALYSIS_S);
  session->archive = ecall_archive_open (session->options->recordings_dir, error);
  session->is_simulated |= session->archive && was_simulated (session);
  session->writes_reports = session->archive && prepare_measuring (session, error) &&
      ecall_summary_check_folder (session->options->out_dir, error) &&
      ecall_for_each (
          acquisitions, find_and_measure, session, ECALL_THREAD_PER_CORE, cancellable, error);
  return session->writes_reports;
}

static void
expect (Session *session, GPtrArray *stored, GPtrArray *missing)
{
  GstEcallRig *rig = session->options->rig;
  double latency_s =
      session->is_live ? gst_ecall_rig_get_number (rig, "rig", "max-latency-ms") / 1000 : 0;
  for (guint i = 0; i < stored->len; i++)
    ecall_run_progress_expect (session->progress, stored->pdata[i], ANALYSIS_S);
  for (guint i = 0; i < missing->len; i++) {
    gsize length = ecall_stimuli_lay_out (session->stimuli, missing->pdata[i]).length;
    ecall_run_progress_expect (session->progress, missing->pdata[i],
        (double) length / gst_ecall_rig_get_rate (rig) + latency_s);
  }
}

/* All that can be found wrong beforehand is found before the first sound, and before the folder's
 * earlier content is touched. */
static gboolean
record (Session *session, GCancellable *cancellable, GError **error)
{
  static const EcallArrangement usual_arrangement;
  GPtrArray *acquisitions = session->schedule->acquisitions;
  if (!ecall_bench_check (session->options->rig, error) ||
      !(session->archive = ecall_archive_create (session->options, error)) ||
      !ecall_summary_check_folder (session->options->out_dir, error) ||
      !ecall_for_each (
          acquisitions, find_reusable, session, ECALL_THREAD_PER_CORE, cancellable, error))
    return FALSE;

  g_autoptr (GPtrArray) kept = g_ptr_array_new ();
  g_autoptr (GPtrArray) stored = g_ptr_array_new ();
  g_autoptr (GPtrArray) missing = g_ptr_array_new ();
  for (guint i = 0; i < acquisitions->len; i++) {
    EcallAcquisition *acquisition = acquisitions->pdata[i];
    if (session->records[i].sha256)
      g_ptr_array_add (kept, acquisition);
    if (acquisition->is_needed)
      g_ptr_array_add (session->records[i].sha256 ? stored : missing, acquisition);
  }
  GST_INFO ("%u acquisitions to make, %u to reuse", missing->len, stored->len);
  session->stimuli = ecall_stimuli_new (session->schedule, missing, cancellable, error);
  if (!session->stimuli)
    return FALSE;
  expect (session, stored, missing);
  session->arrangement = ecall_archive_is_rearranged (session->archive) ? NULL : &usual_arrangement;

  if (!prepare_measuring (session, error) ||
      !ecall_for_each (
          stored, measure_stored, session, ECALL_THREAD_PER_CORE, cancellable, error) ||
      !ecall_archive_begin (session->archive, session->schedule, kept, error))
    return FALSE;
  session->writes_reports = TRUE;
  return keep_report_current (session, error) &&
      ecall_for_each (missing, record_acquisition, session,
          session->is_live ? 1 : ECALL_THREAD_PER_CORE, cancellable, error);
}

static void
session_clear (Session *session)
{
  for (guint i = 0; i < session->schedule->acquisitions->len; i++)
    ecall_record_clear (&session->records[i]);
  for (guint i = 0; i < session->schedule->items->len; i++)
    g_clear_pointer (&session->results[i], g_ptr_array_unref);
  g_free (session->records);
  g_free (session->settled);
  g_free (session->results);
  g_clear_pointer (&session->archive, ecall_archive_free);
  g_clear_pointer (&session->stimuli, ecall_stimuli_free);
  ecall_run_progress_free (session->progress);
  g_mutex_clear (&session->lock);
}

gboolean
ecall_session_run (const EcallSchedule *schedule, EcallWork *work, GstEcallReport **report,
    GCancellable *cancellable, GError **error)
{
  const EcallOptions *options = &schedule->options;
  Session session = { .schedule = schedule,
    .options = options,
    .work = work,
    .is_live = gst_ecall_rig_is_live (options->rig),
    .is_simulated = has_device (options->rig),
    .progress = ecall_run_progress_new (schedule, work),
    .records = g_new0 (EcallRecord, schedule->acquisitions->len),
    .settled = g_new0 (const EcallRecord *, schedule->acquisitions->len),
    .results = g_new0 (GPtrArray *, schedule->items->len) };
  g_mutex_init (&session.lock);

  g_autoptr (GError) failure = NULL;
  (options->recordings_dir ? analyse : record) (&session, cancellable, &failure);
  g_autofree char *trouble =
      failure ? g_strconcat ("The run stopped: ", failure->message, NULL) : NULL;
  if (session.writes_reports)
    *report = save_report (&session, trouble, failure ? NULL : &failure);
  session_clear (&session);
  if (!failure)
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&failure));
  return FALSE;
}
