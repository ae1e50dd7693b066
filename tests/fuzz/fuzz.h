/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the libFuzzer targets share. Each defines fuzz_one(), and aborts on a broken promise. */
#pragma once

#include <glib.h>

void fuzz_one (const guint8 *data, gsize size);

/* The input as a file of that name in a scratch folder. The path holds until the next call. */
const char *fuzz_file (const char *name, const void *data, gsize size);

/* The input as a user's text file is decoded; NULL if that refuses it. */
char *fuzz_text (const guint8 *data, gsize size);

/* Asserts that there is an error fit to show, or none, and clears it. */
void fuzz_check_error (gboolean expected, GError **error);

/* A parser gives either an outcome or an error. */
static inline gboolean
fuzz_accepted (gboolean has_outcome, GError **error)
{
  fuzz_check_error (!has_outcome, error);
  return has_outcome;
}
