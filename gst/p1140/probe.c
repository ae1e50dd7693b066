/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "probe.h"

#include "conditions.h"
#include "path.h"
#include "signals/parameters.h"

#include <gst/dsp/level.h>
#include <gst/dsp/log.h>

/* A probe is a few periods of the composite source signal, with a pause on both sides. */
#define PAUSE_S 0.4
#define FEWEST_BURSTS 3
#define MOST_BURSTS 6
#define BURST_RANGE_DB 8.0
#define TIMING_DOUBT_S 0.03
#define LONG_PERIOD_S (P1140_CSS_VOICED_S + P1140_CSS_LONG_PN_S + P1140_CSS_PAUSE_S)
#define SHORTEST_TEST_SIGNAL_S 0.8
#define MARGIN_S 0.05
#define LONGEST_DELAY_S 1.2

/* What passes for a probe that is only heard. Sooner after the test signal, it may be echo. */
#define ECHO_S 0.5
#define SHORTEST_SOUND_S 0.2
#define OVER_NOISE_DB 10.0

/* The period of the bursts in @group if they are those of a probe; else 0. */
static double
probe_period_s (const P1140Channel *channel, DspSpan group)
{
  const DspScan *whole = p1140_activity (channel);
  g_autoptr (DspScan) scan =
      dsp_scan_new (dsp_signal_slice (whole->signal, group.first, group.end));
  g_autoptr (GArray) bursts = dsp_scan_bursts (scan,
      dsp_scan_loud_power (scan, dsp_scan_all (scan)) * dsp_power (-BURST_RANGE_DB), 0.01, 0.035);
  const DspSpan *burst = (const DspSpan *) bursts->data;

  if (bursts->len < FEWEST_BURSTS || bursts->len > MOST_BURSTS)
    return 0;
  const double first_s = p1140_span_s (channel, (DspSpan){ burst[0].first, burst[1].first });
  const double period_s =
      fabs (first_s - LONG_PERIOD_S) < TIMING_DOUBT_S ? LONG_PERIOD_S : P1140_CSS_PERIOD_S;
  for (guint i = 1; i < bursts->len; i++)
    if (fabs (p1140_span_s (channel, (DspSpan){ burst[i - 1].first, burst[i].first }) - period_s) >
            TIMING_DOUBT_S ||
        p1140_span_s (channel, burst[i - 1]) < period_s - P1140_CSS_PAUSE_S - TIMING_DOUBT_S)
      return 0;
  return period_s;
}

/* The last probe on @channel from the sample @from on. Where the test signal is on that channel
 * too, it must have the long bursts, or the activation signal of 8.7 would pass for one. */
static DspSpan
find_probe (const P1140Channel *channel, gssize from, gboolean after_own_signal)
{
  const DspScan *scan = p1140_activity (channel);
  g_autoptr (GArray) groups = dsp_scan_bursts (scan, scan->active_power, 0.03, PAUSE_S);

  for (guint i = groups->len; i-- > 0 && g_array_index (groups, DspSpan, i).first >= from;) {
    const DspSpan group = g_array_index (groups, DspSpan, i);
    const double period_s = p1140_span_s (channel, group) < (MOST_BURSTS + 1) * LONG_PERIOD_S
        ? probe_period_s (channel, group)
        : 0;
    if (after_own_signal ? period_s == LONG_PERIOD_S : period_s > 0)
      return group;
  }
  return (DspSpan){ 0, 0 };
}

DspSpan
p1140_find_sound_after (const P1140Input *input, const P1140Channel *measured, gssize from)
{
  const DspScan *scan = p1140_activity (measured);
  const DspSpan rest = { MAX (from, 0), (gssize) measured->signal.length };
  const double loud = dsp_scan_loud_power (scan, rest);
  const double noise = dsp_scan_percentile_power (
      scan, (DspSpan){ rest.first - dsp_signal_count (scan->signal, PAUSE_S), rest.end }, 10);
  const double least = MAX (noise * dsp_power (OVER_NOISE_DB), loud * dsp_power (-20));
  const P1140Channel late = p1140_slice (
      measured, (DspSpan){ rest.first - dsp_signal_count (scan->signal, PAUSE_S), rest.end });
  const gssize skipped = late.signal.samples - measured->signal.samples;

  if (loud <= least || p1140_is_too_faint (input, P1140_MEASURED, loud))
    return (DspSpan){ 0, 0 };
  g_autoptr (GArray) sounds = p1140_sounds (&late, least, PAUSE_S);
  for (guint i = 0; i < sounds->len; i++) {
    const DspSpan part = g_array_index (sounds, DspSpan, i);
    const DspSpan sound = { skipped + part.first, skipped + part.end };
    /* A line that turns noisy when the call drops stays so. */
    if (sound.first >= from && p1140_span_s (measured, sound) >= SHORTEST_SOUND_S &&
        dsp_scan_percentile_power (scan,
            (DspSpan){ sound.first + dsp_signal_count (scan->signal, SHORTEST_SOUND_S), rest.end },
            5) < least)
      return sound;
  }
  return (DspSpan){ 0, 0 };
}

