/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "wavfile.h"

#include <errno.h>
#include <gst/ecall/meter/soundfile.h>
#include <gst/ecall/util/file.h>
#include <sndfile.h>

#define BLOCK_FRAMES 16384

typedef struct {
  const DspSignal *channels;
  guint n_channels, rate_hz;
  gsize length;
  gboolean durable;
} WavContent;

static gboolean
write_frames (SNDFILE *file, const DspSignal *channels, guint n_channels, gsize length)
{
  g_autofree float *block = g_new (float, (gsize) BLOCK_FRAMES *n_channels);
  for (gsize first = 0; first < length; first += BLOCK_FRAMES) {
    gsize frames = MIN (BLOCK_FRAMES, length - first);
    for (guint channel = 0; channel < n_channels; channel++) {
      DspSignal signal = channels[channel];
      for (gsize i = 0; i < frames; i++)
        block[i * n_channels + channel] = first + i < signal.length ? signal.samples[first + i] : 0;
    }
    if (sf_writef_float (file, block, (sf_count_t) frames) != (sf_count_t) frames)
      return FALSE;
  }
  return TRUE;
}

static int
fill_with_wav (int fd, gconstpointer data)
{
  const WavContent *content = data;
  SF_INFO info = { .samplerate = (int) content->rate_hz,
    .channels = (int) content->n_channels,
    .format = SF_FORMAT_WAV | SF_FORMAT_FLOAT };
  errno = 0;
  SNDFILE *file = sf_open_fd (fd, SFM_WRITE, &info, SF_FALSE);
  gboolean ok = file != NULL;
  if (file) {
    /* That chunk holds the time of day, which would give equal recordings different digests. */
    sf_command (file, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
    ok = write_frames (file, content->channels, content->n_channels, content->length);
    if (ok && content->durable)
      sf_write_sync (file);
    ok = sf_close (file) == 0 && ok;
  }
  if (ok)
    return 0;
  return errno != 0 ? errno : EIO;
}

gboolean
ecall_wav_write (const char *path, const DspSignal *channels, guint n_channels, gsize length,
    guint rate_hz, gboolean durable, GError **error)
{
  WavContent content = { channels, n_channels, rate_hz, length, durable };
  return ecall_file_write_with (path, fill_with_wav, &content, error);
}

EcallCapture *
ecall_wav_read (const char *path, guint n_channels, guint rate_hz, GError **error)
{
  g_autoptr (EcallSoundFile) file = ecall_sound_file_open (path, error);
  if (!file)
    return NULL;
  if (ecall_sound_file_get_channels (file) < n_channels ||
      ecall_sound_file_get_rate_hz (file) != rate_hz) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "%s has %u channels at %u Hz, but the rig has %u at %u Hz. Export it as the rig says", path,
        ecall_sound_file_get_channels (file), ecall_sound_file_get_rate_hz (file), n_channels,
        rate_hz);
    return NULL;
  }

  g_autoptr (EcallCapture) capture = g_new0 (EcallCapture, 1);
  capture->fault = g_strdup (ecall_doubts_find_serious (ecall_sound_file_get_doubts (file)));
  for (guint channel = 0; channel < n_channels; channel++) {
    gsize length;
    capture->memory[channel] = ecall_sound_file_read (file, channel, &length, error);
    if (!capture->memory[channel])
      return NULL;
    capture->channels[channel] = (DspSignal){ capture->memory[channel], length, rate_hz };
  }
  return g_steal_pointer (&capture);
}
