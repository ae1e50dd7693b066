/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.7: idle channel noise, and its spectral peaks. */
#include "conditions.h"
#include "idle-window.h"
#include "noise.h"

#include <gst/dsp/faults.h>
#include <gst/dsp/level.h>

#define PEAK_LIMIT_DB 10.0
/* A shorter window has so few frames that plain noise shows peaks of up to the second figure. */
#define STEADY_SPECTRUM_S 0.4
#define CHANCE_PEAK_DB 15.0
/* Bins further below the highest hold the transform's own leakage and rounding. */
#define SPECTRUM_DEPTH_DB 70.0
/* What a unit that sends digital silence reads. */
#define LOWEST_LEVEL_DB (-150.0)
/* How far a level must be above the rounding to be measured truly. */
#define RESOLVED_DB 6.0

typedef struct {
  DspWeighting weighting;
  const char *unit;
  DspRange range;
  double limit_db;
  double highest_peak_hz;
} Method;

static const Method send_methods[] = {
  [P1140_BAND_NARROW] = { dsp_weighting_psophometric_db, "dBm0(P)", { 100, 4000 }, -64, 3400 },
  [P1140_BAND_WIDE] = { dsp_weighting_a_db, "dBm0(A)", { 100, 8000 }, -64, 7000 },
};

static const Method receive_methods[] = {
  [P1140_BAND_NARROW] = { dsp_weighting_a_db, "dBPa(A)", { 50, 10000 }, -53, 3400 },
  [P1140_BAND_WIDE] = { dsp_weighting_a_db, "dBPa(A)", { 50, 10000 }, -53, 7000 },
};

/* The spectrum in dB, as running sums, so that any range's mean is one subtraction. */
typedef struct {
  double *sums_db;
  gsize n_bins;
} Levels;

static double
mean_db (const Levels *levels, double first, double last)
{
  const gsize from = (gsize) ceil (first), to = MIN ((gsize) floor (last) + 1, levels->n_bins);

  return to > from ? (levels->sums_db[to] - levels->sums_db[from]) / (double) (to - from) : NAN;
}

static Levels
take_levels (const P1140Input *input, const DspSpectra *spectrum)
{
  const Levels levels = { g_new0 (double, spectrum->n_bins + 1), spectrum->n_bins };
  const double floor =
      dsp_largest_magnitude (spectrum->x, spectrum->n_bins) * dsp_power (-SPECTRUM_DEPTH_DB);

  for (gsize i = 0; i < spectrum->n_bins; i++)
    levels.sums_db[i + 1] =
        levels.sums_db[i] + p1140_level_db (input, P1140_MEASURED, MAX (spectrum->x[i], floor));
  return levels;
}

/* Step 5: the mean in dB over a third of an octave. At a filter's edge the stop band drags that
 * down; there a bin that is no peak against the pass band beside it is held against the latter. */
static double
surroundings_db (const Levels *levels, double bin)
{
  const double low = bin * pow (2, -1.0 / 6), high = bin * pow (2, 1.0 / 6);
  const double level_db = mean_db (levels, bin, bin), around_db = mean_db (levels, low, high);
  const double side_db = fmax (mean_db (levels, low, bin - 2), mean_db (levels, bin + 2, high));

  return level_db - around_db > PEAK_LIMIT_DB && side_db - around_db > 3 ? side_db : around_db;
}

