/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the header of a WAV, RF64, Wave64, AIFF or CAF file says. libsndfile trusts sizes that
 * recorders get wrong, and guesses at 24 bits in 4 bytes, so these are read here. */
#pragma once

#include "chunks.h"

#include <gst/audio/audio.h>

typedef enum {
  ECALL_CODING_OTHER, /* for libsndfile to find out */
  ECALL_CODING_LINEAR,
  ECALL_CODING_A_LAW,
  ECALL_CODING_MU_LAW,
  ECALL_CODING_GSM, /* frames of GSM 06.10 with no header */
} EcallCoding;

/* What it says of whole numbers in four bytes. */
typedef enum {
  ECALL_WORDS_PLAIN, /* nothing that arecord would write for S24_LE */
  ECALL_WORDS_SAID_24, /* 24 bits, but not at which end */
  ECALL_WORDS_SAID_32,
} EcallWordsClaim;

typedef struct {
  const EcallChunkStyle *style; /* NULL for a file that has no chunks */
  gboolean is_rf64;
  EcallCoding coding;
  GstAudioFormat format; /* if linear */
  EcallWordsClaim words;
  guint channels, rate_hz;
  guint block_bytes, block_frames; /* 0 if unknown */

  EcallExtent audio;
  EcallExtent claimed; /* as the header has it */
  guint64 size_offset; /* of the audio chunk's size */
  EcallLengthFinding finding;
  guint64 time_reference; /* BWF's start, in frames since midnight; 0 if none */
} EcallSoundHeader;

/* A file of another kind gives ECALL_CODING_OTHER, with all of it as the audio. */
EcallSoundHeader ecall_sound_header_read (const EcallBytes *bytes);
