/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The test configuration table of PD3 6.1: a row of 12 columns for each trial. */
#pragma once

#include <inband/modem.h>
#include <gst/ecall/call/channel.h>

#define TABLE_MAX_BYTES ((gsize) 128 << 20)
#define TABLE_MAX_ROWS 100000
#define TABLE_MAX_NAME_BYTES 255
#define TABLE_MSD_DIGITS (2 * INBAND_PAYLOAD_BYTES)

typedef struct {
  guint delay1_samples, delay2_samples;
  char errors[TABLE_MAX_NAME_BYTES + 1]; /* UL_EP or DL_EP: a model or a file */
  guint pattern_index;
} TableLeg;

typedef struct {
  guint index;
  guint line; /* in the file, or 0 */
  guint8 msd[INBAND_PAYLOAD_BYTES];
  SpeechCodecId codec;
  TableLeg legs[VOICE_DIRECTIONS];
} TableRow;

/* These give an array of TableRow. */

/* The conditions of TS 26.269 table 1, @trials rows each. More trials add to the same calls. */
GArray *table_generate (guint trials, guint32 seed);

/* Also takes a table of results, and ignores its last three columns. @name is for messages. */
GArray *table_parse (const void *data, gsize size, const char *name, GError **error);
GArray *table_load (const char *path, GError **error);

/* The 12 columns, with no line end. */
void table_append_row (GString *text, const TableRow *row);

/* An MSD in the tables' lower-case hexadecimal, by value: good until the end of the statement. */
typedef struct {
  char text[TABLE_MSD_DIGITS + 1];
} TableMsd;

TableMsd table_format_msd (const guint8 *msd);
gboolean table_parse_msd (const char *text, guint8 *msd);
