/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "soundfile.h"

#include <gst/ecall/prelude.h>
#include <sndfile.h>

#define LONGEST_S 3600
#define BLOCK_FRAMES 4096

struct EcallSoundFile {
  SNDFILE *handle;
  SF_INFO info;
  char *path;
};

/* libsndfile explains a failed open through a global. */
static GMutex open_lock;

static gboolean
is_head_acoustics (const char *path)
{
  g_autofree char *lower = g_ascii_strdown (path, -1);
  return g_str_has_suffix (lower, ".hdf") || g_str_has_suffix (lower, ".dat");
}

static void
explain_failed_open (const char *path, GError **error)
{
  if (!g_file_test (path, G_FILE_TEST_EXISTS))
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE,
        "There is no file \"%s\". Check its name and folder.", path);
  else if (is_head_acoustics (path))
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE,
        "\"%s\" looks like a HEAD acoustics file, which we cannot read. Export it as WAV.", path);
  else
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE,
        "\"%s\" cannot be read as sound (%s) Give a readable WAV file.", path, sf_strerror (NULL));
}

static gboolean
check_header (const EcallSoundFile *file, GError **error)
{
  const SF_INFO *info = &file->info;

  if (info->samplerate < ECALL_LOWEST_RATE_HZ || info->samplerate > ECALL_HIGHEST_RATE_HZ)
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
        "\"%s\" is sampled at %d Hz. Save it at %d to %d Hz.", file->path, info->samplerate,
        ECALL_LOWEST_RATE_HZ, ECALL_HIGHEST_RATE_HZ);
  else if (info->frames <= 0)
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE,
        "\"%s\" holds no samples. Record it again.", file->path);
  else if (info->frames > (sf_count_t) LONGEST_S * info->samplerate)
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
        "\"%s\" lasts more than %d s. Cut it to the test signal.", file->path, LONGEST_S);
  else
    return TRUE;
  return FALSE;
}

EcallSoundFile *
ecall_sound_file_open (const char *path, GError **error)
{
  g_autoptr (EcallSoundFile) file = g_new0 (EcallSoundFile, 1);

  file->path = g_strdup (path);
  g_mutex_lock (&open_lock);
  file->handle = sf_open (path, SFM_READ, &file->info);
  if (!file->handle)
    explain_failed_open (path, error);
  g_mutex_unlock (&open_lock);
  return file->handle && check_header (file, error) ? g_steal_pointer (&file) : NULL;
}

void
ecall_sound_file_close (EcallSoundFile *file)
{
  if (file->handle)
    sf_close (file->handle);
  g_free (file->path);
  g_free (file);
}

guint
ecall_sound_file_get_channels (const EcallSoundFile *file)
{
  return (guint) file->info.channels;
}

guint
ecall_sound_file_get_rate_hz (const EcallSoundFile *file)
{
  return (guint) file->info.samplerate;
}

float *
ecall_sound_file_read (EcallSoundFile *file, guint channel, gsize *length, GError **error)
{
  const gsize channels = (gsize) file->info.channels;
  const gsize frames = (gsize) file->info.frames;

  if (channel >= channels) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "\"%s\" has no channel %u: it has %zu, counted from 0.", file->path, channel, channels);
    return NULL;
  }
  g_autofree float *samples = g_try_new (float, frames);
  g_autofree float *block = g_new (float, channels *BLOCK_FRAMES);
  gsize done = 0;

  sf_seek (file->handle, 0, SEEK_SET);
  while (samples && done < frames) {
    sf_count_t got =
        sf_readf_float (file->handle, block, (sf_count_t) MIN (BLOCK_FRAMES, frames - done));
    if (got <= 0)
      break;
    for (gsize i = 0; i < (gsize) got; i++)
      samples[done++] = block[i * channels + channel];
  }
  if (done == 0) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE,
        "The samples of \"%s\" cannot be read: it is damaged, or too large for the memory. Save a "
        "shorter WAV file.",
        file->path);
    return NULL;
  }
  *length = done;
  return g_steal_pointer (&samples);
}
