/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "itufiles.h"

#include "settings.h"

#include <gst/dsp/level.h>
#include <gst/ecall/meter/soundfile.h>
#include <gst/ecall/prelude.h>
#include <gst/ecall/util/debug.h>

#include <math.h>

ECALL_DEBUG_CATEGORY ("ecallstimulus", "Finding and preparing speech and noise")

/* The ITU's archives unpack to a few levels of folders. */
#define MAX_DEPTH 4
#define MAX_ENTRIES 20000

gboolean
source_file_read (const char *path, guint channel, guint rate_hz, P1140Sound *sound, GError **error)
{
  g_autoptr (EcallSoundFile) file = ecall_sound_file_open (path, error);
  gsize length = 0;
  g_autofree float *samples = file ? ecall_sound_file_read (file, channel, &length, error) : NULL;

  GST_DEBUG ("reading channel %u of %s", channel, path);
  if (!samples)
    return FALSE;

  const DspSignal signal = { samples, length, ecall_sound_file_get_rate_hz (file) };
  const char *doubt = ecall_doubts_find_of_level (ecall_sound_file_get_doubts (file));

  /* A noise is played at its file's level, so a wrong guess would be 48 dB too loud. */
  if (doubt) {
    g_set_error_literal (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE, doubt);
    return FALSE;
  }
  if (dsp_signal_duration_s (signal) > SOURCE_MAX_DURATION_S) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
        "%s is longer than %d s. Cut it to the part that is needed.", path, SOURCE_MAX_DURATION_S);
    return FALSE;
  }
  if (dsp_signal_duration_s (signal) < 0.01 || !isnormal (dsp_mean_power (signal))) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "Channel %u of %s is silent, under 10 ms long or holds NaN. Choose another file or "
        "file-channel.",
        channel, path);
    return FALSE;
  }
  if (rate_hz == 0 || rate_hz == signal.rate_hz)
    *sound = (P1140Sound){ g_steal_pointer (&samples), length, signal.rate_hz };
  else
    *sound = p1140_sound_resample (signal, rate_hz);
  return TRUE;
}

/* Adds the matching files of @folder to @found, and its folders to @deeper. */
static gboolean
list_folder (const char *folder, const GRegex *pattern, GPtrArray *found, GPtrArray *deeper,
    guint *n_entries, GError **error)
{
  g_autoptr (GDir) dir = g_dir_open (folder, 0, error);
  const char *name;

  while (dir && (name = g_dir_read_name (dir)) && ++*n_entries <= MAX_ENTRIES) {
    g_autofree char *path = g_build_filename (folder, name, NULL);

    if (name[0] == '.')
      continue;
    if (g_file_test (path, G_FILE_TEST_IS_DIR))
      g_ptr_array_add (deeper, g_steal_pointer (&path));
    else if (g_regex_match (pattern, name, 0, NULL))
      g_ptr_array_add (found, g_steal_pointer (&path));
  }
  return dir != NULL;
}

gboolean
source_file_find (const char *folder, const char *word, char **path, GError **error)
{
  g_autofree char *expression =
      g_strdup_printf ("(?<![a-z0-9])\\Q%s\\E(?![a-z0-9]|.compressed).*\\.wav$", word);
  g_autoptr (GRegex) pattern = g_regex_new (expression, G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);
  g_autoptr (GPtrArray) found = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GPtrArray) folders = g_ptr_array_new_with_free_func (g_free);
  guint n_entries = 0, next = 0;

  if (!list_folder (folder, pattern, found, folders, &n_entries, error))
    return FALSE;
  for (int depth = 1; depth < MAX_DEPTH && found->len == 0; depth++)
    for (const guint end = folders->len; next < end; next++)
      list_folder (folders->pdata[next], pattern, found, folders, &n_entries, NULL);

  if (n_entries > MAX_ENTRIES) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
        "%s holds more than %d files. Name the folder with the ITU's files itself.", folder,
        MAX_ENTRIES);
    return FALSE;
  }
  if (found->len > 1) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "Both %s and %s could be %s. Move one of them away.", (char *) found->pdata[0],
        (char *) found->pdata[1], word);
    return FALSE;
  }
  *path = found->len ? g_ptr_array_steal_index (found, 0) : NULL;
  return TRUE;
}
