/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What every test asks of a recording before it looks at the unit. */
#include "test.h"

#include "channel.h"

#include <gst/dsp/faults.h>
#include <string.h>

#define SHORTEST_S 0.1
/* At their stated levels, P.501's speech files touch G.711's full scale now and then, and the
 * loudest stimuli often. */
#define LIMITED_SHARE 0.0005
#define LOUD_LIMITED_SHARE 0.02

static gboolean
check_clipping (
    const P1140Test *test, P1140Slot slot, const P1140Channel *channel, P1140Result *result)
{
  const gsize clipped = dsp_count_clipped (p1140_scan (channel));
  const double allowed = test->flags & P1140_LOUD_STIMULUS ? LOUD_LIMITED_SHARE : LIMITED_SHARE;
  const DspSpan extent = p1140_extent (channel);
  const gboolean as_sent = channel->separate ||
      (test->points[slot] == P1140_POINT_DOWNLINK &&
          (double) clipped <= allowed * (double) (extent.end - extent.first));

  if (clipped == 0)
    return TRUE;
  if (!as_sent)
    return p1140_invalid (result, "clipping",
        "Clipping on %s: %zu samples lie in flat tops. Lower that input's gain, and record again.",
        channel->name, clipped);
  p1140_warn (result, "stimulus-limited",
      "%zu samples of the stimulus are limited. What was sent is taken as the reference.", clipped);
  return TRUE;
}

static gboolean
check_channel (
    const P1140Test *test, P1140Slot slot, const P1140Channel *channel, P1140Result *result)
{
  if (channel->signal.length == 0)
    return p1140_invalid (
        result, "no-audio", "No audio reached the meter's window. Check the source, and start-s.");
  if (dsp_signal_duration_s (channel->signal) < SHORTEST_S)
    return p1140_invalid (result, "too-short",
        "Too short: %s has %.3f s of audio. Record the whole test signal.", channel->name,
        dsp_signal_duration_s (channel->signal));

  const DspScan *scan = p1140_scan (channel);
  if (!scan->finite)
    return p1140_invalid (result, "not-finite",
        "There are NaN, infinite or absurdly large samples on %s. Export the recording again.",
        channel->name);

  const gboolean may_be_silent = slot == P1140_REFERENCE
      ? test->flags & P1140_REFERENCE_OPTIONAL
      : test->flags & P1140_MAY_MUTE && channel->heard_before;
  if (dsp_is_silence (scan->lowest, scan->highest) && !may_be_silent)
    return p1140_invalid (result, "dead-channel",
        "Dead channel: %s is digital silence. Check the channel number, the cable and the call.%s",
        channel->name,
        slot == P1140_MEASURED && test->flags & P1140_MAY_MUTE
            ? " If the unit mutes, speak into the car before the test signal, on the same "
              "recording."
            : "");
  return check_clipping (test, slot, channel, result);
}

static gboolean
check_pair (const P1140Channel *reference, const P1140Channel *measured, P1140Result *result)
{
  const DspSignal x = reference->signal, y = measured->signal;
  DspSpan dropout;

  if (!reference->memo || reference->separate || x.length != y.length)
    return TRUE;
  if (memcmp (x.samples, y.samples, x.length * sizeof *x.samples) == 0)
    return p1140_invalid (result, "same-signal",
        "The same signal is on %s and %s. Check the channel numbers and the routing.",
        reference->name, measured->name);
  if (dsp_find_dropout (p1140_scan (reference), p1140_scan (measured), &dropout))
    return p1140_invalid (result, "gap",
        "The capture has a gap: %s and %s both stop for %.0f ms, %.2f s into the window. Record "
        "again, with a larger buffer.",
        reference->name, measured->name,
        1000.0 * (double) (dropout.end - dropout.first) / x.rate_hz,
        (double) dropout.first / x.rate_hz);
  return TRUE;
}

static gboolean
check_recording (const P1140Test *test, const P1140Recording *recording, P1140Result *result)
{
  const P1140Channel *channels = recording->channels;

  for (P1140Slot slot = 0; slot < P1140_N_SLOTS; slot++)
    if (channels[slot].memo && !check_channel (test, slot, &channels[slot], result))
      return FALSE;
  for (P1140Slot slot = P1140_MEASURED; slot < P1140_N_SLOTS; slot++)
    if (channels[slot].memo && !check_pair (&channels[P1140_REFERENCE], &channels[slot], result))
      return FALSE;
  return TRUE;
}

P1140Result *
p1140_run (const P1140Input *input)
{
  P1140Result *result = p1140_result_new ();

  if (check_recording (input->test, &input->recording, result) &&
      check_recording (input->test, &input->baseline, result))
    input->test->analyse (input, result);
  if (!isfinite (result->value))
    p1140_invalid (result, "not-finite",
        "No figure can be computed from these samples. Check the recording's levels.");
  return result;
}

char *
p1140_test_clause (const P1140Test *test, P1140Band band)
{
  char *clause = g_strdup (test->clause);

  /* Clause 9 follows clause 8 number for number. */
  if (band == P1140_BAND_WIDE && clause[0] == '8')
    clause[0] = '9';
  return clause;
}
