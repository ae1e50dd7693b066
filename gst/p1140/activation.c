/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.9: the level and the time that it takes to open the send path. */
#include "conditions.h"
#include "open-gain.h"
#include "proof.h"
#include "signals/parameters.h"
#include "trace.h"

#include <gst/dsp/level.h>
#include <gst/dsp/response.h>

#define LEVEL_LIMIT_DBPA (-20.0)
#define BUILD_UP_LIMIT_MS 50.0
#define TIME_CONSTANT_S 0.005

/* The path is open when its gain is this close to what it settles at, and to that of later bursts.
 */
#define OPEN_DB 3.0
/* Speech is another signal, so its gain is allowed a little more. */
#define OPEN_TO_SPEECH_DB 4.0
#define STAYS_OPEN_S 0.025
/* A unit that opens at all has done so in this last part of a burst. */
#define SETTLED_S 0.13
#define FEWEST_BURSTS 4
#define SHORTEST_PAUSE_S 0.15
#define DEEPEST_DB (-60.0)
/* A flat path with this gain has an SLR of 28 dB, 6 dB past the limit. */
#define LOWEST_OPEN_GAIN_DB (-33.5)

typedef struct {
  DspSpan span;
  gssize sound_first; /* a word's soft start comes before its span */
  double level_dbpa;
  double settled_db; /* against the expected signal */
  double to_speech_db; /* against what the baseline's open path gives; NAN if that is unknown */
} Burst;

/* The signals are without rumble, and on the reference's time axis. */
typedef struct {
  const P1140Input *input;
  DspAlignment alignment;
  DspSignal heard;
  DspSignal expected; /* the reference through the path as it is for the loudest bursts */
  Burst *bursts;
  guint n_bursts;
} Ramp;

static double
power_in (DspSignal signal, DspSpan span)
{
  return dsp_mean_power (dsp_signal_slice (signal, span.first, span.end));
}

/* The power of @span, without the noise that comes before @burst. */
static double
power_over_noise (DspSignal signal, const Burst *burst, DspSpan span)
{
  const gssize pause = dsp_signal_count (signal, P1140_CSS_PAUSE_S);

  return power_in (signal, span) -
      power_in (signal, (DspSpan){ burst->sound_first - pause, burst->sound_first - pause / 5 });
}

static DspSpan
settled_part (DspSignal signal, const Burst *burst)
{
  return (DspSpan){ burst->span.end - dsp_signal_count (signal, SETTLED_S), burst->span.end };
}

/* The scan gives a burst to the nearest block; this gives it to the sample. */
static DspSpan
sharpen (DspSignal signal, DspSpan span)
{
  const DspSignal part = dsp_signal_slice (signal, span.first, span.end);
  const DspMoments moments = dsp_moments (part.samples, part.length);
  const float least = 0.25F * sqrtf (moments.power);

  while (span.first < span.end - 1 && fabsf (signal.samples[span.first] - moments.mean) < least)
    span.first++;
  while (span.end > span.first + 1 && fabsf (signal.samples[span.end - 1] - moments.mean) < least)
    span.end--;
  return span;
}

static gboolean
find_bursts (Ramp *ramp, GArray *bursts, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (ramp->input);
  const DspScan *scan = p1140_activity (reference);
  const gssize block = (gssize) scan->block;
  g_autoptr (GArray) sounds = p1140_sounds (reference, scan->active_power, SHORTEST_PAUSE_S);
  gboolean bursts_fit = TRUE;

  for (guint i = 0; i < sounds->len; i++) {
    const DspSpan sound = g_array_index (sounds, DspSpan, i);
    const DspSpan core = dsp_scan_core (scan, sound, P1140_WORD_RANGE_DB);
    /* A burst of the CSS may begin and end within a block that is mostly pause. */
    Burst burst = {
      sharpen (scan->signal,
          (DspSpan){ MAX (core.first - block, sound.first), MIN (core.end + block, sound.end) }),
      sound.first
    };
    const double length_s = p1140_span_s (reference, burst.span);
    const double power = power_over_noise (reference->signal, &burst, burst.span);

    /* To 0.1 dB: the ramp has a burst right on the limit. */
    burst.level_dbpa = round (10 * p1140_level_db (ramp->input, P1140_REFERENCE, power)) / 10;
    if (burst.span.end >= (gssize) ramp->heard.length)
      break;
    if (length_s < P1140_SHORTEST_WORD_S / 2)
      continue;
    bursts_fit &= length_s > P1140_SHORTEST_WORD_S - 0.01 && length_s < P1140_LONGEST_WORD_S;
    g_array_append_val (bursts, burst);
  }
  ramp->bursts = (Burst *) bursts->data;
  ramp->n_bursts = bursts->len;
  return (bursts_fit && bursts->len >= FEWEST_BURSTS) ||
      p1140_invalid (result, "wrong-stimulus",
          "The signal on %s is not a ramp of %d or more bursts or words, each about %.0f ms long. "
          "Use p1140src signal=css-ramp or word-ramp.",
          reference->name, FEWEST_BURSTS, 1000 * P1140_CSS_ACTIVE_S);
}

