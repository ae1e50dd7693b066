/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "wavparse.h"

#include "sound/track.h"

#include <gst/ecall/util/graph.h>

#define CURE "Read the file with ecallfilesrc in place of filesrc ! wavparse."
#define MOST_BYTES ((guint64) G_MAXINT32)

static void
add_doubt (GArray *doubts, const char *name, const char *what, double from_s)
{
  ecall_doubts_take (doubts,
      (EcallDoubt){ "wavparse-misreads", g_strdup_printf ("In %s, wavparse %s. " CURE, name, what),
          ECALL_DOUBT_WITHHOLDS_VERDICT, from_s });
}

static void
examine_file (const EcallBytes *bytes, const char *name, GArray *doubts)
{
  const EcallSoundHeader header = ecall_sound_header_read (bytes);

  if (!header.style || !header.block_bytes || !header.rate_hz)
    return;

  const double byte_s = (double) header.block_frames / header.block_bytes / header.rate_hz;
  const guint64 room = bytes->size - header.audio.offset, claimed = header.claimed.size;
  const gboolean plays_to_end = header.is_rf64 || claimed == 0 || claimed > room;
  const EcallWordsReading reading = ecall_words_judge_file (bytes, &header);

  if (header.audio.size > MOST_BYTES)
    add_doubt (doubts, name, "stops after 2 GiB at the most",
        (double) MIN (plays_to_end ? room : claimed, MOST_BYTES) * byte_s);
  else if (plays_to_end && room - header.audio.size >= header.style->alignment)
    add_doubt (doubts, name, "plays the notes after the audio as sound",
        (double) header.audio.size * byte_s);
  if (reading.is_24 && reading.certainty == ECALL_WORDS_SURE)
    add_doubt (doubts, name, "takes the 24-bit samples of arecord -f S24_LE for 32-bit ones", 0);
  if (reading.is_float)
    add_doubt (doubts, name, "takes floats for whole numbers, as the header wrongly says", 0);
  ecall_doubts_add_words (doubts, name, reading, FALSE);
  ecall_doubts_add_length (doubts, name, &header);
}

/* FALSE if the element reads no file that can be read twice. */
static gboolean
examine_element (GstElement *wavparse, GArray *doubts)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (wavparse, "sink");
  g_auto (GStrv) paths = ecall_graph_get_files_upstream (pad);
  EcallBytes bytes;

  if (!paths[0] || !g_file_test (paths[0], G_FILE_TEST_IS_REGULAR))
    return FALSE;

  g_autofree char *name = ecall_track_name (paths[0]);
  const gboolean opened = ecall_bytes_open (&bytes, paths[0], NULL);
  if (opened)
    examine_file (&bytes, name, doubts);
  ecall_bytes_close (&bytes);
  return opened;
}

gboolean
ecall_wavparse_examine (GstPad *sinkpad, GArray *doubts)
{
  g_autoptr (GPtrArray) elements = ecall_graph_find_upstream (sinkpad, "wavparse");
  gboolean all_seen = TRUE;

  for (guint i = 0; i < elements->len; i++)
    all_seen &= examine_element (elements->pdata[i], doubts);
  return !all_seen;
}
