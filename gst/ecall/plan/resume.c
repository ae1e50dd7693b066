/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which of a folder's recordings a run can keep, and how those that it would make otherwise are
 * still to be read. */
#include "session-private.h"

#include <gst/ecall/plan/departures.h>
#include <gst/ecall/plan/recording.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/parallel.h>

ECALL_DEBUG_CATEGORY ("ecallplan", "Running a plan")

typedef struct {
  EcallSession *session;
  /* Of the folder's last run; NULL if they cannot be read. */
  GstEcallRig *rig;
  EcallKeyFile *plan;
} Stock;

void
ecall_session_verify (EcallSession *session, const EcallAcquisition *acquisition)
{
  EcallRecord *record = &session->records[acquisition->index];
  g_autofree char *path =
      ecall_archive_path (session->archive, ECALL_RECORDINGS, acquisition, ".wav");
  char *sha256 = record->sha256 ? ecall_file_sha256 (path, NULL) : NULL;

  if (sha256 && !g_str_equal (sha256, record->sha256) && !record->changed)
    record->changed =
        g_strdup_printf ("%s.wav is not the file that the run recorded.", acquisition->name);
  g_free (record->sha256);
  record->sha256 = sha256;
}

static gboolean
has_same_plan (const Stock *stock, const EcallAcquisition *acquisition)
{
  const EcallSchedule *schedule = stock->session->schedule;
  const EcallItem *user = ecall_schedule_find_user (schedule, acquisition);

  return stock->plan && ecall_plans_play_alike (stock->plan, schedule->plan->keys, user->section);
}

static void
note_differences (const Stock *stock, const EcallAcquisition *acquisition, EcallRecord *record)
{
  if (!record->outdated)
    record->outdated = g_strdup (
        "This was recorded with other speech, levels or channels than the run has now, and is read "
        "with the scales of its time. --resume records it again.");
  if (!record->scales && stock->rig)
    record->scales = ecall_recording_list_scales (stock->rig, record->inputs);
  if (!record->unfit && !(record->scales && has_same_plan (stock, acquisition)))
    record->unfit = g_strdup ("The recording was made by another plan. --resume records it again.");
}

static gboolean
inspect (gpointer job, gpointer data, GCancellable *cancellable, GError **error)
{
  const Stock *stock = data;
  EcallSession *session = stock->session;
  const EcallAcquisition *acquisition = job;
  EcallRecord *record = &session->records[acquisition->index];
  g_autofree char *recipe = ecall_recording_recipe (session->schedule, acquisition, error);

  if (!recipe)
    return FALSE;
  ecall_archive_get (session->archive, acquisition, record);
  ecall_session_verify (session, acquisition);
  if (g_strcmp0 (record->recipe, recipe) == 0) {
    g_clear_pointer (&record->outdated, g_free);
    g_clear_pointer (&record->unfit, g_free);
  } else if (record->sha256) {
    note_differences (stock, acquisition, record);
  }
  return TRUE;
}

static const char *
why_record (const EcallRecord *record)
{
  const char *reasons[] = { record->fault, record->doubted, record->changed, record->outdated };

  for (gsize i = 0; record->sha256 && i < G_N_ELEMENTS (reasons); i++) {
    if (reasons[i])
      return reasons[i];
  }
  return record->sha256 ? NULL : "There is no recording.";
}

gboolean
ecall_session_take_stock (EcallSession *session, GCancellable *cancellable, GError **error)
{
  GPtrArray *acquisitions = session->schedule->acquisitions;
  g_autoptr (GstEcallRig) rig = ecall_archive_load_rig (session->archive, NULL);
  g_autoptr (EcallKeyFile) plan = ecall_archive_load_plan (session->archive);
  Stock stock = { session, rig, plan };

  if (!ecall_for_each (acquisitions, inspect, &stock, ECALL_THREAD_PER_CORE, cancellable, error))
    return FALSE;
  for (guint i = 0; i < acquisitions->len; i++) {
    EcallAcquisition *acquisition = acquisitions->pdata[i];
    const char *reason = acquisition->is_needed ? why_record (&session->records[i]) : NULL;
    if (reason) {
      GST_INFO ("%s is to be recorded: %s", acquisition->name, reason);
      g_ptr_array_add (session->to_record, acquisition);
    }
  }
  return TRUE;
}
