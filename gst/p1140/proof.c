/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "proof.h"

#include "conditions.h"

#include <gst/dsp/level.h>

#define LONGEST_UNFOLLOWED_END_S 0.6
#define SHORTEST_CALL_DELAY_S 0.002
/* A loudspeaker that is silent for longer, in single talk, has lost the downlink. */
#define LONGEST_SILENCE_S 2.0
#define FLOOR_S 1.0
#define FLOOR_FALL_DB 6.0

/* P.501's talkers overlap for some 65 % of the competing one's time. */
#define LEAST_OVERLAP 0.3
#define TALKING_RANGE_DB 25.0
#define LONGEST_EARLY_END_S 2.5

gboolean
p1140_is_carried (const P1140Channel *reference, const DspAlignment *alignment, DspSpan span)
{
  return alignment->related && (reference->separate || alignment->lag_s > SHORTEST_CALL_DELAY_S) &&
      p1140_unfollowed_end_s (reference, alignment, span) <= LONGEST_UNFOLLOWED_END_S;
}

void
p1140_withhold_unproven (const P1140Input *input, P1140Result *result)
{
  if (!p1140_fails (result))
    p1140_withhold (result, "path-unproven",
        "Nothing shows that %s was alive to the end, and a dropped call would read as well as "
        "this. Close the test with a probe, as the plan does, or set assume-alive=true.",
        p1140_measured (input)->name);
}

void
p1140_note_talker_unproven (P1140Result *result)
{
  p1140_warn (result, "path-unproven",
      "No channel shows that the other end talked. Record it too, as other-talker-channel or in "
      "the rig.");
}

void
p1140_note_downlink_unproven (const P1140Input *input, P1140Result *result)
{
  if (input->settings.assume_alive || p1140_fails (result))
    return;
  (input->settings.strict_conditions ? p1140_withhold : p1140_warn) (result, "downlink-unproven",
      "No channel shows that the unit's loudspeaker played the downlink. Record a microphone in "
      "the cabin too, as other-output-channel or in the rig.");
}

static gboolean
has_call_down (const P1140Channel *talker, const P1140Channel *output, P1140Result *result)
{
  return p1140_invalid (result, "call-down",
      "What was played on %s did not come out on %s from start to end. Check that direction of "
      "the call, the volume and that channel, and record again.",
      talker->name, output->name);
}

static gboolean
hears_downlink (const P1140Channel *downlink, const P1140Channel *output)
{
  if (!output->memo)
    return FALSE;
  const DspAlignment alignment = p1140_align_nearby (downlink, output);
  return p1140_is_carried (downlink, &alignment, p1140_extent (downlink)) &&
      alignment.longest_missing_s <= LONGEST_SILENCE_S;
}

/* Whether the noise is much lower at the end than at the start. */
static gboolean
goes_quiet (const P1140Channel *uplink)
{
  const DspScan *scan = p1140_scan (uplink);
  const gssize part = dsp_signal_count (uplink->signal, FLOOR_S), end = dsp_scan_all (scan).end;

  return dsp_scan_percentile_power (scan, (DspSpan){ 0, part }, 10) >
      dsp_scan_percentile_power (scan, (DspSpan){ end - part, end }, 90) *
      dsp_power (FLOOR_FALL_DB);
}

static void
prove_echo_recording (const P1140Input *input, const P1140Recording *recording, P1140Result *result)
{
  const P1140Channel *channels = recording->channels, *downlink = &channels[P1140_REFERENCE];
  const DspAlignment echo = p1140_align_nearby (downlink, &channels[P1140_MEASURED]);

  /* An echo has been through both directions. */
  if (input->settings.assume_alive || p1140_is_carried (downlink, &echo, p1140_extent (downlink)))
    return;
  /* Against the floor of a dropped call, the noise before it looks like echo. */
  if (!recording->probe_arrived && !echo.related && p1140_fails (result) &&
      goes_quiet (&channels[P1140_MEASURED])) {
    p1140_invalid (result, "call-down",
        "The noise on %s dies away, and no probe follows, so the call seems to have dropped. "
        "Record again, or set assume-alive=true.",
        channels[P1140_MEASURED].name);
    return;
  }
  if (!recording->probe_arrived)
    p1140_withhold_unproven (input, result);
  if (hears_downlink (downlink, &channels[P1140_OTHER_OUTPUT]) ||
      hears_downlink (downlink, &channels[P1140_OTHER_TALKER]))
    return;
  /* A failure is its own proof; but a baseline that had no echo to hear would make one. */
  if (!channels[P1140_OTHER_OUTPUT].memo)
    p1140_note_downlink_unproven (input, result);
  else if (!p1140_fails (result) || recording == &input->baseline)
    has_call_down (downlink, &channels[P1140_OTHER_OUTPUT], result);
}

