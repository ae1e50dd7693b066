/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "soundfile.h"

#include <gst/dsp/kernels.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/number.h>

ECALL_DEBUG_CATEGORY ("ecallsoundfile", "The reader of sound files")

#define LONGEST_S 3600
#define BLOCK_SAMPLES 16384

struct EcallSoundFile {
  GPtrArray *tracks;
  GArray *doubts;
  guint channels, rate_hz;
  guint64 frames;
};

static const EcallTrack *
first_track (const EcallSoundFile *file)
{
  return file->tracks->pdata[0];
}

static gboolean
check_rate (const EcallTrack *track, guint lowest_hz, guint highest_hz, GError **error)
{
  if (track->rate_hz >= lowest_hz && track->rate_hz <= highest_hz)
    return TRUE;
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
      "%s is sampled at %u Hz. Save it at %u to %u Hz.", track->name, track->rate_hz, lowest_hz,
      highest_hz);
  return FALSE;
}

/* The tracks of one take begin and end together. Others may not, and then every delay is wrong. */
static void
compare_tracks (const EcallTrack *a, const EcallTrack *b, GArray *doubts)
{
  const double longer_s = ((double) a->frames - (double) b->frames) / a->rate_hz;
  const guint64 start_a = a->header.time_reference, start_b = b->header.time_reference;
  const gboolean begin_apart = start_a && start_b && start_a != start_b;

  if (!begin_apart && ABS (longer_s) < ECALL_SAME_LENGTH_S)
    return;

  const double apart_s =
      begin_apart ? ((double) start_a - (double) start_b) / a->rate_hz : longer_s;
  ecall_doubts_take (doubts,
      (EcallDoubt){ "tracks-differ",
          g_strdup_printf ("%s and %s differ by %s s in their %s, so they may not be of one take. "
                           "Export all channels over the same span.",
              a->name, b->name, ecall_rounded (ABS (apart_s), 4).text,
              begin_apart ? "time stamps" : "length"),
          ECALL_DOUBT_WITHHOLDS_VERDICT });
}

static gboolean
add_track (EcallSoundFile *file, EcallTrack *track, GError **error)
{
  g_ptr_array_add (file->tracks, track);
  GST_INFO ("%s: %u channels of %" G_GUINT64_FORMAT " frames at %u Hz", track->name,
      track->channels, track->frames, track->rate_hz);
  if (!check_rate (track, ECALL_LOWEST_FILE_RATE_HZ, ECALL_HIGHEST_FILE_RATE_HZ, error))
    return FALSE;

  const EcallTrack *first = first_track (file);
  if (track->rate_hz != first->rate_hz) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "%s is at %u Hz, but %s at %u Hz. Export all channels at one rate.", first->name,
        first->rate_hz, track->name, track->rate_hz);
    return FALSE;
  }
  if (file->channels + track->channels > ECALL_MAX_FILE_CHANNELS) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
        "With %s there are more than %d channels, the limit.", track->name,
        ECALL_MAX_FILE_CHANNELS);
    return FALSE;
  }
  compare_tracks (first, track, file->doubts);
  file->rate_hz = track->rate_hz;
  file->channels += track->channels;
  file->frames = MIN (file->frames, track->frames);
  return TRUE;
}

static EcallSoundFile *
open_each (const char *const *paths, EcallSampleFormat sample_format, GError **error)
{
  g_autoptr (EcallSoundFile) file = g_new0 (EcallSoundFile, 1);

  file->tracks = g_ptr_array_new_with_free_func ((GDestroyNotify) ecall_track_free);
  file->doubts = ecall_doubts_new ();
  file->frames = G_MAXUINT64;
  for (; *paths; paths++) {
    EcallTrack *track = ecall_track_open (*paths, sample_format, file->doubts, error);

    if (!track || !add_track (file, track, error))
      return NULL;
  }
  return g_steal_pointer (&file);
}

/* One take has one sample format, so a loud track settles that of a quiet one. */
static gboolean
is_settled_as_32 (const EcallSoundFile *file)
{
  gboolean has_loud = FALSE, has_unsure = FALSE;

  for (guint i = 0; i < file->tracks->len; i++) {
    const EcallWordsReading *reading = &((const EcallTrack *) file->tracks->pdata[i])->reading;

    if (reading->is_float || (reading->is_24 && reading->certainty == ECALL_WORDS_SURE))
      return FALSE;
    has_loud |= reading->fills_32;
    has_unsure |= reading->certainty != ECALL_WORDS_SURE;
  }
  return has_loud && has_unsure;
}

