/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The chunks that WAV, Wave64, AIFF and CAF files are made of, and where the audio's really ends.
 */
#pragma once

#include "bytes.h"

#define ECALL_MAX_CHUNKS 10000

typedef struct {
  guint id_bytes; /* of which the first four are compared */
  guint size_bytes;
  gboolean big_endian;
  gboolean size_counts_header;
  guint alignment;
} EcallChunkStyle;

typedef struct {
  char id[5];
  EcallExtent body; /* as its header claims */
} EcallChunk;

guint64 ecall_unsigned_at (const guint8 *data, guint n_bytes, gboolean big_endian);

/* Reads the chunk that starts at @position, or after the padding there. */
gboolean ecall_chunk_read (
    const EcallBytes *bytes, const EcallChunkStyle *style, guint64 position, EcallChunk *chunk);

typedef enum {
  ECALL_LENGTH_SURE,
  ECALL_LENGTH_CUT, /* the file ends before the size that it claims */
  ECALL_LENGTH_EXCEEDED, /* more than it claims follows, and is no chunk */
} EcallLengthFinding;

/* The true size of the audio, whose header may claim one that was never written, has wrapped at 32
 * bits, or is out of date. */
guint64 ecall_chunk_measure_audio (const EcallBytes *bytes, const EcallChunkStyle *style,
    EcallExtent claimed, EcallLengthFinding *finding);
