/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sound files that are read beside the stream: references, baselines, speech and noise. */
#pragma once

#include <gst/dsp/samples.h>

#define ECALL_LOWEST_RATE_HZ 8000
#define ECALL_HIGHEST_RATE_HZ 192000

typedef struct EcallSoundFile EcallSoundFile;

/* Reads the header alone. Refuses more than an hour, or a rate outside 8 to 192 kHz. */
EcallSoundFile *ecall_sound_file_open (const char *path, GError **error);
void ecall_sound_file_close (EcallSoundFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallSoundFile, ecall_sound_file_close)

guint ecall_sound_file_get_channels (const EcallSoundFile *file);
guint ecall_sound_file_get_rate_hz (const EcallSoundFile *file);

/* One whole channel, counted from 0, at the file's rate; integers are scaled to +-1. Release it
 * with g_free(). */
float *ecall_sound_file_read (EcallSoundFile *file, guint channel, gsize *length, GError **error);