static void
check_peaks (const P1140Input *input, const Method *method, const DspSpectra *spectrum,
    double window_s, P1140Result *result)
{
  const Levels levels = take_levels (input, spectrum);
  P1140Curve *curve = p1140_add_curve (result, "Noise spectrum", "Hz", method->unit);
  const gsize first = (gsize) lround (method->range.low_hz / spectrum->bin_hz);
  const gsize last = (gsize) (method->highest_peak_hz / spectrum->bin_hz);
  double peak_db = 0, peak_hz = NAN;

  for (gsize i = first; i <= last; i++) {
    const double bin = (double) i, hz = bin * spectrum->bin_hz;
    const double level_db = mean_db (&levels, bin, bin), around_db = surroundings_db (&levels, bin);
    if (level_db - around_db > peak_db) {
      peak_db = level_db - around_db;
      peak_hz = hz;
    }
    p1140_curve_add (curve, hz, level_db, NAN, around_db + PEAK_LIMIT_DB);
  }
  g_free (levels.sums_db);

  const gboolean chance =
      window_s < STEADY_SPECTRUM_S && peak_db > PEAK_LIMIT_DB && peak_db < CHANCE_PEAK_DB;
  if (chance)
    p1140_warn (result, "peak-uncertain",
        "In %.2f s, plain noise can show a peak like that of %.1f dB at %.0f Hz. Measure again to "
        "see whether it stays.",
        window_s, peak_db, peak_hz);
  p1140_check (result, chance ? P1140_SHOULD : P1140_SHALL, "Spectral peak", peak_db, "dB",
      P1140_AT_MOST (PEAK_LIMIT_DB));
  p1140_detail (result, "peak-db", peak_db);
  p1140_detail (result, "peak-hz", peak_hz);
}

/* With too much headroom, 16 bits round a noise that would fail to nothing. */
static gboolean
check_resolution (
    const P1140Input *input, const Method *method, double level_db, P1140Result *result)
{
  const P1140Channel *measured = p1140_measured (input);
  const DspScan *scan = p1140_scan (measured);
  const double rounding_db = p1140_level_db (input, P1140_MEASURED, DSP_16_BIT_NOISE);

  return !dsp_is_16_bit (scan->lowest, scan->highest) ||
      MAX (level_db, method->limit_db) > rounding_db + RESOLVED_DB ||
      p1140_invalid (result, "noise",
          "At this scale, the 16 bits of %s cannot show noise near the limit. Capture 24 bits or "
          "floats, or raise that input's gain.",
          measured->name);
}

static void
analyse (const P1140Input *input, const Method *method, P1140Result *result)
{
  P1140IdleWindow idle;

  if (!p1140_find_idle_window (input, method->weighting, &idle, result))
    return;
  const DspSpan window = idle.span;
  const double window_s = p1140_span_s (p1140_measured (input), window);
  g_autoptr (DspSpectra) spectrum = p1140_noise_spectrum (input, window);
  const double level_db =
      p1140_weigh_noise (input, spectrum, method->weighting, method->range, result);

  if (!check_resolution (input, method, level_db, result))
    return;
  p1140_set_value (result, MAX (level_db, LOWEST_LEVEL_DB), method->unit);
  p1140_check (result, p1140_calibrated_force (input, FALSE, result), "Noise level", result->value,
      method->unit, P1140_BELOW (method->limit_db));
  p1140_detail (result, "window-start-s", p1140_time_s (input, window.first));
  p1140_detail (result, "window-length-s", window_s);
  if (level_db > LOWEST_LEVEL_DB)
    check_peaks (input, method, spectrum, window_s, result);
  else
    p1140_warn (
        result, "muted", "The unit sends digital silence as soon as the activation signal ends.");
  p1140_prove_idle_window (input, &idle, result);
}

static void
analyse_send (const P1140Input *input, P1140Result *result)
{
  analyse (input, &send_methods[input->settings.band], result);
}

static void
analyse_receive (const P1140Input *input, P1140Result *result)
{
  p1140_note_equalisation (p1140_measured (input), result);
  analyse (input, &receive_methods[input->settings.band], result);
}

const P1140Test p1140_test_send_noise = {
  .name = "send",
  .title = "Send idle noise",
  .clause = "8.7.1",
  .points = { P1140_POINT_MRP, P1140_POINT_UPLINK },
  .flags = P1140_REFERENCE_OPTIONAL | P1140_PROBE_ON_REFERENCE,
  .analyse = analyse_send,
};

const P1140Test p1140_test_receive_noise = {
  .name = "receive",
  .title = "Receive idle noise",
  .clause = "8.7.2",
  .points = { P1140_POINT_DOWNLINK, P1140_POINT_INBOARD_EAR },
  .flags = P1140_REFERENCE_OPTIONAL | P1140_PROBE_ON_REFERENCE,
  .analyse = analyse_receive,
};
