/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Numbers to and from text, whatever the locale. */
#pragma once

#include <glib.h>

/* A finite decimal number and nothing else, but for blanks around it. Takes a decimal point or a
 * decimal comma, an exponent and a typographic minus. Refuses digit grouping that shows two
 * separators; a single one is always the decimal mark, so "1,500" is 1.5. */
gboolean ecall_number_parse (const char *text, double *value);

/* A whole number from min to max. "48.000" and "48,000" are refused, not read as 48. */
gboolean ecall_integer_parse (const char *text, gint64 min, gint64 max, gint64 *value);

/* true, yes, on or 1, and their opposites, in any letter case. */
gboolean ecall_boolean_parse (const char *text, gboolean *value);

/* Text by value, good until the end of the statement: printf ("%s", ecall_fixed (x, 2).text); */
typedef struct {
  char text[G_ASCII_DTOSTR_BUF_SIZE];
} EcallNumber;

/* With that many decimals and a point; never "-0.0". */
EcallNumber ecall_fixed (double value, int decimals);

/* With at most that many significant digits, and no trailing zeros. */
EcallNumber ecall_rounded (double value, int digits);

/* A short form that reads back as the same double. */
EcallNumber ecall_exact (double value);
