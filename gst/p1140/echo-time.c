/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.8.2 and 8.8.3: echo against time, on a fixed path and on a moving one. */
#include "signals/parameters.h"
#include "trace.h"

#include <gst/dsp/level.h>
#include <gst/dsp/response.h>

#define LIMIT_DB 6.0
#define TIME_CONSTANT_S 0.035
#define CONVERGENCE_S 5.0
#define SHORTEST_CSS_S (8 * P1140_CSS_PERIOD_S - P1140_CSS_PAUSE_S - 0.05)

#define SHORTEST_SPEECH_S 2.0
/* About the noise of 16 bits. A unit that mutes to digital silence counts as being there. */
#define SILENCE_DBM0 (-96.0F)
/* Speech counts within this much of its loud parts, and echo from this much above the noise. */
#define SPEECH_RANGE_DB 15.0
#define ECHO_OVER_NOISE_DB 6.0
/* A path whose gain steps by 3 dB half-way explains this much of the echo. */
#define FIXED_PATH_SHARE 0.97
/* The noise, from a few pauses, may be this many times its estimate. */
#define NOISE_DOUBT 1.4
/* A moving path shifts the echo's onsets by a few steps of a trace. */
#define ONSET_DOUBT 5

static P1140Trace
echo_trace (const P1140Input *input, const P1140Channel *uplink, const DspAlignment *alignment,
    DspSpan span)
{
  const P1140Trace trace =
      p1140_aligned_trace (input, P1140_MEASURED, uplink, alignment, span, TIME_CONSTANT_S);

  for (gsize i = 0; i < trace.count; i++)
    trace.db[i] = trace.db[i] < SILENCE_DBM0 ? SILENCE_DBM0 : trace.db[i];
  return trace;
}

/* Makes NAN of @trace in the reference's pauses, and for one time constant after each of them. */
static void
keep_active (const P1140Channel *reference, DspSpan span, P1140Trace *trace)
{
  const DspScan *scan = p1140_scan (reference);
  const gssize before = dsp_signal_count (reference->signal, TIME_CONSTANT_S + DSP_SCAN_BLOCK_S);
  const gssize block = (gssize) scan->block;

  for (gsize i = 0; i < trace->count; i++) {
    const gssize at = span.first + (gssize) ((i + 1) * trace->step);
    gboolean active = at >= before && at / block + 1 < (gssize) scan->n_blocks;
    for (gssize k = (at - before) / block; active && k <= at / block + 1; k++)
      active = scan->powers[k] > scan->active_power;
    trace->db[i] = active ? trace->db[i] : NAN;
  }
}

static gboolean
require_values (const P1140Input *input, const P1140Trace *trace, P1140Result *result)
{
  return !isnan (p1140_trace_extremes (trace).max) ||
      p1140_invalid (result, "too-short",
          "Too short: %s holds none of the test signal's active parts. Record all of it.",
          p1140_measured (input)->name);
}

static void
analyse_css (const P1140Input *input, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *uplink = p1140_measured (input);
  DspSpan span = p1140_extent (reference);

  if (!p1140_require_stimulus (input, SHORTEST_CSS_S, result))
    return;
  if (p1140_span_s (reference, span) >= CONVERGENCE_S + SHORTEST_CSS_S)
    span.first += dsp_signal_count (reference->signal, CONVERGENCE_S);
  else
    p1140_warn (result, "short-stimulus",
        "The signal is too short to leave out %g s for the canceller to settle, so all of it is "
        "analysed.",
        CONVERGENCE_S);

  const DspAlignment alignment = p1140_align_echo (reference, uplink, result);
  g_auto (P1140Trace) echo = echo_trace (input, uplink, &alignment, span);
  g_auto (P1140Trace) loss =
      p1140_aligned_trace (input, P1140_REFERENCE, reference, NULL, span, TIME_CONSTANT_S);
  for (gsize i = 0; i < loss.count; i++)
    loss.db[i] -= echo.db[i];
  keep_active (reference, span, &loss);
  if (!require_values (input, &loss, result))
    return;

  const P1140Limit extremes = p1140_trace_extremes (&loss);
  p1140_set_value (result, extremes.max - extremes.min, "dB");
  p1140_check (result, P1140_SHALL, "Fall from the highest attenuation", result->value, "dB",
      P1140_AT_MOST (LIMIT_DB));
  p1140_detail (result, "highest-attenuation-db", extremes.max);
  p1140_detail (result, "lowest-attenuation-db", extremes.min);
  p1140_draw_trace (input, "Echo attenuation", "dB", &loss, span.first,
      P1140_AT_LEAST (extremes.max - LIMIT_DB), result);

  /* The test has two levels; the nearer one is taken as meant. */
  const double level_dbm0 =
      p1140_level_db (input, P1140_REFERENCE, dsp_scan_mean_power (p1140_scan (reference), span));
  const gboolean loud = level_dbm0 - input->settings.level_offset_db >
      (P1140_CSS_LOUD_LEVEL_DBM0 + P1140_CSS_SOFT_LEVEL_DBM0) / 2;
  p1140_note_stimulus_level (input, loud ? P1140_CSS_LOUD_LEVEL_DBM0 : P1140_CSS_SOFT_LEVEL_DBM0,
      P1140_USUAL_PAUSE_FACTOR, result);
}