/* A send path has its own colour and reverberation, which would read as a changing gain. So the
 * reference goes through the path as it is at the end of the loudest bursts. */
static float *
predict_from_ramp (const Ramp *ramp, double *gain_db)
{
  const P1140Channel *reference = p1140_reference (ramp->input);
  const DspSignal x = reference->signal;
  const gssize length = dsp_signal_count (x, SETTLED_S);
  const Burst *last = &ramp->bursts[ramp->n_bursts - 1];
  gssize starts[2 * FEWEST_BURSTS];

  for (gssize i = 0; i < (gssize) G_N_ELEMENTS (starts); i++)
    starts[i] = last[-i / 2].span.end - length + (i % 2) * length / 2;
  g_autoptr (DspSpectra) spectra = dsp_spectra_at (x, ramp->heard, 0, starts, G_N_ELEMENTS (starts),
      (gsize) length, dsp_fft_size (2 * (gsize) length));

  const DspRange speech = { 300, 3400 };
  *gain_db = dsp_db (dsp_spectra_sum (spectra, spectra->y, speech)) -
      dsp_db (dsp_spectra_sum (spectra, spectra->x, speech)) +
      p1140_measured (ramp->input)->scale_db - reference->scale_db;
  return dsp_response_predict (spectra, x, 0.005, 0.04);
}

static double
gain_db (const Ramp *ramp, const Burst *burst, DspSpan span)
{
  return dsp_db (power_over_noise (ramp->heard, burst, span)) -
      dsp_db (power_in (ramp->expected, span));
}

static void
measure_gains (const Ramp *ramp, const P1140OpenGain *open_gain)
{
  DspSignal predicted = p1140_reference (ramp->input)->signal;
  g_autofree float *samples = open_gain ? p1140_open_gain_predict (open_gain, predicted) : NULL;

  predicted.samples = samples;
  for (Burst *burst = ramp->bursts; burst < ramp->bursts + ramp->n_bursts; burst++) {
    const DspSpan settled = settled_part (ramp->heard, burst);
    const double open =
        open_gain ? p1140_open_gain_power (open_gain, power_in (predicted, settled)) : NAN;

    burst->settled_db = gain_db (ramp, burst, settled);
    burst->to_speech_db = isnan (open)
        ? NAN
        : dsp_db (power_over_noise (ramp->heard, burst, settled)) - dsp_db (open);
  }
}

/* The first burst from @first on that has the gain of speech. A compressor lowers that gain for
 * louder bursts, so a path that was shut must also be seen to open. */
static guint
pass_shut_bursts (const Ramp *ramp, guint first)
{
  double shut_db = NAN;

  for (; first < ramp->n_bursts; first++) {
    const Burst *burst = &ramp->bursts[first];
    if (!(burst->to_speech_db < -OPEN_TO_SPEECH_DB || burst->settled_db < shut_db + OPEN_DB / 2))
      break;
    shut_db = fmin (shut_db, burst->settled_db);
  }
  return first;
}

/* The first burst after which no attenuation is left to remove, and whose gain is that of speech;
 * n_bursts if there is none. Later bursts may have less gain, from a compressor. */
