/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The two things about the tables that their file does not tell: which way the interleaver is read,
 * and which end of a byte goes first. */
#pragma once

#include <glib.h>
#include <inband/modem.h>

typedef enum {
  READING_INTERLEAVER,
  READING_BIT_ORDER,
  READING_PARTS
} ReadingPart;

/* The values are stored in users' files. */
typedef enum {
  READING_OPEN = 0, /* not known; the modem sends as for READING_USUAL */
  READING_USUAL = 1, /* "forward", "msb-first" */
  READING_OTHER = 2, /* "inverse", "lsb-first" */
} ReadingWay;

typedef struct {
  ReadingWay ways[READING_PARTS];
} TablesReading;

/* The warning of a result whose sender reads the tables otherwise than the modem does. */
#define ECALL_READING_CODE "tables-reading"

/* The name of a result's detail that holds the part's word. */
const char *reading_part_name (ReadingPart part);
const char *reading_word (ReadingPart part, ReadingWay way);

/* The words of the parts that are not open, with blanks between them. */
char *reading_format (TablesReading reading);

/* Sets the parts that `words` name, and leaves the other. */
gboolean reading_parse (const char *words, TablesReading *reading, GError **error);

/* `reading`, with its open parts taken from `fallback`. */
TablesReading reading_or (TablesReading reading, TablesReading fallback);

/* Turns tables that are read as `from` into the same ones read as `to`. */
void reading_apply (InbandTables *tables, TablesReading from, TablesReading to);

/* How a sender reads the interleaver, going by its parity at a receiver that reads as `ours`. */
ReadingWay reading_of_parity (TablesReading ours, InbandParity parity);

static inline ReadingWay
reading_same (ReadingWay way)
{
  return way == READING_OTHER ? READING_OTHER : READING_USUAL;
}

static inline ReadingWay
reading_opposite (ReadingWay way)
{
  return way == READING_OTHER ? READING_USUAL : READING_OTHER;
}

/* What the same bits give in the other bit order. */
void reading_reverse_bits (const guint8 in[INBAND_PAYLOAD_BYTES], guint8 out[INBAND_PAYLOAD_BYTES]);
