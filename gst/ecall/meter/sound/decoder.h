/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Audio that is not linear, through libsndfile. No other file reads with that library. */
#pragma once

#include "header.h"

typedef struct EcallDecoder EcallDecoder;

typedef struct {
  guint channels, rate_hz;
  guint64 frames; /* G_MAXUINT64 if the file does not say */
  gboolean is_perceptual; /* MP3, Vorbis or Opus, which leave out what the ear would miss */
} EcallDecoded;

/* @bytes must outlive it. On failure @reason has libsndfile's words; release it with g_free(). */
EcallDecoder *ecall_decoder_new (
    const EcallBytes *bytes, const EcallSoundHeader *header, EcallDecoded *decoded, char **reason);
void ecall_decoder_free (EcallDecoder *decoder);

/* Interleaved frames from frame @first on. Fewer than @count only at the end, or at damage. */
gsize ecall_decoder_read (EcallDecoder *decoder, guint64 first, float *frames, gsize count);
