/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What every test asks of a recording before it looks at the unit. */
#include "test.h"

#include "conditions.h"
#include "probe.h"
#include "response.h"

#include <gst/dsp/faults.h>
#include <gst/dsp/level.h>
#include <string.h>

#define SHORTEST_S 0.1
/* At their stated levels, P.501's speech files touch G.711's full scale now and then, and the
 * loudest stimuli often. */
#define LIMITED_SHARE 0.0005
#define LOUD_LIMITED_SHARE 0.02
/* So do the peaks of speech on the uplink, at the loud end of the recommended ratings. */
#define SATURATED_SHARE 0.01
#define FULL_SCALE_DOUBT_DB 0.5

/* Whether flat tops on the uplink are the codec's, and so the unit's: the samples are still a
 * decoder's own, or a few of them reach G.711's full scale. */
static gboolean
is_saturated_codec (const P1140Channel *uplink, double share)
{
  const DspScan *scan = p1140_scan (uplink);
  const double top = MAX (scan->highest, -scan->lowest);

  return dsp_is_decoded (scan) ||
      (share <= SATURATED_SHARE &&
          fabs (dsp_db (top * top) + uplink->scale_db - P1140_G711_SCALE_DBV) <
              FULL_SCALE_DOUBT_DB);
}

static gboolean
check_clipping (
    const P1140Test *test, P1140Slot slot, const P1140Channel *channel, P1140Result *result)
{
  const gsize clipped = dsp_count_clipped (p1140_scan (channel));

  if (clipped == 0)
    return TRUE;
  const DspSpan extent = p1140_extent (channel);
  const double share = (double) clipped / (double) MAX (extent.end - extent.first, 1);
  const double allowed = test->flags & P1140_LOUD_STIMULUS ? LOUD_LIMITED_SHARE : LIMITED_SHARE;

  if (channel->separate || (test->points[slot] == P1140_POINT_DOWNLINK && share <= allowed))
    p1140_warn (result, "stimulus-limited",
        "%zu samples of the stimulus are limited. What was sent is taken as the reference.",
        clipped);
  else if (test->points[slot] == P1140_POINT_UPLINK && is_saturated_codec (channel, share))
    p1140_warn (result, "saturated",
        "%zu samples on %s are at the codec's full scale. That is taken as the unit's doing.",
        clipped, channel->name);
  else
    return p1140_invalid (result, "clipping",
        "Clipping on %s: %zu samples lie in flat tops. Lower that input's gain, and record again.",
        channel->name, clipped);
  return TRUE;
}

static gboolean
check_samples (const P1140Channel *channel, P1140Result *result)
{
  if (channel->signal.length == 0)
    return p1140_invalid (
        result, "no-audio", "No audio reached the meter's window. Check the source, and start-s.");
  if (dsp_signal_duration_s (channel->signal) < SHORTEST_S)
    return p1140_invalid (result, "too-short",
        "Too short: %s has %.3f s of audio. Record the whole test signal.", channel->name,
        dsp_signal_duration_s (channel->signal));
  return p1140_scan (channel)->finite ||
      p1140_invalid (result, "not-finite",
          "There are NaN, infinite or absurdly large samples on %s. Export the recording again.",
          channel->name);
}

static gboolean
check_alive (
    const P1140Input *input, const P1140Recording *recording, P1140Slot slot, P1140Result *result)
{
  const P1140Flags flags = input->test->flags;
  const P1140Channel *channel = &recording->channels[slot];
  const gboolean probed = (flags & (P1140_PROBE_ON_REFERENCE | P1140_PROBE_ON_OTHER)) != 0;
  const gboolean may_be_silent = slot == P1140_REFERENCE
      ? (flags & P1140_REFERENCE_OPTIONAL) != 0
      : recording->probe_arrived || (probed && input->settings.assume_alive) ||
          (flags & P1140_MAY_MUTE && channel->heard_before);

  return may_be_silent || !p1140_is_silent (channel) ||
      p1140_invalid (result, "dead-channel",
          "Dead channel: %s is digital silence. Check the channel number, the cable and the "
          "call.%s",
          channel->name,
          slot == P1140_MEASURED && flags & P1140_PROBE_ON_OTHER
              ? " If the unit mutes, speak into the car after the test signal, on the same "
                "recording."
              : "");
}

static gboolean
check_pair (const P1140Channel *reference, const P1140Channel *measured, P1140Result *result)
{
  const DspSignal x = reference->signal, y = measured->signal;
  DspSpan dropout;

  if (!reference->memo || reference->separate || x.length != y.length)
    return TRUE;
  if (!p1140_is_silent (measured) &&
      memcmp (x.samples, y.samples, x.length * sizeof *x.samples) == 0)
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

gboolean
p1140_check_recording (const P1140Input *input, P1140Recording *recording, P1140Result *result)
{
  const P1140Channel *channels = recording->channels;

  if (!channels[P1140_MEASURED].memo)
    return TRUE;
  for (P1140Slot slot = 0; slot < P1140_N_SLOTS; slot++)
    if (channels[slot].memo && !check_samples (&channels[slot], result))
      return FALSE;
  if (!p1140_take_probe (input, recording, result))
    return FALSE;
  for (P1140Slot slot = 0; slot < P1140_N_MEASURING_SLOTS; slot++)
    if (channels[slot].memo &&
        !(check_alive (input, recording, slot, result) &&
            check_clipping (input->test, slot, &channels[slot], result)))
      return FALSE;
  for (P1140Slot slot = P1140_MEASURED; slot < P1140_N_MEASURING_SLOTS; slot++)
    if (channels[slot].memo && !check_pair (&channels[P1140_REFERENCE], &channels[slot], result))
      return FALSE;
  return TRUE;
}

P1140Result *
p1140_run (const P1140Input *whole)
{
  P1140Result *result = p1140_result_new ();
  P1140Input input = *whole;

  if (p1140_check_recording (&input, &input.recording, result) &&
      p1140_check_recording (&input, &input.baseline, result)) {
    p1140_take_off_responses (input.test, &input.recording);
    p1140_take_off_responses (input.test, &input.baseline);
    p1140_check_scales (&input, result);
    input.test->analyse (&input, result);
  }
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
