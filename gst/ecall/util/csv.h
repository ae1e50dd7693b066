/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Cells of a table, as spreadsheets write and read them (RFC 4180). */
#pragma once

#include "text.h"

/* The cells of one line, stripped and without their quotes. NULL if a quote is not closed. */
GStrv ecall_csv_split (const char *line, char separator);

/* Appends a user's text as one cell, which no spreadsheet runs as a formula. */
void ecall_csv_append_text (GString *out, const char *text);

#define ECALL_CSV_MAX_COLUMNS 16

/* A table whose columns are known by their names in a heading, and parted by tabs, semicolons or
 * commas. Lines above the heading, lines that start with # and other columns are passed over. */
typedef struct {
  const char *path; /* for messages */
  const char *const *names; /* ends in NULL */
  guint n_required; /* the first names make a line the heading */
  GError **error;

  char separator; /* 0 before the heading */
  int places[ECALL_CSV_MAX_COLUMNS]; /* -1 for a column that the table lacks */
  guint n_cells; /* of the heading */
  GStrv cells;
  guint line;
} EcallCsvTable;

/* Calls @read_row for each line below the heading, until one fails. A text with no heading is no
 * fault here, and leaves the separator 0. */
gboolean ecall_csv_read (
    EcallCsvTable *table, const char *text, gboolean (*read_row) (gpointer data), gpointer data);

/* A cell of the row at hand, without the mark that ecall_csv_append_text() adds; "" if it lacks. */
const char *ecall_csv_cell (const EcallCsvTable *table, guint column);

/* "Scale dB", "scale_db" and "scale-db" are one name. */
char *ecall_csv_to_name (const char *text);

#define ECALL_CSV_REFUSE(table, ...) \
  ecall_text_fail ((table)->error, (table)->path, (table)->line, __VA_ARGS__)
