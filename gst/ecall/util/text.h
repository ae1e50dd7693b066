/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Users' text files, however they were saved. Faults of content are GST_ECALL_ERROR_PARSE. */
#pragma once

#include <gst/ecall/prelude.h>

/* UTF-8, UTF-16 or UTF-32 with any line ends, as UTF-8 with "\n", no byte-order mark and no NUL.
 * A line that is not UTF-8 is taken as Windows-1252. `name` stands for the file in messages. */
char *ecall_text_decode (const void *data, gsize size, const char *name, GError **error);

/* ecall_file_read(), then ecall_text_decode(). */
char *ecall_text_read (const char *path, gsize max_bytes, GError **error);

/* Sets "NAME, line N: MESSAGE", or "NAME: MESSAGE" for line 0. Returns FALSE. */
gboolean ecall_text_fail (GError **error, const char *name, guint line, const char *format, ...)
    G_GNUC_PRINTF (4, 5);

/* Removes white space, no-break spaces included, from both ends of UTF-8 text, in place. */
char *ecall_text_strip (char *text);

/* Walks decoded text, cutting it up in place: EcallLines lines = { text, 0 }; */
typedef struct {
  char *rest;
  guint number; /* of the line last returned, from 1 */
} EcallLines;

/* The next line that is not blank, stripped; NULL at the end. */
char *ecall_lines_next (EcallLines *lines);
