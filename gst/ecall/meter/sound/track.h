/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One sound file, as floats. */
#pragma once

#include "decoder.h"
#include "doubt.h"

/* What a user may say of whole numbers in four bytes. */
typedef enum {
  ECALL_SAMPLE_FORMAT_AUTO,
  ECALL_SAMPLE_FORMAT_S24_LE,
  ECALL_SAMPLE_FORMAT_S32_LE,
} EcallSampleFormat;

extern const GEnumValue ecall_sample_formats[];
gboolean ecall_sample_format_parse (const char *text, EcallSampleFormat *format, GError **error);

typedef struct {
  char *name; /* its path in UTF-8 and in quotes, for messages */
  EcallBytes bytes;
  EcallSoundHeader header;
  EcallDecoder *decoder; /* NULL if it is linear */
  guint channels, rate_hz;
  guint64 frames;
  EcallWordsReading reading;
} EcallTrack;

/* Adds to @doubts. */
EcallTrack *ecall_track_open (
    const char *path, EcallSampleFormat sample_format, GArray *doubts, GError **error);
void ecall_track_free (EcallTrack *track);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallTrack, ecall_track_free)

/* @count interleaved frames from frame @first on, which must all be within the track. */
gboolean ecall_track_read (
    EcallTrack *track, guint64 first, float *frames, gsize count, GError **error);

/* What a file's header and size leave in doubt, whoever reads it. */
void ecall_doubts_add_length (GArray *doubts, const char *name, const EcallSoundHeader *header);

/* How the words of a file are to be read, by their values. */
EcallWordsReading ecall_words_judge_file (const EcallBytes *bytes, const EcallSoundHeader *header);

/* A path as messages give it. Release it with g_free(). */
char *ecall_track_name (const char *path);