void
p1140_prove_echo_test (const P1140Input *input, P1140Result *result)
{
  prove_echo_recording (input, &input->recording, result);
  if (p1140_has_baseline (input))
    prove_echo_recording (input, &input->baseline, result);
}

/* Whether @other talks both into the reference's words and between them, up to their end. A
 * microphone that only hears the reference through the loudspeaker does the first alone. */
static gboolean
talks_along (const P1140Channel *reference, const P1140Channel *other)
{
  const DspScan *ours = p1140_activity (reference), *theirs = p1140_activity (other);
  const double range = dsp_power (-TALKING_RANGE_DB);
  const double our_least = dsp_scan_loud_power (ours, dsp_scan_all (ours)) * range;
  const double their_least = dsp_scan_loud_power (theirs, dsp_scan_all (theirs)) * range;
  const DspSpan span = dsp_scan_extent (ours, our_least);
  const gssize reach = dsp_signal_count (ours->signal, 0.5);
  guint n_ours = 0, n_both = 0, n_pause = 0, n_alone = 0;

  if (p1140_is_silent (other) ||
      dsp_scan_percentile_power (theirs, span, 5) > their_least * dsp_power (10))
    return FALSE;
  for (gssize at = span.first; at < span.end; at += (gssize) ours->block) {
    const gsize i = (gsize) at / ours->block;
    const gboolean talks = i < theirs->n_blocks && theirs->powers[i] > their_least;
    const gboolean pause =
        dsp_scan_percentile_power (ours, (DspSpan){ at - reach, at }, 100) <= our_least;

    n_ours += ours->powers[i] > our_least;
    n_both += ours->powers[i] > our_least && talks;
    n_pause += pause;
    n_alone += pause && talks;
  }
  return n_both >= LEAST_OVERLAP * n_ours && n_alone >= LEAST_OVERLAP * n_pause / 2 &&
      p1140_span_s (reference, (DspSpan){ dsp_scan_extent (theirs, their_least).end, span.end }) <
      LONGEST_EARLY_END_S;
}

void
p1140_prove_double_talk (const P1140Input *input, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input);
  const P1140Channel *other = &input->recording.channels[P1140_OTHER_TALKER];
  const P1140Channel *output = &input->recording.channels[P1140_OTHER_OUTPUT];

  if (!other->memo) {
    if (!input->settings.assume_alive)
      p1140_note_talker_unproven (result);
    return;
  }
  /* A reference from a file has its own time, but the measured channel has the recording's. */
  if (reference->separate ? p1140_is_silent (other) : !talks_along (reference, other)) {
    p1140_invalid (result, "talker-missing",
        "The other talker is not on %s throughout, so this was no double talk. Check that output "
        "and its channel, and record again.",
        other->name);
    return;
  }
  p1140_check_level (input, P1140_OTHER_TALKER, p1140_nominal_level_db (input, P1140_OTHER_TALKER),
      P1140_USUAL_PAUSE_FACTOR, result);
  if (input->settings.assume_alive || p1140_fails (result))
    return;

  /* The MRP's microphone hears the loudspeaker too. */
  const gboolean is_downlink = input->test->points[P1140_OTHER_TALKER] == P1140_POINT_DOWNLINK;
  const P1140Channel *listener =
      output->memo || reference->separate || !is_downlink ? output : reference;
  const DspAlignment heard =
      listener->memo ? p1140_align_nearby (other, listener) : (DspAlignment){ 0 };
  const DspSpan span = { 0,
    reference->separate ? p1140_extent (other).end : p1140_extent (reference).end };

  if (p1140_is_carried (other, &heard, span))
    return;
  if (output->memo)
    has_call_down (other, output, result);
  else if (is_downlink)
    p1140_note_downlink_unproven (input, result);
}

void
p1140_check_follows (gboolean follows, P1140Result *result)
{
  if (follows)
    return;
  p1140_check (result, P1140_SHALL, "Follows its reference", 0, "", P1140_AT_LEAST (1));
  p1140_warn (result, "muted", "The path is alive, but the unit does not pass the test signal on.");
}
