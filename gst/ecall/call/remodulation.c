/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "remodulation.h"

#include <inband/signals.h>

#define HISTORY_SAMPLES (1 << 18)
/* Longer than any silence inside a burst. */
#define STOPPED_SAMPLES (10 * INBAND_FRAME_SAMPLES)

struct CallHistory {
  int channels;
  gint64 end;
  gint16 samples[];
};

CallHistory *
call_history_new (int channels)
{
  CallHistory *history =
      g_malloc0 (sizeof *history + (gsize) channels * HISTORY_SAMPLES * sizeof (gint16));

  history->channels = channels;
  return history;
}

void
call_history_free (CallHistory *history)
{
  g_free (history);
}

static gsize
index_of (const CallHistory *history, gint64 position, int channel)
{
  return (guint64) position % HISTORY_SAMPLES * history->channels + channel;
}

void
call_history_append (CallHistory *history, const gint16 *frame, int samples)
{
  for (int n = 0; n < samples; n++, history->end++)
    for (int channel = 0; channel < history->channels; channel++)
      history->samples[index_of (history, history->end, channel)] = *frame++;
}

static gboolean
has_stopped (const CallHistory *history, gint64 position, int channel)
{
  for (gint64 n = position; n < MIN (position + STOPPED_SAMPLES, history->end); n++)
    if (history->samples[index_of (history, n, channel)] != 0)
      return FALSE;
  return TRUE;
}

/* An IVS breaks off its burst when it hears ACK, so silence after the MSD is no difference. */
Remodulation
remodulation_compare (
    const CallHistory *history, const InbandTables *tables, InbandMode mode, const InbandEvent *msd)
{
  int length = (int) MIN (inband_burst_samples (mode), history->end - msd->start_sample);
  g_autofree InbandBurst *burst = g_new (InbandBurst, 1);
  g_autofree gint16 *ours = g_new (gint16, length);
  int n = INBAND_TONE_SAMPLES;

  inband_burst_encode (burst, tables, mode, msd->msd);
  inband_burst_render (burst, tables, 0, length, ours);
  while (n < length &&
      history->samples[index_of (history, msd->start_sample + n, msd->channel)] == ours[n])
    n++;

  gint64 position = msd->start_sample + n;
  gboolean broken_off = position >= msd->heard_sample - INBAND_FRAME_SAMPLES &&
      has_stopped (history, position, msd->channel);

  return (Remodulation){ TRUE, n == length || broken_off, n };
}
