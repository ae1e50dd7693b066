/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Cells of a table, as spreadsheets write and read them (RFC 4180). */
#pragma once

#include <glib.h>

/* The cells of one line, stripped and without their quotes. NULL if a quote is not closed. */
GStrv ecall_csv_split (const char *line, char separator);

/* Appends a user's text as one cell, which no spreadsheet runs as a formula. */
void ecall_csv_append_text (GString *out, const char *text);
