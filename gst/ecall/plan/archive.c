/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "archive.h"

#include <glib/gstdio.h>
#include <gst/ecall/rig/rigcopy.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/text.h>

#define INDEX "run.ini"
#define RIG "run.rig"
#define PLAN "run.plan"
#define RUN "the run" /* no acquisition's name has a blank */
#define FORMAT 1
#define MAX_INDEX_BYTES (4 << 20)

struct EcallArchive {
  char *folder;
  EcallFileLock *folder_lock;
  GMutex lock; /* over the index and its file */
  GKeyFile *index;
};

static const struct {
  const char *key;
  glong offset;
} fields[] = {
  { "sha256", G_STRUCT_OFFSET (EcallRecord, sha256) },
  { "time", G_STRUCT_OFFSET (EcallRecord, time) },
  { "inputs", G_STRUCT_OFFSET (EcallRecord, inputs) },
  { "recipe", G_STRUCT_OFFSET (EcallRecord, recipe) },
  { "fault", G_STRUCT_OFFSET (EcallRecord, fault) },
  { "skipped", G_STRUCT_OFFSET (EcallRecord, skipped) },
  { "stand-in", G_STRUCT_OFFSET (EcallRecord, stand_in) },
  { "limited", G_STRUCT_OFFSET (EcallRecord, limited) },
  { "repeated", G_STRUCT_OFFSET (EcallRecord, repeated) },
  { "unconfirmed", G_STRUCT_OFFSET (EcallRecord, unconfirmed) },
  { "changed", G_STRUCT_OFFSET (EcallRecord, changed) },
};

#define FIELD(record, i) G_STRUCT_MEMBER (char *, record, fields[i].offset)

void
ecall_record_clear (EcallRecord *record)
{
  for (gsize i = 0; i < G_N_ELEMENTS (fields); i++)
    g_clear_pointer (&FIELD (record, i), g_free);
}

static EcallArchive *
archive_new (const char *folder)
{
  EcallArchive *archive = g_new0 (EcallArchive, 1);
  archive->folder = g_canonicalize_filename (folder, NULL);
  archive->index = g_key_file_new ();
  g_mutex_init (&archive->lock);
  return archive;
}

void
ecall_archive_free (EcallArchive *archive)
{
  g_clear_pointer (&archive->folder_lock, ecall_file_unlock);
  g_mutex_clear (&archive->lock);
  g_key_file_unref (archive->index);
  g_free (archive->folder);
  g_free (archive);
}

static char *
file_in (const EcallArchive *archive, const char *name)
{
  return g_build_filename (archive->folder, name, NULL);
}

char *
ecall_archive_path (const EcallArchive *archive, const char *part,
    const EcallAcquisition *acquisition, const char *ending)
{
  g_autofree char *name = g_strconcat (acquisition->name, ending, NULL);
  return g_build_filename (archive->folder, part, name, NULL);
}

char *
ecall_archive_reference_path (
    const EcallArchive *archive, const EcallAcquisition *acquisition, GstEcallRole output)
{
  g_autofree char *ending = g_strdup_printf (".%s.wav", gst_ecall_role_get_name (output));
  return ecall_archive_path (archive, ECALL_RECORDINGS, acquisition, ending);
}

static gboolean
has_index (const EcallArchive *archive)
{
  g_autofree char *path = file_in (archive, INDEX);
  return g_file_test (path, G_FILE_TEST_EXISTS);
}

static gboolean
load_index (EcallArchive *archive, GError **error)
{
  g_autofree char *path = file_in (archive, INDEX);
  g_autofree char *text = ecall_text_read (path, MAX_INDEX_BYTES, error);
  if (!text)
    return FALSE;
  if (g_key_file_load_from_data (archive->index, text, (gsize) -1, G_KEY_FILE_NONE, NULL) &&
      g_key_file_get_integer (archive->index, RUN, "format", NULL) == FORMAT)
    return TRUE;
  return ecall_text_fail (error, path, 0,
      "this is damaged, or not in format %d. Use another folder, or the version that wrote it",
      FORMAT);
}

static gboolean
save_index (EcallArchive *archive, GError **error)
{
  g_autofree char *path = file_in (archive, INDEX);
  g_autofree char *text = g_key_file_to_data (archive->index, NULL, NULL);
  return ecall_file_write (path, text, -1, error);
}

EcallArchive *
ecall_archive_open (const char *folder, GError **error)
{
  g_autoptr (EcallArchive) archive = archive_new (folder);
  if (has_index (archive))
    return load_index (archive, error) ? g_steal_pointer (&archive) : NULL;
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE,
      "%s has no " INDEX ". Give a folder that \"gst-ecall run\" or \"gst-ecall stimuli\" wrote",
      folder);
  return NULL;
}

static gboolean
keep_others_out (EcallArchive *archive, GError **error)
{
  g_autofree char *recordings = file_in (archive, ECALL_RECORDINGS);
  if (!ecall_folder_prepare (archive->folder, error) || !ecall_folder_prepare (recordings, error))
    return FALSE;
  archive->folder_lock = ecall_folder_lock (archive->folder, ECALL_RECORDINGS, "run", error);
  return archive->folder_lock != NULL;
}

static gboolean
has_recordings (const EcallArchive *archive)
{
  g_auto (GStrv) groups = g_key_file_get_groups (archive->index, NULL);
  for (char **group = groups; *group; group++) {
    if (g_key_file_has_key (archive->index, *group, "sha256", NULL))
      return TRUE;
  }
  return FALSE;
}

