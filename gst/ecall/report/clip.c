/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "clip.h"

#include <gio/gio.h>
#include <gst/dsp/filter.h>
#include <gst/dsp/level.h>
#include <sndfile.h>

#define DEFAULT_RATE_HZ 16000
#define LOWEST_RATE_HZ 8000
#define HIGHEST_RATE_HZ 48000
#define FADE_S 0.01
/* The level is taken over N_STEPS steps, at each step. */
#define STEP_S 0.1
#define N_STEPS 4
/* The Vorbis encoder keeps all that one call gives it on the stack. */
#define BLOCK_FRAMES 4096
/* Larger samples count as this, so that no sum of their squares overflows. */
#define LARGEST_SAMPLE 1e9f

#define URL_FORMAT "data:%s;base64,%s"

static const struct {
  int format;
  const char *media_type;
} formats[] = {
  [ECALL_CLIP_VORBIS] = { SF_FORMAT_OGG | SF_FORMAT_VORBIS, "audio/ogg" },
  [ECALL_CLIP_FLAC] = { SF_FORMAT_FLAC | SF_FORMAT_PCM_16, "audio/flac" },
  [ECALL_CLIP_WAV] = { SF_FORMAT_WAV | SF_FORMAT_PCM_16, "audio/wav" },
};

/* Finite samples with no mean. Release them with g_free(). */
static float *
clean (DspSignal signal)
{
  float *samples = g_new (float, MAX (signal.length, 1));
  double sum = 0;

  for (gsize i = 0; i < signal.length; i++) {
    const float sample = signal.samples[i];

    samples[i] = isfinite (sample) ? CLAMP (sample, -LARGEST_SAMPLE, LARGEST_SAMPLE) : 0;
    sum += samples[i];
  }
  for (gsize i = 0; i < signal.length; i++)
    samples[i] -= (float) (sum / (double) signal.length);
  return samples;
}

static double
safe_gain_of_clean_db (DspSignal signal)
{
  const gsize step = (gsize) MAX (dsp_signal_count (signal, STEP_S), 1);
  const gsize window = CLAMP (signal.length, 1, N_STEPS * step);
  double energies[N_STEPS] = { 0 }, loudest = 0, peak = 0;

  for (gsize first = 0, index = 0; first < signal.length; first += step, index++) {
    double energy = 0, sum = 0;

    for (gsize i = first; i < MIN (first + step, signal.length); i++) {
      const double square = (double) signal.samples[i] * signal.samples[i];

      energy += square;
      peak = MAX (peak, square);
    }
    energies[index % N_STEPS] = energy;
    for (int i = 0; i < N_STEPS; i++)
      sum += energies[i];
    loudest = MAX (loudest, sum / (double) window);
  }
  return fmin (ECALL_CLIP_LEVEL_DBFS - dsp_db (loudest), ECALL_CLIP_PEAK_DBFS - dsp_db (peak));
}

double
ecall_clip_safe_gain_db (const DspSignal *signals, guint n_signals)
{
  double gain_db = ECALL_CLIP_MAX_GAIN_DB;

  for (guint i = 0; i < n_signals; i++) {
    g_autofree float *samples = clean (signals[i]);

    gain_db = fmin (gain_db,
        safe_gain_of_clean_db ((DspSignal){ samples, signals[i].length, signals[i].rate_hz }));
  }
  return gain_db;
}

/* The channels interleaved at @rate_hz, with the gain and the fades. */
static float *
prepare_frames (
    const DspSignal *channels, guint n_channels, guint rate_hz, double gain_db, gsize *n_frames)
{
  const double gain = sqrt (dsp_power (gain_db)), fade = FADE_S * rate_hz;
  float *frames = NULL;

  for (guint channel = 0; channel < n_channels; channel++) {
    g_autofree float *cleaned = clean (channels[channel]);
    g_autofree float *samples = dsp_resample (
        (DspSignal){ cleaned, channels[0].length, channels[0].rate_hz }, rate_hz, n_frames);

    frames = frames ? frames : g_new (float, MAX (*n_frames, 1) * n_channels);
    for (gsize i = 0; i < *n_frames; i++) {
      const double ramp = (double) MIN (i, *n_frames - 1 - i) / fade;

      frames[i * n_channels + channel] = (float) (samples[i] * gain * MIN (ramp, 1));
    }
  }
  return frames;
}

