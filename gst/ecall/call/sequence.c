/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sequence.h"

#include <inband/signals.h>
#include <string.h>

/* Silence after the end, in which a receiver can finish what it has begun. */
#define PADDING_SAMPLES INBAND_MESSAGE_SAMPLES
#define HLACK_VALUES 16

static int
padded_length (const ReferenceSequence *sequence)
{
  return (sequence->length + PADDING_SAMPLES) / INBAND_FRAME_SAMPLES * INBAND_FRAME_SAMPLES;
}

static int
by_start (gconstpointer a, gconstpointer b)
{
  gint64 first = ((const InbandEvent *) a)->start_sample;
  gint64 second = ((const InbandEvent *) b)->start_sample;

  return (first > second) - (first < second);
}

ReferenceSequence *
sequence_new (GBytes *pcm, const InbandTables *tables)
{
  InbandMonitor *monitor = inband_monitor_new (tables, 1);

  if (!monitor)
    return NULL;

  ReferenceSequence *self = g_new0 (ReferenceSequence, 1);
  const guint8 *bytes = g_bytes_get_data (pcm, NULL);
  InbandEvent event;

  self->length = (int) (g_bytes_get_size (pcm) / sizeof (gint16));
  self->samples = g_new0 (gint16, padded_length (self));
  self->signals = g_array_new (FALSE, FALSE, sizeof event);
  for (int n = 0; n < self->length; n++, bytes += 2)
    self->samples[n] = (gint16) (bytes[0] | bytes[1] << 8);
  for (int n = 0; n < padded_length (self); n += INBAND_FRAME_SAMPLES) {
    inband_monitor_process (monitor, self->samples + n);
    while (inband_monitor_next_event (monitor, &event)) {
      if (event.kind <= INBAND_EVENT_BURST)
        g_array_append_val (self->signals, event);
      if (event.kind == INBAND_EVENT_MSD && !self->has_msd)
        self->msd = event;
      self->has_msd |= event.kind == INBAND_EVENT_MSD;
    }
  }
  g_array_sort (self->signals, by_start);
  inband_monitor_free (monitor);
  return self;
}

void
sequence_free (ReferenceSequence *sequence)
{
  g_array_unref (sequence->signals);
  g_free (sequence->samples);
  g_free (sequence);
}

static void
add_differences (SequenceDifferences *sum, SequenceDifferences more)
{
  if (sum->elsewhere == 0 && (more.elsewhere > 0 || sum->first < 0))
    sum->first = more.first;
  sum->in_tones += more.in_tones;
  sum->elsewhere += more.elsewhere;
}

/* Compares the samples from `start` up to `end` with `ours`, which is silent after its `length`.
 * A transmitter may break off, so the zeros before `end` are no difference. */
static SequenceDifferences
compare_span (const ReferenceSequence *sequence, int start, int end, const gint16 *ours, int length)
{
  SequenceDifferences sum = { .first = -1 };

  while (end > MAX (start, 0) && sequence->samples[end - 1] == 0)
    end--;
  for (int n = MAX (start, 0); n < end; n++) {
    gboolean in_tone = n - start < MIN (INBAND_TONE_SAMPLES, length);

    if (sequence->samples[n] != (n - start < length ? ours[n - start] : 0))
      add_differences (&sum, (SequenceDifferences){ in_tone, !in_tone, n });
  }
  return sum;
}

/* What follows a message at once may be one that is broken off too early to be recognised. */
static SequenceDifferences
compare_remnant (const ReferenceSequence *sequence, int start, int end, const InbandTables *tables)
{
  SequenceDifferences best = compare_span (sequence, start, end, NULL, 0);
  gint16 ours[INBAND_MESSAGE_SAMPLES];

  for (int i = 0; best.first >= 0 && i < INBAND_EVENT_HLACK + HLACK_VALUES; i++) {
    inband_message_render (
        tables, (InbandEventKind) MIN (i, INBAND_EVENT_HLACK), i - INBAND_EVENT_HLACK, ours);

    SequenceDifferences tried = compare_span (sequence, start, end, ours, G_N_ELEMENTS (ours));

    if (tried.elsewhere < best.elsewhere ||
        (tried.elsewhere == best.elsewhere && tried.in_tones < best.in_tones))
      best = tried;
  }
  return best;
}

