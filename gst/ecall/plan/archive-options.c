/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The options, rig and plan that a run's folder keeps. */
#include "archive-private.h"

#include <gst/ecall/plan/departures.h>
#include <gst/ecall/plan/runner.h>
#include <gst/ecall/plan/vetting.h>
#include <gst/ecall/rig/builtin.h>
#include <gst/ecall/rig/rigcopy.h>
#include <gst/ecall/util/text.h>

static char *
get_text (const EcallArchive *archive, const char *key)
{
  return g_key_file_get_string (archive->index, ARCHIVE_RUN, key, NULL);
}

static GStrv
get_list (const EcallArchive *archive, const char *key)
{
  return g_key_file_get_string_list (archive->index, ARCHIVE_RUN, key, NULL, NULL);
}

static void
set_list (EcallArchive *archive, const char *key, GStrv list)
{
  if (list && list[0])
    g_key_file_set_string_list (
        archive->index, ARCHIVE_RUN, key, (const char *const *) list, g_strv_length (list));
  else
    g_key_file_remove_key (archive->index, ARCHIVE_RUN, key, NULL);
}

GstEcallRig *
ecall_archive_load_rig (const EcallArchive *archive, GError **error)
{
  g_autofree char *path = ecall_archive_file (archive, ARCHIVE_RIG);
  return gst_ecall_rig_new_from_file (path, error);
}

EcallKeyFile *
ecall_archive_load_plan (const EcallArchive *archive)
{
  g_autofree char *path = ecall_archive_file (archive, ARCHIVE_PLAN);
  g_autofree char *text = ecall_text_read (path, ECALL_KEY_FILE_MAX_BYTES, NULL);
  return text ? ecall_key_file_parse (text, path, NULL) : NULL;
}

GStrv
ecall_archive_get_choices (EcallArchive *archive)
{
  return get_list (archive, "only");
}

/* Without its limits or one of its repeats, a run that failed might pass. */
static void
bequeath_judging (const EcallArchive *archive, EcallOptions *options)
{
  const int n_repeats = g_key_file_get_integer (archive->index, ARCHIVE_RUN, "repeats", NULL);

  options->n_repeats =
      MAX (options->n_repeats, (guint) CLAMP (n_repeats, 0, GST_ECALL_RUNNER_MAX_REPEATS));
  if (!options->limits_path && g_key_file_get_boolean (archive->index, ARCHIVE_RUN, "limits", NULL))
    options->limits_path = ecall_archive_file (archive, ARCHIVE_LIMITS);
}

gboolean
ecall_archive_get_options (EcallArchive *archive, EcallOptions *options, GError **error)
{
  if (!options->rig && !(options->rig = ecall_archive_load_rig (archive, error)))
    return FALSE;
  options->band_name = get_text (archive, "band");
  options->plan_path = ecall_archive_file (archive, ARCHIVE_PLAN);
  options->is_plan_stored = TRUE;
  options->recordings_dir = g_strdup (archive->folder);
  options->speech_dir = get_text (archive, "speech");
  options->sim = get_text (archive, "sim");
  options->only = ecall_archive_get_choices (archive);
  options->notes = get_list (archive, "notes");
  bequeath_judging (archive, options);
  return TRUE;
}

/* A folder is found by its whole path, since the name as typed depends on where that was. */
static gboolean
bequeath_speech (const EcallArchive *archive, EcallOptions *options, GError **error)
{
  g_autofree char *name = get_text (archive, "speech");
  g_autofree char *uri = get_text (archive, "speech-uri");
  g_autofree char *path = uri ? g_filename_from_uri (uri, NULL, NULL) : NULL;
  const char *found = path && g_file_test (path, G_FILE_TEST_IS_DIR) ? path : name;
  if (!name || (options->speech_dir && !ecall_file_is_same (options->speech_dir, found)))
    return TRUE;
  if (!g_file_test (found, G_FILE_TEST_IS_DIR)) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE,
        "The run in %s took its speech from %s, which is not there. Give it with --speech",
        options->out_dir, path ? path : name);
    return FALSE;
  }
  g_free (options->speech_dir);
  options->speech_dir = g_strdup (found);
  options->speech_name = g_steal_pointer (&name);
  return TRUE;
}