static guint
find_first_open (const Ramp *ramp, P1140Result *result)
{
  const Burst *bursts = ramp->bursts;
  g_autofree double *short_db = g_new (double, ramp->n_bursts);
  P1140Curve *curve = p1140_add_curve (result, "Gain against the open path", "dBPa", "dB");
  double highest_db = -INFINITY;
  guint first = 0;

  for (guint i = ramp->n_bursts; i-- > 0;) {
    highest_db = MAX (highest_db, bursts[i].settled_db);
    short_db[i] = bursts[i].settled_db - highest_db;
    first = first == 0 && short_db[i] < -OPEN_DB ? i + 1 : first;
  }
  first = ramp->alignment.related ? pass_shut_bursts (ramp, first) : ramp->n_bursts;
  for (guint i = 0; i < ramp->n_bursts; i++) {
    const double db = i < first ? fmin (short_db[i], bursts[i].to_speech_db) : short_db[i];
    p1140_curve_add (curve, bursts[i].level_dbpa, MAX (db, DEEPEST_DB), -OPEN_DB, NAN);
  }
  return first;
}

static double
measure_build_up_ms (const Ramp *ramp, const Burst *burst, P1140Result *result)
{
  const gssize first = burst->span.first, length = burst->span.end - first;
  const gssize stay = dsp_signal_count (ramp->heard, STAYS_OPEN_S);
  g_auto (P1140Trace) expected = p1140_trace (ramp->expected, first, length, TIME_CONSTANT_S, 0);
  g_auto (P1140Trace) gain =
      p1140_trace (ramp->heard, first, length, TIME_CONSTANT_S, -burst->settled_db);
  const double step_ms = 1000.0 * (double) gain.step / ramp->heard.rate_hz;
  gsize open = gain.count, n_open = 0;

  for (gsize i = gain.count; i-- > 0;) {
    const gssize at = first + (gssize) ((i + 1) * gain.step);
    gain.db[i] = MAX (gain.db[i] - expected.db[i], DEEPEST_DB);
    n_open = gain.db[i] >= -OPEN_DB ? n_open + 1 : 0;
    if ((double) n_open * step_ms >= 1000 * TIME_CONSTANT_S && at + stay <= burst->span.end &&
        gain_db (ramp, burst, (DspSpan){ at, at + stay }) >= burst->settled_db - OPEN_DB)
      open = i + 1;
  }
  p1140_curve_add_series (p1140_add_curve (result, "Gain in the first open burst", "ms", "dB"),
      step_ms, step_ms, gain.db, gain.count, P1140_AT_LEAST (-OPEN_DB));
  return (double) open * step_ms;
}

static void
check_build_up (const Ramp *ramp, const Burst *open, P1140Result *result)
{
  const double build_up_ms = measure_build_up_ms (ramp, open, result);
  const double onset_s = (double) open->span.first / ramp->heard.rate_hz;
  const double doubt_ms =
      1000 * dsp_alignment_doubt_s (&ramp->alignment, onset_s + BUILD_UP_LIMIT_MS / 1000);
  const gboolean sure = fabs (build_up_ms - BUILD_UP_LIMIT_MS) >= doubt_ms;

  p1140_check (result, sure ? P1140_SHALL : P1140_SHOULD, "Build-up time", build_up_ms, "ms",
      P1140_AT_MOST (BUILD_UP_LIMIT_MS));
  p1140_detail (result, "build-up-ms", build_up_ms);
  if (!sure)
    p1140_withhold (result, "delay-varies",
        "The delay steps by %.0f ms in the burst that opens the path, so the build-up time is in "
        "doubt. Record again.",
        doubt_ms);
}

