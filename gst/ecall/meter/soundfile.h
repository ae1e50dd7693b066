/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The one reader of sound files: for ecallfilesrc, and for references, baselines, captures, speech
 * and noise. A file's kind is told by its content. One thread at a time may use it. */
#pragma once

#include "sound/track.h"

#include <gst/dsp/samples.h>

/* What a meter takes. */
#define ECALL_LOWEST_RATE_HZ 8000
#define ECALL_HIGHEST_RATE_HZ 192000
/* What the reader takes. */
#define ECALL_LOWEST_FILE_RATE_HZ 4000
#define ECALL_HIGHEST_FILE_RATE_HZ 768000
#define ECALL_MAX_FILE_CHANNELS 1024
/* Files that differ by less are of one length: codecs round it up to their blocks. */
#define ECALL_SAME_LENGTH_S 0.05

typedef struct EcallSoundFile EcallSoundFile;

/* Refuses a rate that a meter does not take. */
EcallSoundFile *ecall_sound_file_open (const char *path, GError **error);

/* Files of one rate as one recording, with their channels side by side. It ends with the shortest.
 * @paths ends in NULL, and has at least one. */
EcallSoundFile *ecall_sound_file_open_tracks (
    const char *const *paths, EcallSampleFormat sample_format, GError **error);

void ecall_sound_file_close (EcallSoundFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallSoundFile, ecall_sound_file_close)

guint ecall_sound_file_get_channels (const EcallSoundFile *file);
guint ecall_sound_file_get_rate_hz (const EcallSoundFile *file);
guint64 ecall_sound_file_get_frames (const EcallSoundFile *file);

/* The EcallDoubts that its form leaves. Whoever gives a verdict on its samples must heed them. */
const GArray *ecall_sound_file_get_doubts (const EcallSoundFile *file);

/* @count interleaved frames from frame @first on, which must all be within the file. Integers are
 * scaled to +-1. */
gboolean ecall_sound_file_read_frames (
    EcallSoundFile *file, guint64 first, float *frames, gsize count, GError **error);

/* @count frames of one channel, counted from 0, from frame @first on. Release them with g_free().
 */
float *ecall_sound_file_read_part (
    EcallSoundFile *file, guint channel, guint64 first, gsize count, GError **error);

/* One whole channel, counted from 0, of up to an hour. Release it with g_free(). */
float *ecall_sound_file_read (EcallSoundFile *file, guint channel, gsize *length, GError **error);
