/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "excerpt.h"

#include <math.h>

/* The frames in @duration_s, from none up to @most. */
static guint64
count_frames (double duration_s, guint rate_hz, guint64 most)
{
  return (guint64) fmin (fmax (round (duration_s * rate_hz), 0), (double) most);
}

EcallClip *
ecall_excerpt_read (
    EcallSoundFile *file, EcallExcerpt excerpt, EcallClipOptions options, GError **error)
{
  g_return_val_if_fail (excerpt.n_channels <= ECALL_CLIP_MAX_CHANNELS, NULL);

  const guint rate_hz = ecall_sound_file_get_rate_hz (file);
  const guint64 n_frames = ecall_sound_file_get_frames (file);
  const guint64 first = count_frames (excerpt.start_s, rate_hz, n_frames);
  const gsize count = count_frames (excerpt.duration_s, rate_hz, n_frames - first);
  g_autoptr (GPtrArray) memory = g_ptr_array_new_with_free_func (g_free);
  DspSignal channels[ECALL_CLIP_MAX_CHANNELS] = { { NULL } };

  for (guint i = 0; i < excerpt.n_channels; i++) {
    float *samples =
        count ? ecall_sound_file_read_part (file, excerpt.channels[i], first, count, error) : NULL;

    if (count && !samples)
      return NULL;
    g_ptr_array_add (memory, samples);
    channels[i] = (DspSignal){ samples, count, rate_hz };
  }
  return ecall_clip_new (channels, excerpt.n_channels, options, error);
}
