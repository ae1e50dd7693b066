/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "channel.h"

#include <gst/dsp/faults.h>
#include <gst/dsp/level.h>

#define LEVEL_TOLERANCE_DB 1.0

const DspScan *
p1140_scan (const P1140Channel *channel)
{
  const DspScan *scan = p1140_memo_find (channel->memo, "scan");

  return scan ? scan
              : p1140_memo_keep (channel->memo, "scan", dsp_scan_new (channel->signal),
                    (GDestroyNotify) dsp_scan_free);
}

const DspCoarse *
p1140_coarse (const P1140Channel *channel)
{
  const DspCoarse *coarse = p1140_memo_find (channel->memo, "coarse");

  return coarse ? coarse
                : p1140_memo_keep (channel->memo, "coarse", dsp_coarse_new (channel->signal),
                      (GDestroyNotify) dsp_coarse_free);
}

DspSpan
p1140_extent (const P1140Channel *channel)
{
  const DspScan *scan = p1140_scan (channel);

  return dsp_scan_extent (scan, scan->active_power);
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

P1140Force
p1140_calibrated_force (const P1140Input *input, gboolean with_reference, P1140Result *result)
{
  for (P1140Slot slot = with_reference ? P1140_REFERENCE : P1140_MEASURED; slot < P1140_N_SLOTS;
       slot++) {
    const P1140Channel *channel = &input->recording.channels[slot];
    if (channel->memo && !channel->calibrated) {
      p1140_warn (result, "uncalibrated",
          "The scale of %s is unknown, so there is no verdict. Set %s-scale-db to the dBPa of a "
          "signal with RMS 1.0.",
          channel->name, slot == P1140_REFERENCE ? "reference" : "measured");
      result->withhold_pass = TRUE;
      return P1140_SHOULD;
    }
  }
  return P1140_SHALL;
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
p1140_compare_stimulus_level (
    const P1140Input *input, double found_db, double clause_db, P1140Result *result)
{
  const gboolean electrical = p1140_point_is_electrical (input->test->points[P1140_REFERENCE]);
  const char *unit = electrical ? "dBm0" : "dBPa";
  const double meant_db = clause_db + input->settings.level_offset_db;

  if (!p1140_reference (input)->calibrated)
    return;
  p1140_detail (result, electrical ? "stimulus-level-dbm0" : "stimulus-level-dbpa", found_db);
  if (fabs (found_db - meant_db) > LEVEL_TOLERANCE_DB)
    p1140_warn (result, "stimulus-level",
        "The stimulus is at %.1f %s, where the test asks for %.1f %s. Check its level and "
        "reference-scale-db.",
        found_db, unit, meant_db, unit);
}

void
p1140_note_stimulus_level (
    const P1140Input *input, double level_db, double pause_factor, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input);
  const double power = dsp_scan_mean_power (p1140_scan (reference), p1140_extent (reference));

  p1140_compare_stimulus_level (
      input, p1140_level_db (input, P1140_REFERENCE, power / pause_factor), level_db, result);
}

double
p1140_nominal_level_db (const P1140Input *input)
{
  return p1140_point_is_electrical (input->test->points[P1140_REFERENCE]) ? P1140_RECEIVE_LEVEL_DBM0
                                                                          : P1140_SEND_LEVEL_DBPA;
}