gboolean
p1140_probe_lost (const P1140Channel *measured, P1140Result *result)
{
  return p1140_invalid (result, "call-down",
      "The probe after the test signal did not arrive on %s, so the call was down. Check the call "
      "and that channel, and record again.",
      measured->name);
}

/* By its waveform, or if the unit leaves nothing of that, by its time. */
static gboolean
arrives (const P1140Input *input, const P1140Channel *source, const P1140Channel *measured,
    DspSpan probe, P1140Result *result)
{
  const gssize margin = dsp_signal_count (source->signal, MARGIN_S);
  const DspSpan window = { probe.first - margin,
    probe.end + dsp_signal_count (source->signal, LONGEST_DELAY_S) };
  const P1140Channel sent = p1140_slice (source, window), heard = p1140_slice (measured, window);
  const double loud = dsp_scan_loud_power (p1140_scan (measured), window);

  if (!p1140_align_nearby (&sent, &heard).related) {
    const DspSpan sound = p1140_find_sound_after (input, measured, window.first);
    return sound.end > 0 && sound.end <= window.end;
  }
  if (p1140_is_too_faint (input, P1140_MEASURED, loud))
    p1140_withhold (result, "implausible",
        "The probe arrives on %s, but fainter than from any unit. Check that channel's scale, and "
        "that it is not crosstalk.",
        measured->name);
  return TRUE;
}

static void
end_before (P1140Recording *recording, gssize probe_start)
{
  P1140_LOG ("the probe arrived, and starts %.2f s into the window",
      p1140_span_s (&recording->channels[P1140_MEASURED], (DspSpan){ 0, probe_start }));
  for (P1140Slot slot = 0; slot < P1140_N_SLOTS; slot++) {
    P1140Channel *channel = &recording->channels[slot];
    if (channel->memo && !channel->separate)
      *channel = p1140_slice (
          channel, (DspSpan){ 0, probe_start - dsp_signal_count (channel->signal, MARGIN_S) });
  }
  recording->probe_arrived = TRUE;
}

/* Where the test signal ends in the recording. */
static gssize
signal_end (const P1140Recording *recording)
{
  const P1140Channel *reference = &recording->channels[P1140_REFERENCE];
  const gssize end = p1140_extent (reference).end;

  if (!reference->separate)
    return end;
  const DspAlignment echo = p1140_align_nearby (reference, &recording->channels[P1140_MEASURED]);
  return dsp_alignment_map (&echo, reference->signal, end);
}

/* The channel on which a probe would be seen being played, or NULL. A microphone in the cabin hears
 * the mouth as well. */
static const P1140Channel *
source_of (const P1140Input *input, const P1140Recording *recording)
{
  const P1140Channel *reference = &recording->channels[P1140_REFERENCE];
  const P1140Channel *other = &recording->channels[P1140_OTHER_TALKER];

  if (input->test->flags & P1140_PROBE_ON_OTHER && other->memo)
    return other;
  const gboolean on_reference = input->test->flags & P1140_PROBE_ON_REFERENCE ||
      input->test->points[P1140_REFERENCE] == P1140_POINT_CABIN;
  return on_reference && reference->memo && !reference->separate ? reference : NULL;
}

gboolean
p1140_take_probe (const P1140Input *input, P1140Recording *recording, P1140Result *result)
{
  const P1140Flags flags = input->test->flags;
  const P1140Channel *reference = &recording->channels[P1140_REFERENCE];
  const P1140Channel *measured = &recording->channels[P1140_MEASURED];
  const P1140Channel *source = source_of (input, recording);

  if (!(flags & (P1140_PROBE_ON_REFERENCE | P1140_PROBE_ON_OTHER)))
    return TRUE;
  const gboolean has_signal = reference->memo && !p1140_is_silent (reference);
  const gboolean is_downlink = has_signal && flags & P1140_PROBE_ON_OTHER &&
      input->test->points[P1140_REFERENCE] == P1140_POINT_DOWNLINK;

  if (source) {
    const gssize from = !has_signal || reference->separate ? 0
        : is_downlink                                      ? signal_end (recording)
                                                           : p1140_extent (reference).first +
            dsp_signal_count (source->signal, SHORTEST_TEST_SIGNAL_S);
    const DspSpan probe = find_probe (source, from, !is_downlink);
    if (probe.end > 0) {
      if (!arrives (input, source, measured, probe, result))
        return p1140_probe_lost (measured, result);
      end_before (recording, probe.first);
      return TRUE;
    }
  }
  if (!(flags & P1140_PROBE_ON_OTHER) || !has_signal)
    return TRUE;

  const DspSpan sound = p1140_find_sound_after (
      input, measured, signal_end (recording) + dsp_signal_count (measured->signal, ECHO_S));
  if (sound.end > 0)
    end_before (recording, sound.first);
  return sound.end > 0 || source || !input->settings.expect_probe ||
      p1140_probe_lost (measured, result);
}