EcallSoundFile *
ecall_sound_file_open_tracks (
    const char *const *paths, EcallSampleFormat sample_format, GError **error)
{
  g_autoptr (EcallSoundFile) file = open_each (paths, sample_format, error);

  if (file && is_settled_as_32 (file))
    return open_each (paths, ECALL_SAMPLE_FORMAT_S32_LE, error);
  /* The other reading of one track is no gain on all channels. */
  for (guint i = 0; file && file->tracks->len > 1 && i < file->doubts->len; i++)
    g_array_index (file->doubts, EcallDoubt, i).other_reading_db = 0;
  return g_steal_pointer (&file);
}

EcallSoundFile *
ecall_sound_file_open (const char *path, GError **error)
{
  const char *const paths[] = { path, NULL };
  g_autoptr (EcallSoundFile) file =
      ecall_sound_file_open_tracks (paths, ECALL_SAMPLE_FORMAT_AUTO, error);

  return file && check_rate (first_track (file), ECALL_LOWEST_RATE_HZ, ECALL_HIGHEST_RATE_HZ, error)
      ? g_steal_pointer (&file)
      : NULL;
}

void
ecall_sound_file_close (EcallSoundFile *file)
{
  g_ptr_array_unref (file->tracks);
  g_array_unref (file->doubts);
  g_free (file);
}

guint
ecall_sound_file_get_channels (const EcallSoundFile *file)
{
  return file->channels;
}

guint
ecall_sound_file_get_rate_hz (const EcallSoundFile *file)
{
  return file->rate_hz;
}

guint64
ecall_sound_file_get_frames (const EcallSoundFile *file)
{
  return file->frames;
}

const GArray *
ecall_sound_file_get_doubts (const EcallSoundFile *file)
{
  return file->doubts;
}

/* Puts the channels of @track into frames that are @stride samples long. */
static gboolean
read_into_frames (
    EcallTrack *track, guint64 first, float *frames, gsize count, gsize stride, GError **error)
{
  const gsize channels = track->channels, step = BLOCK_SAMPLES / channels;
  g_autofree float *block = g_new (float, BLOCK_SAMPLES);

  for (gsize done = 0; done < count; done += step) {
    const gsize n_frames = MIN (step, count - done);

    if (!ecall_track_read (track, first + done, block, n_frames, error))
      return FALSE;
    for (gsize channel = 0; channel < channels; channel++)
      for (gsize i = 0; i < n_frames; i++)
        frames[(done + i) * stride + channel] = block[i * channels + channel];
  }
  return TRUE;
}

gboolean
ecall_sound_file_read_frames (
    EcallSoundFile *file, guint64 first, float *frames, gsize count, GError **error)
{
  if (file->tracks->len == 1)
    return ecall_track_read (file->tracks->pdata[0], first, frames, count, error);
  for (guint i = 0; i < file->tracks->len; i++) {
    EcallTrack *track = file->tracks->pdata[i];

    if (!read_into_frames (track, first, frames, count, file->channels, error))
      return FALSE;
    frames += track->channels;
  }
  return TRUE;
}

float *
ecall_sound_file_read_part (
    EcallSoundFile *file, guint channel, guint64 first, gsize count, GError **error)
{
  const char *name = first_track (file)->name;

  if (channel >= file->channels) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "%s has no channel %u: it has %u, counted from 0.", name, channel, file->channels);
    return NULL;
  }

  const gsize step = BLOCK_SAMPLES / file->channels;
  g_autofree float *samples = g_try_new (float, count);
  g_autofree float *block = g_new (float, BLOCK_SAMPLES);

  if (!samples) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
        "%s is too large for the memory. Cut it to the test signal.", name);
    return NULL;
  }
  for (gsize done = 0; done < count; done += step) {
    const gsize n_frames = MIN (step, count - done);

    if (!ecall_sound_file_read_frames (file, first + done, block, n_frames, error))
      return NULL;
    dsp_pick (samples + done, block + channel, file->channels, n_frames);
  }
  return g_steal_pointer (&samples);
}

float *
ecall_sound_file_read (EcallSoundFile *file, guint channel, gsize *length, GError **error)
{
  if (file->frames > (guint64) LONGEST_S * file->rate_hz) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
        "%s lasts more than %d s. Cut it to the test signal.", first_track (file)->name, LONGEST_S);
    return NULL;
  }
  *length = (gsize) file->frames;
  return ecall_sound_file_read_part (file, channel, 0, *length, error);
}
