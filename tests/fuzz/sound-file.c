/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The headers of sound files, and the samples of those that are linear. */
#include "fuzz.h"

#include <gst/ecall/meter/soundfile.h>

void
fuzz_one (const guint8 *data, gsize size)
{
  const char *const paths[] = { fuzz_file ("input", data, size), NULL };
  GError *error = NULL;
  EcallBytes bytes;

  g_assert_true (ecall_bytes_open (&bytes, paths[0], NULL));
  const EcallSoundHeader header = ecall_sound_header_read (&bytes);
  ecall_bytes_close (&bytes);
  g_assert_true (header.audio.offset <= size && header.audio.size <= size - header.audio.offset);
  /* The rest is libsndfile's to parse. */
  if (header.coding == ECALL_CODING_OTHER)
    return;

  g_autoptr (EcallSoundFile) file =
      ecall_sound_file_open_tracks (paths, ECALL_SAMPLE_FORMAT_AUTO, &error);
  if (!fuzz_accepted (file != NULL, &error))
    return;

  gsize length;
  g_autofree float *samples =
      ecall_sound_file_read (file, ecall_sound_file_get_channels (file) - 1, &length, &error);
  g_assert_no_error (error);
  g_assert_nonnull (samples);
}
