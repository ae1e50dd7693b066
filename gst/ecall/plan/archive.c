/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "archive-private.h"

#include <glib/gstdio.h>
#include <gst/ecall/util/text.h>
#include <stdlib.h>

#define MAX_INDEX_BYTES (4 << 20)

static const struct {
  const char *key;
  glong offset;
} fields[] = {
  { "sha256", G_STRUCT_OFFSET (EcallRecord, sha256) },
  { "time", G_STRUCT_OFFSET (EcallRecord, time) },
  { "inputs", G_STRUCT_OFFSET (EcallRecord, inputs) },
  { "recipe", G_STRUCT_OFFSET (EcallRecord, recipe) },
  { "scales", G_STRUCT_OFFSET (EcallRecord, scales) },
  { "codec", G_STRUCT_OFFSET (EcallRecord, codec) },
  { "jitter-buffer-ms", G_STRUCT_OFFSET (EcallRecord, jitter_buffer_ms) },
  { "unfit", G_STRUCT_OFFSET (EcallRecord, unfit) },
  { "doubted", G_STRUCT_OFFSET (EcallRecord, doubted) },
  { "superseded", G_STRUCT_OFFSET (EcallRecord, superseded) },
  { "outdated", G_STRUCT_OFFSET (EcallRecord, outdated) },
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

char *
ecall_archive_file (const EcallArchive *archive, const char *name)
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

gboolean
ecall_archive_exists (const char *folder)
{
  g_autofree char *path = g_build_filename (folder, ARCHIVE_INDEX, NULL);
  return g_file_test (path, G_FILE_TEST_EXISTS);
}

static gboolean
load_index (EcallArchive *archive, GError **error)
{
  g_autofree char *path = ecall_archive_file (archive, ARCHIVE_INDEX);
  g_autofree char *text = ecall_text_read (path, MAX_INDEX_BYTES, error);
  if (!text)
    return FALSE;
  if (g_key_file_load_from_data (archive->index, text, (gsize) -1, G_KEY_FILE_NONE, NULL) &&
      g_key_file_get_integer (archive->index, ARCHIVE_RUN, "format", NULL) == ARCHIVE_FORMAT)
    return TRUE;
  return ecall_text_fail (error, path, 0,
      "this is damaged, or not in format %d. Use another folder, or the version that wrote it",
      ARCHIVE_FORMAT);
}

gboolean
ecall_archive_save_index (EcallArchive *archive, GError **error)
{
  g_autofree char *path = ecall_archive_file (archive, ARCHIVE_INDEX);
  g_autofree char *text = g_key_file_to_data (archive->index, NULL, NULL);
  return ecall_file_write (path, text, -1, error);
}

EcallArchive *
ecall_archive_open (const char *folder, GError **error)
{
  g_autoptr (EcallArchive) archive = archive_new (folder);
  if (ecall_archive_exists (folder))
    return load_index (archive, error) ? g_steal_pointer (&archive) : NULL;
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE,
      "%s has no " ARCHIVE_INDEX
      ". Give a folder that \"gst-ecall run\" or \"gst-ecall stimuli\" wrote",
      folder);
  return NULL;
}

gboolean
ecall_archive_lock (EcallArchive *archive, GError **error)
{
  g_autofree char *recordings = ecall_archive_file (archive, ECALL_RECORDINGS);
  if (!ecall_folder_prepare (archive->folder, error) || !ecall_folder_prepare (recordings, error))
    return FALSE;
  archive->folder_lock = ecall_folder_lock (archive->folder, ECALL_RECORDINGS, "run", error);
  return archive->folder_lock &&
      (!ecall_archive_exists (archive->folder) || load_index (archive, error));
}

gboolean
ecall_archive_is_in (const EcallArchive *archive, const char *folder)
{
  return ecall_file_is_same (archive->folder, folder);
}

gboolean
ecall_archive_is_stored_rig (const char *path)
{
  g_autofree char *real = path ? realpath (path, NULL) : NULL;
  const char *names[] = { path, real };
  for (gsize i = 0; real && i < G_N_ELEMENTS (names); i++) {
    g_autofree char *base = g_path_get_basename (names[i]);
    g_autofree char *folder = g_path_get_dirname (names[i]);
    if (g_str_equal (base, ARCHIVE_RIG) &&
        (ecall_archive_exists (folder) || strstr (real, "/superseded/")))
      return TRUE;
  }
  return FALSE;
}