/* Whether the ramp spans the limit, as far as this unit needs it to. */
static void
check_ramp (const Ramp *ramp, guint open, P1140Result *result)
{
  const double lowest_dbpa = ramp->bursts[0].level_dbpa;
  const double highest_dbpa = ramp->bursts[ramp->n_bursts - 1].level_dbpa;

  if (!p1140_reference (ramp->input)->calibrated)
    return;
  if (open == 0 && lowest_dbpa > LEVEL_LIMIT_DBPA)
    p1140_invalid (result, "wrong-stimulus",
        "The ramp starts at %.1f dBPa, above the limit of %g dBPa, and opens the path at once. "
        "Start it at %g dBPa.",
        lowest_dbpa, LEVEL_LIMIT_DBPA, P1140_RAMP_FIRST_DBPA);
  if (open == ramp->n_bursts && highest_dbpa < LEVEL_LIMIT_DBPA)
    p1140_invalid (result, "wrong-stimulus",
        "The ramp ends at %.1f dBPa, below the limit of %g dBPa, and does not open the path. Start "
        "it at %g dBPa.",
        highest_dbpa, LEVEL_LIMIT_DBPA, P1140_RAMP_FIRST_DBPA);
  p1140_compare_level (ramp->input, P1140_REFERENCE, lowest_dbpa, P1140_RAMP_FIRST_DBPA, result);
}

static void
judge (const Ramp *ramp, P1140Result *result)
{
  const guint open = find_first_open (ramp, result);
  const gboolean opens = open < ramp->n_bursts;
  const double level_dbpa = opens ? ramp->bursts[open].level_dbpa
                                  : ramp->bursts[open - 1].level_dbpa + P1140_RAMP_STEP_DB;

  p1140_set_value (result, level_dbpa, "dBPa");
  p1140_check (result, p1140_calibrated_force (ramp->input, TRUE, result), "Activation level",
      level_dbpa, "dBPa", P1140_AT_MOST (LEVEL_LIMIT_DBPA));
  check_ramp (ramp, open, result);
  if (!opens) {
    p1140_warn (result, "never-opens",
        "No burst opens the path, so the true level is higher still. If the unit passes speech "
        "alone, 8.9.1.2 allows a word as the stimulus: p1140src signal=word-ramp.");
    return;
  }
  check_build_up (ramp, &ramp->bursts[open], result);
  p1140_detail (result, "gain-to-speech-db", ramp->bursts[open].to_speech_db);
  if (isnan (ramp->bursts[open].to_speech_db) && !p1140_fails (result))
    p1140_withhold (result, "no-baseline",
        "A gate that no burst opens looks like no gate at all. Give a recording of speech through "
        "the unit, with sounds as soft as the ramp's, as baseline-location.");
}

static void
analyse (const P1140Input *input, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *measured = p1140_measured (input);
  g_autoptr (GArray) bursts = g_array_new (FALSE, FALSE, sizeof (Burst));
  g_autoptr (P1140OpenGain) open_gain = NULL;
  Ramp ramp = { .input = input, .expected = reference->signal };
  double open_gain_db;

  if (!p1140_require_stimulus (input, P1140_RAMP_PERIOD_S, result))
    return;
  ramp.alignment = p1140_align (reference, measured);
  if ((ramp.alignment.related || !p1140_is_alive (input)) &&
      !p1140_require_aligned (reference, measured, &ramp.alignment, result))
    return;
  if (!p1140_is_alive (input) &&
      !p1140_require_lasting (reference, measured, &ramp.alignment, result))
    return;
  const P1140Channel uplink = p1140_without_rumble (measured);
  ramp.heard = p1140_aligned_channel (reference, &uplink, &ramp.alignment).signal;
  if (!find_bursts (&ramp, bursts, result) ||
      (p1140_has_baseline (input) && !(open_gain = p1140_open_gain_new (input, result))))
    return;

  g_autofree float *expected = predict_from_ramp (&ramp, &open_gain_db);
  ramp.expected.samples = expected;
  measure_gains (&ramp, open_gain);
  judge (&ramp, result);
  p1140_detail (result, "open-gain-db", open_gain_db);
  if (reference->calibrated && !open_gain && open_gain_db < LOWEST_OPEN_GAIN_DB)
    p1140_warn (result, "low-gain",
        "Even the loudest burst has a gain of only %.1f dBV/Pa, so the path may never have opened.",
        open_gain_db);
}

const P1140Test p1140_test_activation = {
  .name = "send",
  .title = "Send activation",
  .clause = "8.9.1",
  .points = { P1140_POINT_MRP, P1140_POINT_UPLINK },
  .flags = P1140_USES_BASELINE | P1140_PROBE_ON_REFERENCE | P1140_LEVEL_BINDS,
  .analyse = analyse,
};
