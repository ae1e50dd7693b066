/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "echo-level.h"

#include "conditions.h"
#include "proof.h"

#include <gst/dsp/level.h>

/* About the noise of 16 bits. A unit that mutes to digital silence counts as being there. */
#define SILENCE_DBM0 (-96.0F)
#define LATE_ECHO_S 0.7
#define SHORTEST_SPEECH_S 2.0
/* The idle noise is taken from here up: 6.10 allows more rumble than 8.8.1.2 allows noise. */
#define LOWEST_NOISE_HZ 300.0
/* Over some seconds a noise's level swings by about the first figure, and never by the second. */
#define USUAL_DEVIATIONS 2.0
#define SURE_DEVIATIONS 4.0
#define NOISE_DOUBT_DB 0.5
/* An echo this far above the noise shows whatever it does. */
#define CLEAR_ECHO_DB 20.0

static double
idle_noise_dbm0 (const P1140Input *input, const P1140Noise *noise)
{
  return p1140_level_db (
      input, P1140_MEASURED, p1140_noise_power (noise, (DspRange){ LOWEST_NOISE_HZ, INFINITY }));
}

gboolean
p1140_check_idle_noise (const P1140Input *input, const P1140Noise *noise, P1140Result *result)
{
  const double level_dbm0 = idle_noise_dbm0 (input, noise);

  p1140_check (result, P1140_SHOULD, "Idle noise", level_dbm0, "dBm0",
      P1140_BELOW (P1140_ECHO_NOISE_LIMIT_DBM0));
  if (level_dbm0 < P1140_ECHO_NOISE_LIMIT_DBM0)
    return TRUE;
  if (!p1140_fails (result))
    p1140_withhold (result, "idle-noise",
        "The uplink's idle noise is %.1f dBm0, and the echo tests need it below %g dBm0. Lower "
        "the noise in the cabin or on the line, and record again.",
        level_dbm0, P1140_ECHO_NOISE_LIMIT_DBM0);
  return FALSE;
}

P1140EchoLevel
p1140_echo_level (
    const P1140Input *input, const P1140Recording *recording, DspAlignment alignment, DspSpan span)
{
  const P1140Channel *reference = &recording->channels[P1140_REFERENCE];
  const P1140Channel *uplink = &recording->channels[P1140_MEASURED];
  const P1140Noise *noise = p1140_pause_noise (reference, uplink, &alignment, P1140_PAUSES_LONG);
  const P1140Trace trace = p1140_aligned_trace (reference, uplink, &alignment, span,
      P1140_ECHO_TIME_CONSTANT_S, p1140_level_db (input, P1140_MEASURED, 1));

  for (gsize i = 0; i < trace.count; i++)
    trace.db[i] = trace.db[i] < SILENCE_DBM0 ? SILENCE_DBM0 : trace.db[i];
  return (P1140EchoLevel){ trace, reference, alignment, span.first, noise,
    MAX (SILENCE_DBM0, p1140_level_db (input, P1140_MEASURED, noise->power)) };
}

void
p1140_echo_level_clear (P1140EchoLevel *level)
{
  p1140_trace_clear (&level->trace);
}

DspSpan
p1140_echo_span (const P1140Channel *reference)
{
  const DspSpan extent = p1140_extent (reference);

  return (DspSpan){ extent.first, extent.end + dsp_signal_count (reference->signal, LATE_ECHO_S) };
}

gboolean
p1140_echo_require_values (const P1140Input *input, const P1140Trace *trace, P1140Result *result)
{
  return !isnan (p1140_trace_extremes (trace).max) ||
      p1140_invalid (result, "too-short",
          "Too short: %s holds none of the test signal's active parts. Record all of it.",
          p1140_measured (input)->name);
}

gboolean
p1140_echo_is_heard (const P1140EchoLevel *level, double db)
{
  return db > level->noise_dbm0 + SURE_DEVIATIONS * level->noise->swing_db + NOISE_DOUBT_DB;
}

