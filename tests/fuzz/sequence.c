/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The test sequences of "gst-ecall tables verify". The input is read as a campaign file, and as a
 * script for a sequence: each three bytes are a signal, and where it begins and is cut off. */
#include "fuzz.h"

#include <gst/ecall/call/sequence.h>
#include <inband/signals.h>

#define MAX_SIGNALS 8
#define STEP_SAMPLES 53

static void
append_signal (GArray *line, const InbandTables *tables, const guint8 *step)
{
  static const guint8 msd[INBAND_PAYLOAD_BYTES];
  static gint16 samples[256 * STEP_SAMPLES];
  static InbandBurst burst;
  InbandEventKind kind = step[0] % (INBAND_EVENT_BURST + 1);
  int from = step[1] < 128 ? 0 : (step[1] - 128) * STEP_SAMPLES, to = step[2] * STEP_SAMPLES;

  memset (samples, 0, sizeof samples);
  if (kind == INBAND_EVENT_BURST) {
    inband_burst_encode (&burst, tables, step[1] % INBAND_MODES, msd);
    inband_burst_render (&burst, tables, 0, to, samples);
  } else {
    inband_message_render (tables, kind, step[1] % 16, samples);
  }
  if (from < to)
    g_array_append_vals (line, samples + from, (guint) (to - from));
}

void
fuzz_one (const guint8 *data, gsize size)
{
  static InbandTables tables;
  g_autofree char *text = fuzz_text (data, size);
  g_autoptr (GByteArray) msds = sequence_find_msds (text ? text : "");
  g_autoptr (GArray) line = g_array_new (FALSE, FALSE, sizeof (gint16));
  guint8 msd[INBAND_PAYLOAD_BYTES] = { 0 };

  g_assert_cmpuint (msds->len % INBAND_PAYLOAD_BYTES, ==, 0);
  inband_tables_stand_in (&tables);
  for (gsize i = 0; i + 3 <= size && i / 3 < MAX_SIGNALS; i += 3)
    append_signal (line, &tables, data + i);

  g_autoptr (GBytes) pcm = g_bytes_new (line->data, line->len * sizeof (gint16));
  g_autoptr (ReferenceSequence) sequence = sequence_new (pcm, &tables);
  SequenceDifferences found = sequence_compare (sequence, &tables, msd);

  g_assert_cmpint (found.first, <, sequence->length);
  g_assert_true ((found.first >= 0) == (found.in_tones + found.elsewhere > 0));
  sequence_play_to_ivs (sequence, &tables);
  sequence_play_to_psap (sequence, &tables, msd);
}
