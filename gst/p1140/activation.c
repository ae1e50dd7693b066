/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.9: the level and the time that it takes to open the send path. */
#include "signals/parameters.h"
#include "trace.h"

#include <gst/dsp/level.h>
#include <gst/dsp/response.h>

#define LEVEL_LIMIT_DBPA (-20.0)
#define BUILD_UP_LIMIT_MS 50.0
#define TIME_CONSTANT_S 0.005

/* The path is open when its gain is this close to what it settles at. */
#define OPEN_DB 3.0
#define STAYS_OPEN_S 0.025
/* A unit that opens at all has done so in this last part of a burst. */
#define SETTLED_S 0.13
#define FEWEST_BURSTS 4
/* A flat path with this gain has an SLR of 28 dB, 6 dB past the limit. */
#define LOWEST_OPEN_GAIN_DB (-33.5)

typedef struct {
  DspSpan span;
  double level_dbpa;
  double settled_db; /* against the open path */
} Burst;

typedef struct {
  const P1140Input *input;
  DspAlignment alignment;
  DspSignal expected; /* the reference through the open path */
  GArray *bursts;
} Ramp;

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
find_bursts (Ramp *ramp, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (ramp->input);
  const DspScan *scan = p1140_scan (reference);
  const gssize heard_end = (gssize) p1140_measured (ramp->input)->signal.length;
  g_autoptr (GArray) spans = dsp_scan_bursts (scan, scan->active_power, 0.03, 0.05);
  gboolean bursts_fit = TRUE;

  for (guint i = 0; i < spans->len; i++) {
    const DspSpan span = sharpen (reference->signal, g_array_index (spans, DspSpan, i));
    const double power =
        dsp_mean_power (dsp_signal_slice (reference->signal, span.first, span.end));
    /* To 0.1 dB: the ramp has a burst right on the limit. */
    const Burst burst = { span,
      round (10 * p1140_level_db (ramp->input, P1140_REFERENCE, power)) / 10 };
    const double length_s = p1140_span_s (reference, span);

    if (dsp_alignment_map (&ramp->alignment, reference->signal, span.end) >= heard_end)
      break;
    bursts_fit &= length_s > SETTLED_S && length_s < 2 * P1140_CSS_ACTIVE_S;
    g_array_append_val (ramp->bursts, burst);
  }
  return (bursts_fit && ramp->bursts->len >= FEWEST_BURSTS) ||
      p1140_invalid (result, "wrong-stimulus",
          "The signal on %s is not a ramp of %d or more bursts, each about %.0f ms long. Use "
          "p1140src signal=css-ramp.",
          reference->name, FEWEST_BURSTS, 1000 * P1140_CSS_ACTIVE_S);
}

/* A send path has its own colour and reverberation, which would read as a changing gain. So the
 * reference goes through the path as it is at the end of the loudest bursts. */
static float *
predict_open_path (const Ramp *ramp, double *gain_db)
{
  const P1140Channel *reference = p1140_reference (ramp->input);
  const P1140Channel *measured = p1140_measured (ramp->input);
  const DspSignal x = reference->signal;
  const gssize length = dsp_signal_count (x, SETTLED_S);
  const Burst *last = &g_array_index (ramp->bursts, Burst, ramp->bursts->len - 1);
  gssize starts[2 * FEWEST_BURSTS];

  for (gssize i = 0; i < (gssize) G_N_ELEMENTS (starts); i++)
    starts[i] = last[-i / 2].span.end - length + (i % 2) * length / 2;
  g_autoptr (DspSpectra) spectra = dsp_spectra_at (x, measured->signal,
      dsp_alignment_map (&ramp->alignment, x, last->span.first) - last->span.first, starts,
      G_N_ELEMENTS (starts), (gsize) length, dsp_fft_size (2 * (gsize) length));

  const DspRange speech = { 300, 3400 };
  *gain_db = dsp_db (dsp_spectra_sum (spectra, spectra->y, speech)) + measured->scale_db -
      dsp_db (dsp_spectra_sum (spectra, spectra->x, speech)) - reference->scale_db;
  return dsp_response_predict (spectra, x, 0.005, 0.04);
}

static double
heard_power (const Ramp *ramp, DspSpan span)
{
  const gssize first = dsp_alignment_map (&ramp->alignment, ramp->expected, span.first);

  return dsp_mean_power (dsp_signal_slice (
      p1140_measured (ramp->input)->signal, first, first + span.end - span.first));
}

/* The gain against the open path over @span of @burst, without the noise that comes before it. */
static double
gain_db (const Ramp *ramp, const Burst *burst, DspSpan span)
{
  const gssize pause = dsp_signal_count (ramp->expected, P1140_CSS_PAUSE_S / 2);
  const double noise =
      heard_power (ramp, (DspSpan){ burst->span.first - pause, burst->span.first - pause / 5 });

  return dsp_db (heard_power (ramp, span) - noise) -
      dsp_db (dsp_mean_power (dsp_signal_slice (ramp->expected, span.first, span.end)));
}