/* The noise's own swing, and its beating with the echo. */
double
p1140_echo_swing_db (const P1140EchoLevel *level, double db)
{
  const double echo_share = MAX (1 - dsp_power (level->noise_dbm0 - db), 0);

  return level->noise->swing_db * sqrt (1 - echo_share * echo_share);
}

double
p1140_echo_doubt_s (const P1140EchoLevel *level, gsize index)
{
  return p1140_trace_doubt_s (
      &level->trace, level->reference, &level->alignment, level->first, index);
}

void
p1140_check_echo_change (const P1140Input *input, const P1140EchoLevel *level,
    P1140ChangeFunc change_db, gconstpointer data, const char *name, P1140Limit limit,
    P1140Result *result)
{
  const double usual_db = change_db (data, USUAL_DEVIATIONS);
  P1140Bounded figure = { 0, 0, 0 };

  if (isnan (usual_db))
    p1140_warn (result, "noise-limited",
        "The echo stays below the idle noise of %.1f dBm0, so no change shows.", level->noise_dbm0);
  else
    figure = (P1140Bounded){ change_db (data, 0), change_db (data, SURE_DEVIATIONS), usual_db };
  if (!level->noise->spectrum && !level->alignment.related &&
      dsp_scan_percentile_power (p1140_scan (p1140_measured (input)),
          dsp_scan_all (p1140_scan (p1140_measured (input))), 0) > 0) {
    p1140_warn (
        result, "noise-unknown", "The recording has no pause, so echo cannot be told from noise.");
    figure.best = 0;
  }
  p1140_check_bounded (result, P1140_SHALL, name, figure, limit);
  p1140_detail (result, "idle-noise-dbm0", level->noise_dbm0);
  if (level->noise->power > 0 &&
      p1140_trace_extremes (&level->trace).max < level->noise_dbm0 + CLEAR_ECHO_DB)
    p1140_check_idle_noise (input, level->noise, result);
}

static gboolean
has_rumble (const P1140Input *input)
{
  const P1140Channel *reference = p1140_reference (input), *uplink = p1140_measured (input);
  const DspAlignment alignment = p1140_align_nearby (reference, uplink);
  const P1140Noise *noise = p1140_pause_noise (reference, uplink, &alignment, P1140_PAUSES_LONG);

  return p1140_noise_power (noise, (DspRange){ 0, P1140_RUMBLE_HZ }) > noise->power / 2;
}

static void
remove_rumble (P1140Recording *recording)
{
  for (P1140Slot slot = P1140_REFERENCE; slot <= P1140_MEASURED; slot++)
    if (recording->channels[slot].memo)
      recording->channels[slot] = p1140_without_rumble (&recording->channels[slot]);
}

void
p1140_judge_echo (
    const P1140Input *input, void (*judge) (const P1140Input *, P1140Result *), P1140Result *result)
{
  P1140Input judged = *input;

  if (has_rumble (input)) {
    g_autoptr (P1140Result) trial = p1140_result_new ();
    judge (input, trial);
    if (!p1140_fails (trial)) {
      remove_rumble (&judged.recording);
      remove_rumble (&judged.baseline);
      p1140_warn (result, "rumble-removed",
          "Most of the uplink's noise is below %g Hz, so both channels are analysed above that.",
          P1140_RUMBLE_HZ);
    }
  }
  judge (&judged, result);
  if (!result->reason)
    p1140_prove_echo_test (input, result);
}

void
p1140_judge_echo_of_speech (
    const P1140Input *input, void (*judge) (const P1140Input *, P1140Result *), P1140Result *result)
{
  if (!p1140_require_stimulus (input, SHORTEST_SPEECH_S, result))
    return;
  p1140_check_level (
      input, P1140_REFERENCE, P1140_RECEIVE_LEVEL_DBM0, P1140_USUAL_PAUSE_FACTOR, result);
  p1140_judge_echo (input, judge, result);
}
