/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "conditions.h"

#include <gst/dsp/faults.h>
#include <gst/dsp/level.h>

#define LEVEL_TOLERANCE_DB 1.0
#define LOWEST_LEVEL_DB (-3.0)
/* A louder mouth opens gates and wins in double talk. A louder downlink only makes a test harder,
 * until the scale is in doubt. */
#define HIGHEST_MOUTH_DB 5.0
#define HIGHEST_DOWNLINK_DB 10.0
/* A full-scale sine is +3.14 dBm0 in G.711, and +9 dBm0 in G.722. 46 dBPa are 140 dB SPL. */
#define LOUDEST_DBM0 12.0
#define LOUDEST_DBPA 46.0
/* In dBm0 or dBPa: some 20 dB below what a unit gives whose rating is on the limit. */
#define FAINTEST_SPEECH_DB (-48.0)

static gboolean
is_electrical (const P1140Input *input, P1140Slot slot)
{
  return p1140_point_is_electrical (input->test->points[slot]);
}

static const char *
level_unit (const P1140Input *input, P1140Slot slot)
{
  return is_electrical (input, slot) ? "dBm0" : "dBPa";
}

P1140Force
p1140_calibrated_force (const P1140Input *input, gboolean with_reference, P1140Result *result)
{
  for (P1140Slot slot = with_reference ? P1140_REFERENCE : P1140_MEASURED;
       slot < P1140_N_MEASURING_SLOTS; slot++) {
    const P1140Channel *channel = &input->recording.channels[slot];
    if (channel->memo && !channel->calibrated) {
      p1140_withhold (result, "uncalibrated",
          "The scale of %s is unknown, so there is no verdict. Set %s-scale-db to the dBPa of a "
          "signal with RMS 1.0.",
          channel->name, slot == P1140_REFERENCE ? "reference" : "measured");
      return P1140_SHOULD;
    }
  }
  return P1140_SHALL;
}

void
p1140_check_scales (const P1140Input *input, P1140Result *result)
{
  for (P1140Slot slot = 0; slot < P1140_N_MEASURING_SLOTS; slot++) {
    const P1140Channel *channel = &input->recording.channels[slot];
    if (!channel->memo || !channel->calibrated)
      continue;
    const DspScan *scan = p1140_scan (channel);
    const double level_db =
        p1140_level_db (input, slot, dsp_scan_mean_power (scan, dsp_scan_all (scan)));
    if (level_db > (is_electrical (input, slot) ? LOUDEST_DBM0 : LOUDEST_DBPA))
      p1140_withhold (result, "implausible",
          "By its scale, %s is at %.0f %s, which cannot be. Check the scale, and that the samples "
          "are not in integer units.",
          channel->name, level_db, level_unit (input, slot));
  }
}

gboolean
p1140_is_too_faint (const P1140Input *input, P1140Slot slot, double power)
{
  return input->recording.channels[slot].calibrated &&
      p1140_level_db (input, slot, power) < FAINTEST_SPEECH_DB;
}

void
p1140_note_equalisation (const P1140Channel *ear, P1140Result *result)
{
  if (!ear->equalisation_known)
    p1140_warn (result, "ear-equalisation-assumed",
        "The head's output is taken as equalised already. Confirm it with ear-equalisation=none, "
        "or choose diffuse-field for a signal from the eardrum.");
}

static gboolean
is_tone (const P1140Channel *channel)
{
  const gboolean *tone = p1140_memo_find (channel->memo, "tone");

  if (!tone) {
    const gboolean found = dsp_is_tone (p1140_scan (channel));
    tone = p1140_memo_keep (channel->memo, "tone", g_memdup2 (&found, sizeof found), g_free);
  }
  return *tone;
}

gboolean
p1140_require_stimulus (const P1140Input *input, double shortest_s, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input);
  const DspSpan extent = p1140_extent (reference);

  if (p1140_span_s (reference, extent) < shortest_s)
    return p1140_invalid (result, "too-short",
        "Too short: the test signal on %s lasts %.2f s, and this test needs %g s or more. Record "
        "all of it.",
        reference->name, p1140_span_s (reference, extent), shortest_s);
  if (is_tone (reference))
    return p1140_invalid (result, "wrong-stimulus",
        "The signal on %s is a steady tone, which has no one delay and covers too few frequencies. "
        "Use speech or the composite source signal.",
        reference->name);
  return TRUE;
}

void
p1140_compare_level (
    const P1140Input *input, P1140Slot slot, double found_db, double clause_db, P1140Result *result)
{
  const P1140Channel *channel = &input->recording.channels[slot];
  const gboolean is_reference = slot == P1140_REFERENCE, electrical = is_electrical (input, slot);
  const double meant_db = clause_db + (is_reference ? input->settings.level_offset_db : 0);
  const double off_db = found_db - meant_db;
  const gboolean broken =
      (input->settings.strict_conditions || input->test->flags & P1140_LEVEL_BINDS) &&
      (off_db < LOWEST_LEVEL_DB || off_db > (electrical ? HIGHEST_DOWNLINK_DB : HIGHEST_MOUTH_DB));

  if (!channel->calibrated)
    return;
  if (is_reference)
    p1140_detail (result, electrical ? "stimulus-level-dbm0" : "stimulus-level-dbpa", found_db);
  if (fabs (off_db) > LEVEL_TOLERANCE_DB)
    (broken ? p1140_withhold : p1140_warn) (result, "stimulus-level",
        "The stimulus on %s is at %.1f %s, where the test asks for %.1f %s. Check its level and "
        "its scale%s.",
        channel->name, found_db, level_unit (input, slot), meant_db, level_unit (input, slot),
        is_reference ? ", or declare it with level-offset-db" : "");
}

void
p1140_check_level (const P1140Input *input, P1140Slot slot, double clause_db, double pause_factor,
    P1140Result *result)
{
  const P1140Channel *channel = &input->recording.channels[slot];
  const double power = dsp_scan_mean_power (p1140_scan (channel), p1140_extent (channel));

  p1140_compare_level (
      input, slot, p1140_level_db (input, slot, power / pause_factor), clause_db, result);
}

double
p1140_nominal_level_db (const P1140Input *input, P1140Slot slot)
{
  return is_electrical (input, slot) ? P1140_RECEIVE_LEVEL_DBM0 : P1140_SEND_LEVEL_DBPA;
}
