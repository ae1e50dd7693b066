/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "track.h"

#include "unpack.h"

#include <gst/ecall/util/number.h>
#include <string.h>

/* A size that is wrong by less is a torn last frame or block. */
#define NEGLIGIBLE_S 0.05
#define READ_BYTES 65536

const GEnumValue ecall_sample_formats[] = {
  { ECALL_SAMPLE_FORMAT_AUTO, "As the header and the values show", "auto" },
  { ECALL_SAMPLE_FORMAT_S24_LE, "24 bits in the low three bytes", "s24-le" },
  { ECALL_SAMPLE_FORMAT_S32_LE, "32 bits", "s32-le" },
  { 0 },
};

gboolean
ecall_sample_format_parse (const char *text, EcallSampleFormat *format, GError **error)
{
  for (const GEnumValue *value = ecall_sample_formats; value->value_nick; value++) {
    if (g_ascii_strcasecmp (text, value->value_nick) == 0) {
      *format = value->value;
      return TRUE;
    }
  }
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
      "sample-format can be auto, s24-le or s32-le.");
  return FALSE;
}

char *
ecall_track_name (const char *path)
{
  g_autofree char *name = g_filename_display_name (path);

  return g_strdup_printf ("\"%s\"", name);
}

void
ecall_track_free (EcallTrack *track)
{
  g_clear_pointer (&track->decoder, ecall_decoder_free);
  ecall_bytes_close (&track->bytes);
  g_free (track->name);
  g_free (track);
}

void
ecall_doubts_add_length (GArray *doubts, const char *name, const EcallSoundHeader *header)
{
  const double byte_s = header->block_bytes && header->rate_hz
      ? (double) header->block_frames / header->block_bytes / header->rate_hz
      : 0;
  const double claimed_s = (double) header->claimed.size * byte_s;
  const double found_s = (double) header->audio.size * byte_s;

  if (header->finding == ECALL_LENGTH_SURE ||
      (byte_s > 0 && ABS (claimed_s - found_s) < NEGLIGIBLE_S))
    return;

  g_autofree char *sizes = g_strdup_printf ("its header promises %" G_GUINT64_FORMAT
                                            " bytes of audio, and it has %" G_GUINT64_FORMAT,
      header->claimed.size, header->audio.size);
  if (header->finding == ECALL_LENGTH_CUT)
    ecall_doubts_take (doubts,
        (EcallDoubt){ "file-cut-short",
            g_strdup_printf ("%s is cut short: %s. Copy or record it again.", name, sizes),
            ECALL_DOUBT_WITHHOLDS_PASS, found_s });
  else
    ecall_doubts_take (doubts,
        (EcallDoubt){ "ambiguous-length",
            g_strdup_printf ("The length of %s is ambiguous: %s. If all of that is sound, save it "
                             "again with ecallfilesrc ! wavenc; if not, set duration-s.",
                name, sizes),
            ECALL_DOUBT_WITHHOLDS_VERDICT, claimed_s });
}

static gboolean
add_words (const guint8 *block, gsize size, gpointer words)
{
  return ecall_words_add (words, block, size);
}

EcallWordsReading
ecall_words_judge_file (const EcallBytes *bytes, const EcallSoundHeader *header)
{
  EcallWords words = { 0 };

  if (header->words == ECALL_WORDS_PLAIN)
    return (EcallWordsReading){ FALSE };
  ecall_bytes_scan (bytes, header->audio, add_words, &words);
  return ecall_words_judge (&words, header->words);
}

static void
open_linear (EcallTrack *track, EcallSampleFormat sample_format, GArray *doubts)
{
  EcallSoundHeader *header = &track->header;
  EcallWordsReading reading = { sample_format == ECALL_SAMPLE_FORMAT_S24_LE };

  if (sample_format == ECALL_SAMPLE_FORMAT_AUTO)
    reading = ecall_words_judge_file (&track->bytes, header);
  ecall_doubts_add_words (doubts, track->name, reading, reading.is_24);
  if (reading.is_24 && header->format == GST_AUDIO_FORMAT_S32LE)
    header->format = GST_AUDIO_FORMAT_S24_32LE;
  if (reading.is_float)
    header->format = GST_AUDIO_FORMAT_F32LE;
  track->reading = reading;
  track->channels = header->channels;
  track->rate_hz = header->rate_hz;
  track->frames = header->audio.size / header->block_bytes;
}