/* A run that is resumed whole moves on to this version's built-in plan. A part of one cannot, since
 * the other recordings were made for the plan of their time. */
static void
bequeath_plan (const EcallArchive *archive, EcallOptions *options)
{
  g_autoptr (EcallKeyFile) plan = options->plan_path ? NULL : ecall_archive_load_plan (archive);
  g_autofree char *origin = get_text (archive, "plan");
  if (!plan ||
      (!options->only &&
          (g_strcmp0 (origin, "built-in") == 0 || ecall_plan_text_is_built_in (plan->text))))
    return;
  options->plan_path = ecall_archive_file (archive, ARCHIVE_PLAN);
  options->is_plan_stored = TRUE;
}

gboolean
ecall_archive_bequeath (EcallArchive *archive, EcallOptions *options, GError **error)
{
  g_auto (GStrv) notes = options->notes;
  options->notes = get_list (archive, "notes");
  ecall_notes_add (&options->notes, (const char *const *) notes);
  bequeath_judging (archive, options);
  if (!options->is_band_chosen) {
    g_free (options->band_name);
    options->band_name = get_text (archive, "band");
  }
  bequeath_plan (archive, options);
  if (!options->sim && !gst_ecall_rig_is_live (options->rig) &&
      (options->sim = get_text (archive, "sim")) && !ecall_is_plain_properties (options->sim)) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "The run in %s gives the simulator more than properties: %s. If you trust that, give it "
        "with --sim",
        options->out_dir, options->sim);
    return FALSE;
  }
  return bequeath_speech (archive, options, error);
}

void
ecall_archive_extend (EcallArchive *archive, EcallSchedule *schedule)
{
  g_auto (GStrv) chosen = ecall_archive_get_choices (archive);
  g_auto (GStrv) holds = ecall_archive_list_recordings (archive);
  if (g_key_file_has_group (archive->index, ARCHIVE_RUN))
    ecall_schedule_extend (schedule, chosen, holds);
}

static gboolean
has_text (const EcallArchive *archive, const char *name, const char *text)
{
  g_autofree char *path = ecall_archive_file (archive, name);
  g_autofree char *found = ecall_text_read (path, ECALL_KEY_FILE_MAX_BYTES, NULL);
  return g_strcmp0 (found, text) == 0;
}

/* An earlier release's built-in plan is this one's, if it only lacks informative tests. */
static gboolean
has_plan (const EcallArchive *archive, const EcallPlan *plan)
{
  g_autoptr (EcallKeyFile) keys = ecall_archive_load_plan (archive);
  g_autofree char *departures =
      keys ? ecall_plan_describe_departures (&(EcallPlan){ .keys = keys }) : NULL;
  g_autofree char *built_in = ecall_builtin_text (ECALL_BUILT_IN_PLAN);
  return has_text (archive, ARCHIVE_PLAN, plan->keys->text) ||
      (keys && !departures && ecall_plan_text_is_built_in (keys->text) &&
          g_str_equal (plan->keys->text, built_in));
}

gboolean
ecall_archive_has_setup (const EcallArchive *archive, const EcallSchedule *schedule)
{
  g_autofree char *rig_text = ecall_rig_copy_text (schedule->options.rig, NULL);
  g_autofree char *band = get_text (archive, "band");
  return g_strcmp0 (band, p1140_band_name (schedule->options.band)) == 0 &&
      has_text (archive, ARCHIVE_RIG, rig_text) && has_plan (archive, schedule->plan);
}

/* The rig of live recordings has their calibration and the lab's notes. */
static gboolean
keep_earlier_setup (EcallArchive *archive, const EcallSchedule *schedule, GError **error)
{
  static const char *const names[] = { ARCHIVE_RIG, ARCHIVE_PLAN, NULL };
  g_auto (GStrv) recordings = ecall_archive_list_recordings (archive);
  g_autoptr (GstEcallRig) rig = ecall_archive_load_rig (archive, NULL);
  if (!*recordings || !rig || !gst_ecall_rig_is_live (rig) ||
      ecall_archive_has_setup (archive, schedule))
    return TRUE;

  g_autofree char *kept = NULL;
  if (!ecall_folder_supersede (archive->folder, names, &kept, error))
    return FALSE;
  g_autofree char *folder = ecall_archive_file (archive, kept);
  g_autofree char *path = g_build_filename (folder, ARCHIVE_RIG, NULL);
  return ecall_rig_copy_curves (rig, folder, error) && ecall_rig_copy (rig, path, error);
}

