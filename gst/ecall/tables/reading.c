/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "reading.h"

#include <gst/ecall/prelude.h>
#include <string.h>

const char *
reading_part_name (ReadingPart part)
{
  return part == READING_INTERLEAVER ? "interleaver" : "bit-order";
}

const char *
reading_word (ReadingPart part, ReadingWay way)
{
  static const char *const words[READING_PARTS][2] = {
    [READING_INTERLEAVER] = { "forward", "inverse" },
    [READING_BIT_ORDER] = { "msb-first", "lsb-first" },
  };

  return words[part][way == READING_OTHER];
}

char *
reading_format (TablesReading reading)
{
  GString *text = g_string_new (NULL);

  for (ReadingPart part = 0; part < READING_PARTS; part++)
    if (reading.ways[part] != READING_OPEN)
      g_string_append_printf (
          text, "%s%s", text->len ? " " : "", reading_word (part, reading.ways[part]));
  return g_string_free (text, FALSE);
}

/* False also if the word's part has been named before. */
static gboolean
take_word (const char *word, TablesReading *named)
{
  for (ReadingPart part = 0; part < READING_PARTS; part++) {
    for (ReadingWay way = READING_USUAL; way <= READING_OTHER; way++) {
      if (named->ways[part] == READING_OPEN &&
          g_ascii_strcasecmp (word, reading_word (part, way)) == 0) {
        named->ways[part] = way;
        return TRUE;
      }
    }
  }
  return FALSE;
}

gboolean
reading_parse (const char *words, TablesReading *reading, GError **error)
{
  g_auto (GStrv) list = g_strsplit_set (words, " ,", 0);
  TablesReading named = { { READING_OPEN } };
  gboolean good = TRUE;

  for (char **word = list; *word; word++)
    good &= !**word || take_word (*word, &named);
  if (!good || (!named.ways[READING_INTERLEAVER] && !named.ways[READING_BIT_ORDER])) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "A reading is \"forward\" or \"inverse\" for the interleaver, \"msb-first\" or "
        "\"lsb-first\" for the bits of a byte, or one of each.");
    return FALSE;
  }
  *reading = reading_or (named, *reading);
  return TRUE;
}

TablesReading
reading_or (TablesReading reading, TablesReading fallback)
{
  for (ReadingPart part = 0; part < READING_PARTS; part++)
    if (reading.ways[part] == READING_OPEN)
      reading.ways[part] = fallback.ways[part];
  return reading;
}

void
reading_apply (InbandTables *tables, TablesReading from, TablesReading to)
{
  gint16 before[INBAND_BLOCK_BITS];

  memcpy (before, tables->interleaver, sizeof before);
  if (reading_same (from.ways[READING_INTERLEAVER]) != reading_same (to.ways[READING_INTERLEAVER]))
    inband_interleaver_invert (before, tables->interleaver);
  tables->lsb_first = (gint16) (to.ways[READING_BIT_ORDER] == READING_OTHER);
}

ReadingWay
reading_of_parity (TablesReading ours, InbandParity parity)
{
  if (parity == INBAND_PARITY_FITS)
    return reading_same (ours.ways[READING_INTERLEAVER]);
  return parity == INBAND_PARITY_FITS_INVERSE ? reading_opposite (ours.ways[READING_INTERLEAVER])
                                              : READING_OPEN;
}

void
reading_reverse_bits (const guint8 in[INBAND_PAYLOAD_BYTES], guint8 out[INBAND_PAYLOAD_BYTES])
{
  for (int i = 0; i < INBAND_PAYLOAD_BYTES; i++) {
    int reversed = 0;

    for (int bit = 0; bit < 8; bit++)
      reversed |= (in[i] >> bit & 1) << (7 - bit);
    out[i] = (guint8) reversed;
  }
}