/* For a file that was written to a pipe, such as a FLAC with no length in its header. */
static guint64
count_frames (const EcallTrack *track)
{
  g_autofree float *scratch = g_new (float, (gsize) ECALL_CHUNK_SAMPLES * track->channels);
  guint64 frames = 0;

  for (gsize got;
       (got = ecall_decoder_read (track->decoder, frames, scratch, ECALL_CHUNK_SAMPLES));)
    frames += got;
  return frames;
}

static gboolean
refuse (const EcallTrack *track, const char *reason, GError **error)
{
  g_autofree char *lower = g_ascii_strdown (track->name, -1);

  if (g_str_has_suffix (lower, ".hdf\"") || g_str_has_suffix (lower, ".dat\""))
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE,
        "%s looks like a HEAD acoustics file, which we cannot read. Export it as WAV.",
        track->name);
  else
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE,
        "%s cannot be read as sound (%s) Give a readable WAV, RF64, W64, AIFF, CAF or FLAC file. "
        "Samples with no header must be given one first.",
        track->name, reason);
  return FALSE;
}

static gboolean
open_coded (EcallTrack *track, GArray *doubts, GError **error)
{
  const EcallSoundHeader *header = &track->header;
  g_autofree char *reason = NULL;
  EcallDecoded decoded;

  track->decoder = ecall_decoder_new (&track->bytes, header, &decoded, &reason);
  if (!track->decoder)
    return refuse (track, reason, error);
  track->channels = decoded.channels;
  track->rate_hz = decoded.rate_hz;
  track->frames = decoded.frames == G_MAXUINT64 || decoded.is_perceptual ? count_frames (track)
                                                                         : decoded.frames;
  /* libsndfile makes one more block of a padding byte. */
  if (header->block_bytes)
    track->frames =
        MIN (track->frames, header->audio.size / header->block_bytes * header->block_frames);
  if (decoded.is_perceptual)
    ecall_doubts_take (doubts,
        (EcallDoubt){ "lossy-file",
            g_strdup_printf ("%s is MP3, Vorbis or Opus, which changes noise, echo and delay. Save "
                             "the recording as WAV or FLAC.",
                track->name),
            ECALL_DOUBT_WITHHOLDS_VERDICT });
  return TRUE;
}

EcallTrack *
ecall_track_open (const char *path, EcallSampleFormat sample_format, GArray *doubts, GError **error)
{
  g_autoptr (EcallTrack) track = g_new0 (EcallTrack, 1);

  track->name = ecall_track_name (path);
  if (!ecall_bytes_open (&track->bytes, path, error))
    return NULL;
  track->header = ecall_sound_header_read (&track->bytes);
  if (track->header.coding == ECALL_CODING_LINEAR)
    open_linear (track, sample_format, doubts);
  else if (track->header.audio.size > 0 && !open_coded (track, doubts, error))
    return NULL;
  if (track->frames == 0) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE,
        "%s holds no samples. Record it again.", track->name);
    return NULL;
  }
  ecall_doubts_add_length (doubts, track->name, &track->header);
  return g_steal_pointer (&track);
}

static gboolean
read_linear (const EcallTrack *track, guint64 first, float *floats, gsize n_samples)
{
  const GstAudioFormatInfo *format = gst_audio_format_get_info (track->header.format);
  const gsize sample_bytes = (gsize) format->width / 8;
  const guint64 offset = track->header.audio.offset + first * track->header.block_bytes;
  const gsize step = READ_BYTES / sizeof (double);
  double raw[READ_BYTES / sizeof (double)];

  if (format->format == GST_AUDIO_FORMAT_F32)
    return ecall_bytes_read (&track->bytes, offset, floats, n_samples * sample_bytes);
  for (gsize done = 0; done < n_samples; done += step) {
    const gsize count = MIN (step, n_samples - done);

    if (!ecall_bytes_read (&track->bytes, offset + done * sample_bytes, raw, count * sample_bytes))
      return FALSE;
    for (gsize i = 0; i < count; i += ECALL_CHUNK_SAMPLES)
      ecall_samples_unpack (format, (const guint8 *) raw + i * sample_bytes,
          MIN (ECALL_CHUNK_SAMPLES, count - i), floats + done + i);
  }
  return TRUE;
}

gboolean
ecall_track_read (EcallTrack *track, guint64 first, float *frames, gsize count, GError **error)
{
  if (track->decoder ? ecall_decoder_read (track->decoder, first, frames, count) == count
                     : read_linear (track, first, frames, count * track->channels))
    return TRUE;
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE,
      "%s is damaged or cut short: its samples cannot be read after %s s. Copy or record it again.",
      track->name, ecall_fixed ((double) first / track->rate_hz, 1).text);
  return FALSE;
}
