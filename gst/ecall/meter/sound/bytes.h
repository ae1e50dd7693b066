/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A file's bytes, by position. */
#pragma once

#include <gst/ecall/prelude.h>

/* What a pipe may hold, since it is copied to a temporary file first. */
#define ECALL_PIPE_MAX_BYTES (G_GUINT64_CONSTANT (2) << 30)

typedef struct {
  int fd;
  guint64 size;
} EcallBytes;

/* A part of a file. */
typedef struct {
  guint64 offset;
  guint64 size;
} EcallExtent;

gboolean ecall_bytes_open (EcallBytes *bytes, const char *path, GError **error);
void ecall_bytes_close (EcallBytes *bytes);

/* FALSE unless all @size bytes are there. */
gboolean ecall_bytes_read (const EcallBytes *bytes, guint64 offset, void *data, gsize size);

/* Gives @extent to @take block by block, until that returns FALSE; then so does this. Blocks are
 * aligned for any type, and all but the last have ECALL_SCAN_BYTES. */
#define ECALL_SCAN_BYTES 16384
gboolean ecall_bytes_scan (const EcallBytes *bytes, EcallExtent extent,
    gboolean (*take) (const guint8 *block, gsize size, gpointer data), gpointer data);