/* The first burst that opens the path, as all after it do. */
static const Burst *
find_first_open (Ramp *ramp, P1140Result *result)
{
  Burst *bursts = (Burst *) ramp->bursts->data;
  const guint count = ramp->bursts->len;
  const gssize settled = dsp_signal_count (ramp->expected, SETTLED_S);
  P1140Curve *curve = p1140_add_curve (result, "Gain against the open path", "dBPa", "dB");
  guint first = 0;

  for (guint i = 0; i < count; i++)
    bursts[i].settled_db =
        gain_db (ramp, &bursts[i], (DspSpan){ bursts[i].span.end - settled, bursts[i].span.end });
  const double open_db = bursts[count - 1].settled_db;
  for (guint i = 0; i < count; i++) {
    first = bursts[i].settled_db < open_db - OPEN_DB ? i + 1 : first;
    p1140_curve_add (
        curve, bursts[i].level_dbpa, MAX (bursts[i].settled_db - open_db, -60), -OPEN_DB, NAN);
  }
  return &bursts[first];
}

static double
measure_build_up_ms (const Ramp *ramp, const Burst *burst, P1140Result *result)
{
  const DspSignal heard = p1140_measured (ramp->input)->signal;
  const gssize first = burst->span.first, length = burst->span.end - first;
  const gssize stay = dsp_signal_count (heard, STAYS_OPEN_S);
  g_auto (P1140Trace) expected = p1140_trace (ramp->expected, first, length, TIME_CONSTANT_S, 0);
  g_auto (P1140Trace) gain = p1140_trace (heard, dsp_alignment_map (&ramp->alignment, heard, first),
      length, TIME_CONSTANT_S, -burst->settled_db);
  const double step_ms = 1000.0 * (double) gain.step / heard.rate_hz;
  gsize open = gain.count, n_open = 0;

  for (gsize i = gain.count; i-- > 0;) {
    const gssize at = first + (gssize) ((i + 1) * gain.step);
    gain.db[i] = MAX (gain.db[i] - expected.db[i], -60);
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
analyse (const P1140Input *input, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *measured = p1140_measured (input);
  g_autoptr (GArray) bursts = g_array_new (FALSE, FALSE, sizeof (Burst));
  Ramp ramp = { .input = input, .expected = reference->signal, .bursts = bursts };
  double open_gain_db;

  if (!p1140_require_stimulus (input, P1140_RAMP_PERIOD_S, result) ||
      !p1140_require_aligned (reference, measured, &ramp.alignment, result) ||
      !find_bursts (&ramp, result))
    return;
  g_autofree float *expected = predict_open_path (&ramp, &open_gain_db);
  ramp.expected.samples = expected;

  const Burst *lowest = &g_array_index (bursts, Burst, 0), *open = find_first_open (&ramp, result);
  const double build_up_ms = measure_build_up_ms (&ramp, open, result);
  const P1140Force force = p1140_calibrated_force (input, TRUE, result);

  p1140_set_value (result, open->level_dbpa, "dBPa");
  p1140_check (result, force, "Activation level", open->level_dbpa, "dBPa",
      P1140_AT_MOST (LEVEL_LIMIT_DBPA));
  p1140_check (
      result, P1140_SHALL, "Build-up time", build_up_ms, "ms", P1140_AT_MOST (BUILD_UP_LIMIT_MS));
  p1140_detail (result, "build-up-ms", build_up_ms);
  p1140_detail (result, "open-gain-db", open_gain_db);
  if (!reference->calibrated)
    return;
  if (open == lowest && open->level_dbpa > LEVEL_LIMIT_DBPA)
    p1140_invalid (result, "wrong-stimulus",
        "The ramp starts at %.1f dBPa, above the limit of %g dBPa, and opens the path at once. "
        "Start it at %g dBPa.",
        open->level_dbpa, LEVEL_LIMIT_DBPA, P1140_RAMP_FIRST_DBPA);
  p1140_compare_stimulus_level (input, lowest->level_dbpa, P1140_RAMP_FIRST_DBPA, result);
  if (open_gain_db < LOWEST_OPEN_GAIN_DB)
    p1140_warn (result, "low-gain",
        "Even the loudest burst has a gain of only %.1f dBV/Pa, so the path may never have opened. "
        "Compare it with the send sensitivity.",
        open_gain_db);
}

const P1140Test p1140_test_activation = {
  .name = "send",
  .title = "Send activation",
  .clause = "8.9.1",
  .points = { P1140_POINT_MRP, P1140_POINT_UPLINK },
  .analyse = analyse,
};