/* The reference through the echo path, if a fixed linear path explains the echo; else NULL. */
static float *
through_fixed_path (const P1140Input *input, const DspAlignment *alignment, double noise_dbm0)
{
  const P1140Channel *reference = p1140_reference (input), *uplink = p1140_measured (input);

  if (!alignment->related)
    return NULL;
  const DspSpan span = p1140_shared_span (reference, uplink, alignment);
  const DspSpectra *spectra = p1140_path_spectra (reference, uplink, alignment, NULL);
  DspSignal echo = reference->signal;
  g_autofree float *samples = dsp_response_predict (spectra, echo, 0.01, 0.15);

  echo.samples = samples;
  const double explained = dsp_mean_power (dsp_signal_slice (echo, span.first, span.end));
  const double noise = dsp_power (noise_dbm0 - p1140_level_db (input, P1140_MEASURED, 1));
  return explained >
          FIXED_PATH_SHARE * (dsp_sum (spectra->y, spectra->n_bins) - NOISE_DOUBT * noise)
      ? g_steal_pointer (&samples)
      : NULL;
}

/* The reference's level. A fixed path passes one sound better than another, which is no change in
 * time, so the reference is given the colour of such a path first. */
static P1140Trace
speech_trace (
    const P1140Input *input, const DspAlignment *alignment, DspSpan span, double noise_dbm0)
{
  const DspSignal sent = p1140_reference (input)->signal;
  g_autofree float *coloured = through_fixed_path (input, alignment, noise_dbm0);
  const DspSignal signal = { coloured ? coloured : sent.samples, sent.length, sent.rate_hz };
  const double gain_db = p1140_level_db (
      input, P1140_REFERENCE, dsp_mean_power (sent) / MAX (dsp_mean_power (signal), 1e-30));

  return p1140_trace (signal, span.first, span.end - span.first, TIME_CONSTANT_S, gain_db);
}

static double
idle_noise_dbm0 (const P1140Input *input, const DspAlignment *alignment)
{
  g_autoptr (DspSpectra) noise =
      p1140_pause_spectrum (p1140_reference (input), p1140_measured (input), alignment, TRUE);

  return MAX (SILENCE_DBM0,
      p1140_level_db (input, P1140_MEASURED, noise ? dsp_sum (noise->x, noise->n_bins) : 0));
}

static void
analyse_speech (const P1140Input *input, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *uplink = p1140_measured (input);
  const DspSpan span = p1140_extent (reference);

  if (!p1140_require_stimulus (input, SHORTEST_SPEECH_S, result))
    return;
  const DspAlignment alignment = p1140_align_echo (reference, uplink, result);
  const double noise_dbm0 = idle_noise_dbm0 (input, &alignment);
  const double faintest_dbm0 =
      p1140_level_db (input, P1140_REFERENCE, dsp_scan_loud_power (p1140_scan (reference), span)) -
      SPEECH_RANGE_DB;
  g_auto (P1140Trace) echo = echo_trace (input, uplink, &alignment, span);
  g_auto (P1140Trace) loss = speech_trace (input, &alignment, span, noise_dbm0);
  double highest_db = NAN;

  keep_active (reference, span, &loss);
  if (!require_values (input, &loss, result) || !require_values (input, &echo, result))
    return;
  for (gsize i = 0; i < loss.count; i++) {
    const double speech_dbm0 = loss.db[i] >= faintest_dbm0 ? loss.db[i] : NAN;
    const gboolean heard = echo.db[i] > noise_dbm0 + ECHO_OVER_NOISE_DB;
    const double echo_dbm0 = dsp_db (dsp_power (echo.db[i]) - dsp_power (noise_dbm0));

    /* Where noise hides the echo, the attenuation is at least this: a burst of echo out of silence
     * is a variation too. */
    highest_db = fmax (highest_db, speech_dbm0 - (heard ? echo_dbm0 : echo.db[i]));
    loss.db[i] = heard ? (float) (speech_dbm0 - echo_dbm0) : NAN;
  }

  const double lowest_db = p1140_trace_extremes (&loss).min;
  if (isnan (lowest_db))
    p1140_warn (result, "noise-limited",
        "The echo stays below the idle noise of %.1f dBm0, so no variation shows.", noise_dbm0);
  p1140_set_value (result, isnan (lowest_db) ? 0 : highest_db - lowest_db, "dB");
  p1140_check (result, P1140_SHALL, "Echo variation", result->value, "dB", P1140_BELOW (LIMIT_DB));
  p1140_detail (result, "highest-attenuation-db", highest_db);
  p1140_detail (result, "lowest-attenuation-db", lowest_db);
  p1140_detail (result, "idle-noise-dbm0", noise_dbm0);
  p1140_note_stimulus_level (input, P1140_RECEIVE_LEVEL_DBM0, P1140_USUAL_PAUSE_FACTOR, result);
  if (!isnan (lowest_db))
    p1140_draw_trace (input, "Echo attenuation", "dB", &loss, span.first,
        P1140_AT_LEAST (highest_db - LIMIT_DB), result);
  p1140_draw_trace (input, "Echo level", "dBm0", &echo, span.first, P1140_AT_MOST (NAN), result);
}