GStrv
ecall_archive_list_recordings (const EcallArchive *archive)
{
  g_auto (GStrv) groups = g_key_file_get_groups (archive->index, NULL);
  g_autoptr (GStrvBuilder) names = g_strv_builder_new ();
  for (char **group = groups; *group; group++) {
    if (g_key_file_has_key (archive->index, *group, "sha256", NULL))
      g_strv_builder_add (names, *group);
  }
  return g_strv_builder_end (names);
}

static gboolean
check_earlier_run (const EcallArchive *archive, const EcallOptions *options, GError **error)
{
  g_autofree char *band = g_key_file_get_string (archive->index, ARCHIVE_RUN, "band", NULL);
  gboolean was_live = g_key_file_get_boolean (archive->index, ARCHIVE_RUN, "live", NULL);
  gboolean is_alike = was_live == gst_ecall_rig_is_live (options->rig) &&
      g_strcmp0 (band, p1140_band_name (options->band)) == 0;
  g_auto (GStrv) recordings = ecall_archive_list_recordings (archive);
  if (!*recordings || (options->resume ? is_alike : !was_live))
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
  if (!ecall_archive_lock (archive, error) || !check_earlier_run (archive, options, error))
    return NULL;
  if (!options->resume) {
    g_key_file_unref (archive->index);
    archive->index = g_key_file_new ();
  }
  return g_steal_pointer (&archive);
}

void
ecall_index_set (GKeyFile *index, const char *group, const char *key, const char *text)
{
  g_autofree char *valid = text ? g_utf8_make_valid (text, -1) : NULL;
  if (valid)
    g_key_file_set_string (index, group, key, valid);
  else
    g_key_file_remove_key (index, group, key, NULL);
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
    ecall_index_set (archive->index, acquisition->name, fields[i].key, FIELD (record, i));
  return ecall_archive_save_index (archive, error);
}

/* What the index said of a recording goes with it. */
static gboolean
describe_superseded (
    EcallArchive *archive, const EcallAcquisition *acquisition, const char *kept, GError **error)
{
  g_autoptr (GKeyFile) note = g_key_file_new ();
  g_auto (EcallRecord) record = { NULL };
  ecall_archive_get (archive, acquisition, &record);
  for (gsize i = 0; i < G_N_ELEMENTS (fields); i++)
    ecall_index_set (note, acquisition->name, fields[i].key, FIELD (&record, i));
  g_autofree char *text = g_key_file_to_data (note, NULL, NULL);
  g_autofree char *path = g_build_filename (archive->folder, kept, "recording.ini", NULL);
  return ecall_file_write (path, text, -1, error);
}

gboolean
ecall_archive_supersede (
    EcallArchive *archive, const EcallAcquisition *acquisition, EcallRecord *record, GError **error)
{
  g_autoptr (GPtrArray) names = g_ptr_array_new_null_terminated (0, g_free, TRUE);
  g_autofree char *path = ecall_archive_path (archive, ECALL_RECORDINGS, acquisition, ".wav");
  g_autofree char *kept = NULL;
  if (!g_file_test (path, G_FILE_TEST_EXISTS))
    return TRUE;
  g_autofree char *recordings = ecall_archive_file (archive, ECALL_RECORDINGS);
  g_autofree char *stem = g_strconcat (acquisition->name, ".", NULL);
  g_autoptr (GDir) listing = g_dir_open (recordings, 0, error);
  if (!listing)
    return FALSE;
  for (const char *name; (name = g_dir_read_name (listing));) {
    if (g_str_has_prefix (name, stem) && !g_str_has_suffix (name, ".curve"))
      g_ptr_array_add (names, g_build_filename (ECALL_RECORDINGS, name, NULL));
  }
  if (!ecall_folder_supersede (archive->folder, (const char *const *) names->pdata, &kept, error))
    return FALSE;

  g_autofree char *earlier = record->superseded;
  record->superseded = earlier ? g_strjoin (", ", earlier, kept, NULL) : g_strdup (kept);
  return describe_superseded (archive, acquisition, kept, error);
}

gboolean
ecall_archive_is_rearranged (EcallArchive *archive)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&archive->lock);
  return g_key_file_get_boolean (archive->index, ARCHIVE_RUN, "rearranged", NULL);
}

gboolean
ecall_archive_set_rearranged (EcallArchive *archive, GError **error)
{
  if (ecall_archive_is_rearranged (archive))
    return TRUE;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&archive->lock);
  g_key_file_set_boolean (archive->index, ARCHIVE_RUN, "rearranged", TRUE);
  return ecall_archive_save_index (archive, error);
}
