/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "channel.h"

#include <gst/dsp/faults.h>
#include <gst/dsp/level.h>
#include <gst/dsp/stream/biquad.h>

/* Pauses further below the loud parts than this hold no rumble that matters. */
#define QUIET_PAUSE_DB (-55.0)
#define SHORTEST_SOUND_S 0.03
#define BEEP_PAUSE_S 0.05
#define SHORTEST_BEEP_S 0.08

const DspScan *
p1140_scan (const P1140Channel *channel)
{
  const DspScan *scan = p1140_memo_find (channel->memo, "scan");

  return scan ? scan
              : p1140_memo_keep (channel->memo, "scan", dsp_scan_new (channel->signal),
                    (GDestroyNotify) dsp_scan_free);
}

const DspCoarse *
p1140_coarse (const P1140Channel *channel, DspCoarseBand band)
{
  const char *key = band == DSP_COARSE_LOW ? "coarse low" : "coarse high";
  const DspCoarse *coarse = p1140_memo_find (channel->memo, key);

  return coarse ? coarse
                : p1140_memo_keep (channel->memo, key, dsp_coarse_new (channel->signal, band),
                      (GDestroyNotify) dsp_coarse_free);
}

typedef struct {
  DspSignal signal;
  float *own_samples;
  P1140Memo *memo;
} Derived;

static void
free_derived (gpointer data)
{
  Derived *derived = data;

  p1140_memo_free (derived->memo);
  g_free (derived->own_samples);
  g_free (derived);
}

static P1140Channel
as_channel (const P1140Channel *origin, const Derived *derived)
{
  P1140Channel channel = *origin;

  channel.signal = derived->signal;
  channel.memo = derived->memo;
  return channel;
}

static P1140Channel
keep_derived (const P1140Channel *channel, const char *key, DspSignal signal, float *own_samples)
{
  const Derived derived = { signal, own_samples, p1140_memo_new () };

  return as_channel (channel,
      p1140_memo_keep (channel->memo, key, g_memdup2 (&derived, sizeof derived), free_derived));
}

P1140Channel
p1140_find_derived (const P1140Channel *channel, const char *key)
{
  const Derived *kept = p1140_memo_find (channel->memo, key);

  return kept ? as_channel (channel, kept) : (P1140Channel){ .memo = NULL };
}

P1140Channel
p1140_derive (const P1140Channel *channel, const char *key, float *samples, gsize length)
{
  return keep_derived (
      channel, key, (DspSignal){ samples, length, channel->signal.rate_hz }, samples);
}

P1140Channel
p1140_slice (const P1140Channel *channel, DspSpan span)
{
  g_autofree char *key = g_strdup_printf ("slice %zd %zd", span.first, span.end);

  return keep_derived (
      channel, key, dsp_signal_slice (channel->signal, span.first, span.end), NULL);
}

P1140Channel
p1140_without_rumble (const P1140Channel *channel)
{
  const DspSignal signal = channel->signal;
  const P1140Channel kept = p1140_find_derived (channel, "without rumble");
  DspCascade filter = { 0 };

  if (kept.memo)
    return kept;
  float *samples = g_new (float, MAX (signal.length, 1));
  /* An offset would ring at the start. */
  for (gsize i = 0; i < signal.length; i++)
    samples[i] = signal.samples[i] - signal.samples[0];
  dsp_cascade_add_high_pass (&filter, P1140_RUMBLE_HZ / signal.rate_hz);
  dsp_cascade_process (&filter, samples, signal.length);
  return p1140_derive (channel, "without rumble", samples, signal.length);
}

const DspScan *
p1140_activity (const P1140Channel *channel)
{
  const DspScan *scan = p1140_memo_find (channel->memo, "activity");

  if (scan)
    return scan;
  scan = p1140_scan (channel);
  if (dsp_scan_percentile_power (scan, dsp_scan_all (scan), 10) >
      dsp_scan_loud_power (scan, dsp_scan_all (scan)) * dsp_power (QUIET_PAUSE_DB)) {
    const P1140Channel filtered = p1140_without_rumble (channel);
    scan = p1140_scan (&filtered);
  }
  return p1140_memo_keep (channel->memo, "activity", (gpointer) scan, NULL);
}

gboolean
p1140_is_silent (const P1140Channel *channel)
{
  const DspScan *scan = p1140_scan (channel);

  return dsp_is_silence (scan->lowest, scan->highest);
}

gboolean
p1140_is_tone (const P1140Channel *channel, DspSpan span)
{
  g_autoptr (DspScan) scan =
      dsp_scan_new (dsp_signal_slice (p1140_activity (channel)->signal, span.first, span.end));

  return dsp_is_tone (scan);
}

DspSpan
p1140_extent (const P1140Channel *channel)
{
  const DspScan *scan = p1140_activity (channel);

  return dsp_scan_extent (scan, scan->active_power);
}

GArray *
p1140_sounds (const P1140Channel *channel, double power, double pause_s)
{
  g_autoptr (GArray) bursts = dsp_scan_bursts (
      p1140_activity (channel), power, SHORTEST_SOUND_S, MIN (pause_s, BEEP_PAUSE_S));
  GArray *sounds = g_array_new (FALSE, FALSE, sizeof (DspSpan));

  for (guint i = 0; i < bursts->len; i++) {
    const DspSpan burst = g_array_index (bursts, DspSpan, i);
    DspSpan *last = sounds->len ? &g_array_index (sounds, DspSpan, sounds->len - 1) : NULL;

    if (p1140_span_s (channel, burst) >= SHORTEST_BEEP_S && p1140_is_tone (channel, burst))
      continue;
    if (last && p1140_span_s (channel, (DspSpan){ last->end, burst.first }) < pause_s)
      last->end = burst.end;
    else
      g_array_append_val (sounds, burst);
  }
  return sounds;
}

/* Traffic may begin far below its loudest, so the onset is a step: the last one up from a level
 * well below all that the noise does afterwards. */
gssize
p1140_noise_onset (const P1140Channel *channel, double length_s)
{
  const DspScan *scan = p1140_scan (channel);
  const gssize block = (gssize) scan->block, length = dsp_signal_count (channel->signal, length_s);
  const gssize soon = dsp_signal_count (channel->signal, 0.3);
  double loudest_before = 0;
  gssize onset = 0;

  for (gssize i = 1; i < (gssize) scan->n_blocks; i++) {
    const gssize at = i * block;
    loudest_before = MAX (loudest_before, scan->powers[i - 1]);
    const double step = loudest_before * dsp_power (6);
    if (scan->powers[i] > loudest_before &&
        dsp_scan_percentile_power (scan, (DspSpan){ at, at + soon }, 50) > step &&
        dsp_scan_percentile_power (scan, (DspSpan){ at, at + length }, 20) > step)
      onset = at;
  }
  return onset;
}

double
p1140_level_db (const P1140Input *input, P1140Slot slot, double power)
{
  const gboolean electrical = p1140_point_is_electrical (input->test->points[slot]);

  return dsp_db (power) + input->recording.channels[slot].scale_db -
      (electrical ? P1140_DBM0_IN_DBV : 0);
}