static SequenceDifferences
compare_signal (const ReferenceSequence *sequence, const InbandEvent *signal, int end,
    const InbandTables *tables, const guint8 *msd)
{
  int start = (int) signal->start_sample;
  gboolean is_burst = signal->kind == INBAND_EVENT_BURST;
  int length =
      is_burst ? inband_burst_samples ((InbandMode) signal->value) : INBAND_MESSAGE_SAMPLES;
  g_autofree gint16 *ours = g_new (gint16, length);

  if (is_burst) {
    g_autofree InbandBurst *burst = g_new (InbandBurst, 1);

    inband_burst_encode (burst, tables, (InbandMode) signal->value, msd);
    inband_burst_render (burst, tables, 0, length, ours);
    return compare_span (sequence, start, end, ours, length);
  }
  inband_message_render (tables, signal->kind, signal->value, ours);

  SequenceDifferences sum = compare_span (sequence, start, MIN (start + length, end), ours, length);

  add_differences (&sum, compare_remnant (sequence, start + length, end, tables));
  return sum;
}

static int
start_of (const ReferenceSequence *sequence, guint index)
{
  if (index == sequence->signals->len)
    return sequence->length;
  return (int) MIN (
      g_array_index (sequence->signals, InbandEvent, index).start_sample, sequence->length);
}

SequenceDifferences
sequence_compare (const ReferenceSequence *sequence, const InbandTables *tables,
    const guint8 msd[INBAND_PAYLOAD_BYTES])
{
  SequenceDifferences sum = compare_span (sequence, 0, start_of (sequence, 0), NULL, 0);

  for (guint i = 0; i < sequence->signals->len; i++)
    add_differences (&sum,
        compare_signal (sequence, &g_array_index (sequence->signals, InbandEvent, i),
            start_of (sequence, i + 1), tables, msd));
  return sum;
}

IvsProgress
sequence_play_to_ivs (const ReferenceSequence *sequence, const InbandTables *tables)
{
  static const guint8 msd[INBAND_PAYLOAD_BYTES];
  InbandSettings settings = inband_settings_default ();
  InbandIvs *ivs = inband_ivs_new (&settings, tables, msd);
  IvsProgress progress = { .hlack = INBAND_NO_HLACK };
  gint16 out[INBAND_FRAME_SAMPLES];

  for (int n = 0; ivs && n < padded_length (sequence); n += INBAND_FRAME_SAMPLES) {
    inband_ivs_process (ivs, sequence->samples + n, out);
    progress.sent |= inband_ivs_state (ivs) == INBAND_IVS_SENDING;
    progress.acknowledged |= inband_ivs_state (ivs) == INBAND_IVS_ACKNOWLEDGED;
    if (inband_ivs_hlack (ivs) != INBAND_NO_HLACK)
      progress.hlack = inband_ivs_hlack (ivs);
  }
  inband_ivs_free (ivs);
  return progress;
}

gboolean
sequence_play_to_psap (
    const ReferenceSequence *sequence, const InbandTables *tables, guint8 msd[INBAND_PAYLOAD_BYTES])
{
  InbandSettings settings = inband_settings_default ();
  InbandPsap *psap = inband_psap_new (&settings, tables);
  gint16 out[INBAND_FRAME_SAMPLES];
  gboolean delivered = FALSE;
  InbandEvent event;

  for (int n = 0; psap && !delivered && n < padded_length (sequence); n += INBAND_FRAME_SAMPLES) {
    inband_psap_process (psap, sequence->samples + n, out);
    while (!delivered && inband_psap_next_event (psap, &event))
      delivered = event.kind == INBAND_EVENT_MSD;
  }
  if (delivered)
    memcpy (msd, event.msd, sizeof event.msd);
  inband_psap_free (psap);
  return delivered;
}

GByteArray *
sequence_find_msds (const char *text)
{
  static const char hex_digits[] = "0123456789abcdefABCDEF";
  GByteArray *msds = g_byte_array_new ();

  while (*(text += strcspn (text, hex_digits))) {
    gsize digits = strspn (text, hex_digits);

    for (gsize i = 0; digits == (gsize) 2 * INBAND_PAYLOAD_BYTES && i < digits; i += 2) {
      guint8 byte =
          (guint8) (g_ascii_xdigit_value (text[i]) << 4 | g_ascii_xdigit_value (text[i + 1]));

      g_byte_array_append (msds, &byte, 1);
    }
    text += digits;
  }
  return msds;
}
