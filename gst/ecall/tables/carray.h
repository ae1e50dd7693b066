/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads arrays of integers out of C source, without compiling it. */
#pragma once

#include <glib.h>

#define C_ARRAY_MAX_DEPTH 8

/* Blanks out comments, strings, preprocessor lines and "#if 0" blocks. Lines keep their numbers. */
void ecall_c_source_clean (char *text);

typedef struct {
  const char *name; /* the source may put a prefix before it */
  int rows, columns;
} CArrayShape;

typedef enum {
  C_ARRAY_ABSENT,
  C_ARRAY_READ,
  C_ARRAY_DAMAGED, /* the error names the array and the line */
} CArrayOutcome;

/* Reads the initialiser of an array of 16-bit values from cleaned `text`. */
CArrayOutcome ecall_c_array_read (
    const char *text, const char *file, CArrayShape shape, gint16 *values, GError **error);
