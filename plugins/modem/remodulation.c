/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "remodulation.h"

#include <inband/signals.h>

#define TAPE_SAMPLES (1 << 18)
/* Longer than any silence inside a burst. */
#define STOPPED_SAMPLES (10 * INBAND_FRAME_SAMPLES)

struct Tape {
  int channels;
  gint64 end;
  gint16 samples[];
};

Tape *
tape_new (int channels)
{
  Tape *tape = g_malloc0 (sizeof *tape + (gsize) channels * TAPE_SAMPLES * sizeof (gint16));

  tape->channels = channels;
  return tape;
}

void
tape_free (Tape *tape)
{
  g_free (tape);
}

static gsize
index_of (const Tape *tape, gint64 position, int channel)
{
  return (guint64) position % TAPE_SAMPLES * tape->channels + channel;
}

void
tape_record (Tape *tape, const gint16 *frame, int samples)
{
  for (int n = 0; n < samples; n++, tape->end++)
    for (int channel = 0; channel < tape->channels; channel++)
      tape->samples[index_of (tape, tape->end, channel)] = *frame++;
}

static gboolean
has_stopped (const Tape *tape, gint64 position, int channel)
{
  for (gint64 n = position; n < MIN (position + STOPPED_SAMPLES, tape->end); n++)
    if (tape->samples[index_of (tape, n, channel)] != 0)
      return FALSE;
  return TRUE;
}

/* An IVS breaks off its burst when it hears ACK, so silence after the MSD is no difference. */
Remodulation
remodulation_compare (
    const Tape *tape, const InbandTables *tables, InbandMode mode, const InbandEvent *msd)
{
  int length = (int) MIN (inband_burst_samples (mode), tape->end - msd->start_sample);
  g_autofree InbandBurst *burst = g_new (InbandBurst, 1);
  g_autofree gint16 *ours = g_new (gint16, length);
  int n = INBAND_TONE_SAMPLES;

  inband_burst_encode (burst, tables, mode, msd->msd);
  inband_burst_render (burst, tables, 0, length, ours);
  while (
      n < length && tape->samples[index_of (tape, msd->start_sample + n, msd->channel)] == ours[n])
    n++;

  gint64 position = msd->start_sample + n;
  gboolean broken_off = position >= msd->heard_sample - INBAND_FRAME_SAMPLES &&
      has_stopped (tape, position, msd->channel);

  return (Remodulation){ TRUE, n == length || broken_off, n };
}