static void
set_options (EcallArchive *archive, const EcallSchedule *schedule)
{
  const EcallOptions *options = &schedule->options;
  GKeyFile *index = archive->index;
  g_autofree char *speech =
      options->speech_dir ? g_canonicalize_filename (options->speech_dir, NULL) : NULL;
  g_autofree char *speech_uri = speech ? g_filename_to_uri (speech, NULL, NULL) : NULL;
  g_key_file_set_integer (index, ARCHIVE_RUN, "format", ARCHIVE_FORMAT);
  g_key_file_set_boolean (index, ARCHIVE_RUN, "live", gst_ecall_rig_is_live (options->rig));
  ecall_index_set (index, ARCHIVE_RUN, "band", p1140_band_name (options->band));
  if (!options->is_plan_stored)
    ecall_index_set (index, ARCHIVE_RUN, "plan", options->plan_path ? "own" : "built-in");
  ecall_index_set (index, ARCHIVE_RUN, "speech", ecall_options_get_speech_name (options));
  ecall_index_set (index, ARCHIVE_RUN, "speech-uri", speech_uri);
  ecall_index_set (index, ARCHIVE_RUN, "sim", options->sim);
  set_list (archive, "only", schedule->covered);
  set_list (archive, "notes", options->notes);
  if (options->n_repeats > 1)
    g_key_file_set_integer (index, ARCHIVE_RUN, "repeats", (int) options->n_repeats);
}

static gboolean
store_limits (EcallArchive *archive, const EcallSchedule *schedule, GError **error)
{
  g_autofree char *path = ecall_archive_file (archive, ARCHIVE_LIMITS);

  ecall_index_set (archive->index, ARCHIVE_RUN, "limits", schedule->limits ? "true" : NULL);
  return !schedule->limits || has_text (archive, ARCHIVE_LIMITS, schedule->limits->text) ||
      ecall_file_write (path, schedule->limits->text, -1, error);
}

gboolean
ecall_archive_begin (EcallArchive *archive, const EcallSchedule *schedule,
    const EcallRecord *records, GError **error)
{
  GstEcallRig *rig = schedule->options.rig;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&archive->lock);
  g_autofree char *rig_path = ecall_archive_file (archive, ARCHIVE_RIG);
  g_autofree char *plan_path = ecall_archive_file (archive, ARCHIVE_PLAN);
  for (guint i = 0; records && i < schedule->acquisitions->len; i++) {
    const char *name = ((const EcallAcquisition *) schedule->acquisitions->pdata[i])->name;
    ecall_index_set (archive->index, name, "outdated", records[i].outdated);
    ecall_index_set (archive->index, name, "scales", records[i].scales);
    ecall_index_set (archive->index, name, "unfit", records[i].unfit);
  }
  set_options (archive, schedule);
  return store_limits (archive, schedule, error) && ecall_archive_save_index (archive, error) &&
      keep_earlier_setup (archive, schedule, error) &&
      ecall_rig_copy_curves (rig, archive->folder, error) &&
      ecall_rig_copy (rig, rig_path, error) &&
      ecall_file_write (plan_path, schedule->plan->keys->text, -1, error);
}

gboolean
ecall_archive_amend (EcallArchive *archive, const EcallSchedule *schedule, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&archive->lock);
  g_autofree char *before = g_key_file_to_data (archive->index, NULL, NULL);
  g_auto (GStrv) notes = get_list (archive, "notes");
  ecall_notes_add (&notes, (const char *const *) schedule->options.notes);
  set_list (archive, "notes", notes);
  if (!store_limits (archive, schedule, error))
    return FALSE;
  /* Another plan's choices mean nothing to the folder's own. */
  if (schedule->options.is_plan_stored)
    set_list (archive, "only", schedule->covered);
  g_autofree char *after = g_key_file_to_data (archive->index, NULL, NULL);
  return g_str_equal (before, after) || ecall_archive_save_index (archive, error);
}