static gboolean
check_earlier_run (const EcallArchive *archive, const EcallOptions *options, GError **error)
{
  g_autofree char *band = g_key_file_get_string (archive->index, RUN, "band", NULL);
  gboolean was_live = g_key_file_get_boolean (archive->index, RUN, "live", NULL);
  gboolean is_alike = was_live == gst_ecall_rig_is_live (options->rig) &&
      g_strcmp0 (band, p1140_band_name (options->band)) == 0;
  if (!has_recordings (archive) || (options->resume ? is_alike : !was_live))
    return TRUE;
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
      "%s holds the recordings of a %s run in the %s band. Choose another folder, or complete that "
      "run with --resume and the same band and rig",
      options->out_dir, was_live ? "live" : "simulated", band ? band : "other");
  return FALSE;
}

EcallArchive *
ecall_archive_create (const EcallOptions *options, GError **error)
{
  g_autoptr (EcallArchive) archive = archive_new (options->out_dir);
  if (!keep_others_out (archive, error) || (has_index (archive) && !load_index (archive, error)) ||
      !check_earlier_run (archive, options, error))
    return NULL;
  if (!options->resume) {
    g_key_file_unref (archive->index);
    archive->index = g_key_file_new ();
  }
  return g_steal_pointer (&archive);
}

gboolean
ecall_archive_get_options (EcallArchive *archive, EcallOptions *options, GError **error)
{
  g_autofree char *rig_path = file_in (archive, RIG);
  if (!options->rig && !(options->rig = gst_ecall_rig_new_from_file (rig_path, error)))
    return FALSE;
  options->band_name = g_key_file_get_string (archive->index, RUN, "band", NULL);
  options->plan_path = file_in (archive, PLAN);
  options->recordings_dir = g_strdup (archive->folder);
  options->speech_dir = g_key_file_get_string (archive->index, RUN, "speech", NULL);
  options->sim = g_key_file_get_string (archive->index, RUN, "sim", NULL);
  options->only = g_key_file_get_string_list (archive->index, RUN, "only", NULL, NULL);
  options->notes = g_key_file_get_string_list (archive->index, RUN, "notes", NULL, NULL);
  return TRUE;
}

static void
set_text (GKeyFile *index, const char *group, const char *key, const char *text)
{
  g_autofree char *valid = text ? g_utf8_make_valid (text, -1) : NULL;
  if (valid)
    g_key_file_set_string (index, group, key, valid);
  else
    g_key_file_remove_key (index, group, key, NULL);
}

static void
set_list (GKeyFile *index, const char *key, GStrv list)
{
  if (list && list[0])
    g_key_file_set_string_list (index, RUN, key, (const char *const *) list, g_strv_length (list));
  else
    g_key_file_remove_key (index, RUN, key, NULL);
}

static gboolean
is_named (gconstpointer acquisition, gconstpointer name)
{
  return g_str_equal (((const EcallAcquisition *) acquisition)->name, name);
}

gboolean
ecall_archive_begin (
    EcallArchive *archive, const EcallSchedule *schedule, GPtrArray *keep, GError **error)
{
  const EcallOptions *options = &schedule->options;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&archive->lock);
  g_auto (GStrv) groups = g_key_file_get_groups (archive->index, NULL);
  for (char **group = groups; *group; group++) {
    if (!g_str_equal (*group, RUN) &&
        !(keep && g_ptr_array_find_with_equal_func (keep, *group, is_named, NULL)))
      g_key_file_remove_group (archive->index, *group, NULL);
  }
  g_key_file_set_integer (archive->index, RUN, "format", FORMAT);
  g_key_file_set_boolean (archive->index, RUN, "live", gst_ecall_rig_is_live (options->rig));
  set_text (archive->index, RUN, "band", p1140_band_name (options->band));
  set_text (archive->index, RUN, "speech", options->speech_dir);
  set_text (archive->index, RUN, "sim", options->sim);
  set_list (archive->index, "only", options->only);
  set_list (archive->index, "notes", options->notes);

  g_autofree char *rig_path = file_in (archive, RIG);
  g_autofree char *plan_path = file_in (archive, PLAN);
  return save_index (archive, error) &&
      ecall_rig_copy_curves (options->rig, archive->folder, error) &&
      ecall_rig_copy (options->rig, rig_path, error) &&
      ecall_file_write (plan_path, schedule->plan->keys->text, -1, error);
}

void
ecall_archive_get (EcallArchive *archive, const EcallAcquisition *acquisition, EcallRecord *record)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&archive->lock);
  ecall_record_clear (record);
  for (gsize i = 0; i < G_N_ELEMENTS (fields); i++)
    FIELD (record, i) =
        g_key_file_get_string (archive->index, acquisition->name, fields[i].key, NULL);
}

gboolean
ecall_archive_put (EcallArchive *archive, const EcallAcquisition *acquisition,
    const EcallRecord *record, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&archive->lock);
  for (gsize i = 0; i < G_N_ELEMENTS (fields); i++)
    set_text (archive->index, acquisition->name, fields[i].key, FIELD (record, i));
  return save_index (archive, error);
}

gboolean
ecall_archive_is_rearranged (EcallArchive *archive)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&archive->lock);
  return g_key_file_get_boolean (archive->index, RUN, "rearranged", NULL);
}

gboolean
ecall_archive_set_rearranged (EcallArchive *archive, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&archive->lock);
  g_key_file_set_boolean (archive->index, RUN, "rearranged", TRUE);
  return save_index (archive, error);
}
