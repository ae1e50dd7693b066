/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "crosstalk.h"

#include <gst/dsp/level.h>
#include <gst/dsp/response.h>

#define REVERBERATION_S 0.25
#define EARLY_S 0.05
#define SHORTEST_PAUSE_S 0.2
#define OFTEN_PERCENTILE 90
/* Taking off less than this only adds the noise of the mouth's microphone. */
#define LEAST_GAIN_DB 3.0

/* The times of @talker between its words at which their sound has died away. */
static GArray *
find_pauses (const P1140Channel *talker)
{
  const DspScan *scan = p1140_activity (talker);
  g_autoptr (GArray) words = dsp_scan_bursts (scan, scan->active_power, 0.01, 0);
  GArray *pauses = g_array_new (FALSE, FALSE, sizeof (DspSpan));

  for (guint i = 1; i < words->len; i++) {
    const DspSpan pause = { g_array_index (words, DspSpan, i - 1).end +
          dsp_signal_count (scan->signal, REVERBERATION_S),
      g_array_index (words, DspSpan, i).first - dsp_signal_count (scan->signal, EARLY_S) };
    if (p1140_span_s (talker, pause) >= SHORTEST_PAUSE_S)
      g_array_append_val (pauses, pause);
  }
  return pauses;
}

double
p1140_interference (const P1140Channel *talker, const P1140Channel *aligned)
{
  const DspScan *scan = p1140_scan (aligned);
  g_autoptr (GArray) pauses = find_pauses (talker);
  g_autoptr (GArray) powers = g_array_new (FALSE, FALSE, sizeof (float));

  for (guint i = 0; i < pauses->len; i++) {
    const DspSpan pause = g_array_index (pauses, DspSpan, i);
    const gsize first = (gsize) pause.first / scan->block;
    const gsize end = MIN ((gsize) pause.end / scan->block, scan->n_blocks);
    if (first < end)
      g_array_append_vals (powers, scan->powers + first, end - first);
  }
  return powers->len ? dsp_percentile ((float *) powers->data, powers->len, OFTEN_PERCENTILE) : 0;
}

/* The pauses of @channel alone, and silence between them. Release it with g_free(). */
static float *
keep_pauses (DspSignal signal, const GArray *pauses)
{
  float *kept = g_new0 (float, signal.length);

  for (guint i = 0; i < pauses->len; i++) {
    const DspSpan pause = g_array_index (pauses, DspSpan, i);
    const DspSignal part = dsp_signal_slice (signal, pause.first, pause.end);
    const float mean = part.length ? dsp_moments (part.samples, part.length).mean : 0;

    for (gsize k = 0; k < part.length; k++)
      kept[part.samples - signal.samples + k] = part.samples[k] - mean;
  }
  return kept;
}

static P1140Channel
cancel (const P1140Recording *recording, const DspSpectra *path, const char *key)
{
  const P1140Channel *microphone = &recording->channels[P1140_MEASURED];
  const gsize length = microphone->signal.length;
  float *samples = dsp_response_predict (
      path, recording->channels[P1140_OTHER_TALKER].signal, EARLY_S / 2, REVERBERATION_S);

  for (gsize i = 0; i < length; i++)
    samples[i] = microphone->signal.samples[i] - samples[i];
  return p1140_derive (microphone, key, samples, length);
}

/* Through the air, the path is fixed and linear. It is learnt while the loudspeaker is silent. */
void
p1140_cancel_crosstalk (P1140Input *input)
{
  const P1140Channel *downlink = p1140_reference (input), *microphone = p1140_measured (input);
  const P1140Channel *mouth = &input->recording.channels[P1140_OTHER_TALKER];

  if (!mouth->memo)
    return;
  const DspAlignment alignment = p1140_align_nearby (downlink, microphone);
  const DspSignal x = downlink->signal;
  g_autoptr (GArray) pauses = find_pauses (downlink);
  for (guint i = 0; i < pauses->len; i++) {
    DspSpan *pause = &g_array_index (pauses, DspSpan, i);
    *pause = (DspSpan){ dsp_alignment_map (&alignment, x, pause->first),
      dsp_alignment_map (&alignment, x, pause->end) };
  }

  const gsize length = microphone->signal.length;
  g_autofree float *spoken = keep_pauses (mouth->signal, pauses);
  g_autofree float *heard = keep_pauses (microphone->signal, pauses);
  g_autoptr (DspSpectra) path = dsp_spectra_even ((DspSignal){ spoken, length, x.rate_hz },
      (DspSignal){ heard, length, x.rate_hz }, 0, 0, 2 * p1140_frame_size (x));
  if (1 - dsp_spectra_explained (path, (DspRange){ P1140_RUMBLE_HZ, 3400 }) >
      dsp_power (-LEAST_GAIN_DB))
    return;

  g_autofree char *key = g_strdup_printf ("without %s in the pauses of %s",
      p1140_memo_get_name (mouth->memo), p1140_memo_get_name (downlink->memo));
  /* The mouth's microphone hears a little of the loudspeaker, which must come off both alike. */
  if (input->baseline.channels[P1140_OTHER_TALKER].memo)
    input->baseline.channels[P1140_MEASURED] = cancel (&input->baseline, path, key);
  input->recording.channels[P1140_MEASURED] = cancel (&input->recording, path, key);
}