/* The steady path's echo during @span of the recording's reference. */
static gboolean
steady_trace (const P1140Input *input, DspAlignment *moving, DspSpan span, P1140Trace *trace,
    P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *steady = input->baseline.channels;
  const DspAlignment place = reference->separate
      ? (DspAlignment){ .related = TRUE }
      : p1140_locate (reference, &steady[P1140_REFERENCE]);

  if (!p1140_require_steady (&place, reference, &steady[P1140_REFERENCE], result))
    return FALSE;
  DspAlignment alignment =
      p1140_align_echo (&steady[P1140_REFERENCE], &steady[P1140_MEASURED], result);
  /* The unit's delay is the same in both, so one that shows it speaks for the other. */
  if (!reference->separate && alignment.related != moving->related)
    *(alignment.related ? &moving->lag_s : &alignment.lag_s) =
        alignment.related ? alignment.lag_s : moving->lag_s;

  const gssize first = dsp_alignment_map (&place, reference->signal, span.first);
  *trace = echo_trace (input, &steady[P1140_MEASURED], &alignment,
      (DspSpan){ first, first + span.end - span.first });
  gsize n_missing = 0;
  for (gsize i = 0; i < trace->count; i++)
    n_missing += isnan (trace->db[i]) != 0;
  return n_missing < trace->count / 10 ||
      p1140_invalid (result, "baseline-mismatch",
          "The baseline does not hold all of the test signal. Record the same signal with the path "
          "at rest.");
}

static void
analyse_moving (const P1140Input *input, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *uplink = p1140_measured (input);
  const DspSpan span = p1140_extent (reference);
  g_auto (P1140Trace) steady = { NULL };

  if (!p1140_has_baseline (input)) {
    p1140_invalid (result, "no-baseline",
        "This test compares with a recording of the echo path at rest. Give it as "
        "baseline-location.");
    return;
  }
  if (!p1140_require_stimulus (input, SHORTEST_SPEECH_S, result))
    return;
  DspAlignment alignment = p1140_align_echo (reference, uplink, result);
  if (!steady_trace (input, &alignment, span, &steady, result))
    return;

  g_auto (P1140Trace) moving = echo_trace (input, uplink, &alignment, span);
  g_auto (P1140Trace) rise = { g_new (float, moving.count), moving.count, moving.step };
  for (gssize i = 0; i < (gssize) rise.count; i++) {
    float steady_db = steady.db[i];
    for (gssize k = MAX (i - ONSET_DOUBT, 0); k < MIN (i + ONSET_DOUBT + 1, (gssize) rise.count);
         k++)
      steady_db = steady.db[k] > steady_db ? steady.db[k] : steady_db;
    rise.db[i] = moving.db[i] - steady_db;
  }
  keep_active (reference, span, &rise);
  if (!require_values (input, &rise, result))
    return;

  p1140_set_value (result, p1140_trace_extremes (&rise).max, "dB");
  p1140_check (
      result, P1140_SHALL, "Rise of the echo", result->value, "dB", P1140_AT_MOST (LIMIT_DB));
  p1140_note_stimulus_level (input, P1140_RECEIVE_LEVEL_DBM0, P1140_USUAL_PAUSE_FACTOR, result);
  p1140_draw_trace (
      input, "Rise of the echo", "dB", &rise, span.first, P1140_AT_MOST (LIMIT_DB), result);
  p1140_draw_trace (input, "Moving path", "dBm0", &moving, span.first, P1140_AT_MOST (NAN), result);
  p1140_draw_trace (
      input, "Path at rest", "dBm0", &steady, span.first, P1140_AT_MOST (NAN), result);
}

const P1140Test p1140_test_stability_css = {
  .name = "stability-css",
  .title = "Echo against time, CSS",
  .clause = "8.8.2",
  .points = { P1140_POINT_DOWNLINK, P1140_POINT_UPLINK },
  .flags = P1140_MAY_MUTE | P1140_LOUD_STIMULUS,
  .analyse = analyse_css,
};

const P1140Test p1140_test_stability_speech = {
  .name = "stability-speech",
  .title = "Echo against time, speech",
  .clause = "8.8.2",
  .points = { P1140_POINT_DOWNLINK, P1140_POINT_UPLINK },
  .flags = P1140_MAY_MUTE,
  .analyse = analyse_speech,
};

const P1140Test p1140_test_moving_path = {
  .name = "moving-path",
  .title = "Echo on a moving path",
  .clause = "8.8.3",
  .points = { P1140_POINT_DOWNLINK, P1140_POINT_UPLINK },
  .flags = P1140_MAY_MUTE | P1140_USES_BASELINE,
  .analyse = analyse_moving,
};