/* libsndfile writes to a GMemoryOutputStream through these. */

static sf_count_t
get_length (void *stream)
{
  return (sf_count_t) g_memory_output_stream_get_data_size (stream);
}

static sf_count_t
tell (void *stream)
{
  return g_seekable_tell (stream);
}

static sf_count_t
seek (sf_count_t offset, int whence, void *stream)
{
  const sf_count_t origin = whence == SEEK_CUR ? tell (stream) : 0;

  g_seekable_seek (
      stream, offset + (whence == SEEK_END ? get_length (stream) : origin), G_SEEK_SET, NULL, NULL);
  return tell (stream);
}

static sf_count_t
write_bytes (const void *bytes, sf_count_t count, void *stream)
{
  return g_output_stream_write (stream, bytes, (gsize) count, NULL, NULL);
}

/* NULL if this libsndfile cannot write the format. */
static GBytes *
encode (const float *frames, gsize n_frames, SF_INFO info)
{
  SF_VIRTUAL_IO access = { get_length, seek, NULL, write_bytes, tell };
  g_autoptr (GOutputStream) stream = g_memory_output_stream_new_resizable ();
  SNDFILE *file = sf_open_virtual (&access, SFM_WRITE, &info, stream);
  gboolean ok = file != NULL;

  for (gsize first = 0; ok && first < n_frames; first += BLOCK_FRAMES) {
    const sf_count_t count = (sf_count_t) MIN (BLOCK_FRAMES, n_frames - first);

    ok = sf_writef_float (file, frames + first * (gsize) info.channels, count) == count;
  }
  ok = file && sf_close (file) == 0 && ok && g_output_stream_close (stream, NULL, NULL);
  return ok ? g_memory_output_stream_steal_as_bytes (G_MEMORY_OUTPUT_STREAM (stream)) : NULL;
}

EcallClip *
ecall_clip_new (
    const DspSignal *channels, guint n_channels, EcallClipOptions options, GError **error)
{
  g_return_val_if_fail (n_channels >= 1 && n_channels <= ECALL_CLIP_MAX_CHANNELS, NULL);
  g_return_val_if_fail (channels[n_channels - 1].length == channels[0].length, NULL);

  if (dsp_signal_duration_s (channels[0]) < 2 * FADE_S) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "The sound is too short to listen to. Give a longer recording.");
    return NULL;
  }

  const guint rate_hz =
      options.rate_hz ? CLAMP (options.rate_hz, LOWEST_RATE_HZ, HIGHEST_RATE_HZ) : DEFAULT_RATE_HZ;
  const double gain_db = fmin (
      ecall_clip_safe_gain_db (channels, n_channels), options.has_gain ? options.gain_db : NAN);
  gsize n_frames = 0;
  g_autofree float *frames = prepare_frames (channels, n_channels, rate_hz, gain_db, &n_frames);

  for (gsize i = options.format; i < G_N_ELEMENTS (formats); i++) {
    const SF_INFO info = { 0, (int) rate_hz, (int) n_channels, formats[i].format };
    const EcallClip clip = { encode (frames, n_frames, info), formats[i].media_type,
      (double) n_frames / rate_hz, gain_db };

    if (clip.file)
      return g_memdup2 (&clip, sizeof clip);
  }
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE,
      "libsndfile could not encode the sound. Check that it is installed whole.");
  return NULL;
}

void
ecall_clip_free (EcallClip *clip)
{
  g_bytes_unref (clip->file);
  g_free (clip);
}

char *
ecall_clip_to_url (const EcallClip *clip)
{
  g_autofree char *text =
      g_base64_encode (g_bytes_get_data (clip->file, NULL), g_bytes_get_size (clip->file));

  return g_strdup_printf (URL_FORMAT, clip->media_type, text);
}

gsize
ecall_clip_url_length (const EcallClip *clip)
{
  return strlen (URL_FORMAT) - strlen ("%s%s") + strlen (clip->media_type) +
      (g_bytes_get_size (clip->file) + 2) / 3 * 4;
}
