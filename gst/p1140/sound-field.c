/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 6.2 and B.5: how well loudspeakers reproduce a recorded background noise at one microphone. */
#include "conditions.h"
#include "path.h"

#include <gst/dsp/level.h>
#include <gst/dsp/peak.h>
#include <gst/dsp/response.h>
#include <gst/dsp/weighting.h>

#define LEVEL_TOLERANCE_DB 1.0
#define SHORTEST_S 2.0

/* The third octaves from one nominal frequency to another, and what they may be off by. */
typedef struct {
  const char *name;
  double low_hz;
  double high_hz;
  double tolerance;
} Tolerance;

static const Tolerance basic_spectrum = { "Spectrum, 100 Hz to 10 kHz", 100, 10000, 3 };
static const Tolerance annex_spectra[] = {
  { "B.5 spectrum, 50 Hz to 10 kHz", 50, 10000, 3 },
  { "B.5 spectrum, 10 to 16 kHz", 12500, 16000, 6 },
};
static const Tolerance annex_coherence = { "B.5 coherence, 100 Hz to 1 kHz", 100, 1000, 0.9 };
/* The band of 1.6 kHz begins below 1.5 kHz, but its centre is above. */
static const Tolerance annex_phases[] = {
  { "B.5 phase, 100 Hz to 1 kHz", 100, 1000, 10 },
  { "B.5 phase, 1 to 1.5 kHz", 1250, 1500, 30 },
};

/* 50 Hz to 16 kHz */
#define FIRST_BAND (-2)
#define N_BANDS 26

/* NAN in a band that the rate or the original noise does not reach. */
typedef struct {
  double level_db;
  double spectrum_db[N_BANDS];
  double coherence[N_BANDS];
  double phase_degrees[N_BANDS];
} Deviations;

static double
nominal_hz (int index)
{
  return dsp_band_nominal_hz (FIRST_BAND + index);
}

/* The lag to a fraction of a sample; the phases are what is left without it. */
static double
exact_lag_s (const P1140Input *input, const DspAlignment *alignment)
{
  const DspSignal signal = p1140_measured (input)->signal;
  double lag_s;
  const DspSpectra *spectra =
      p1140_path_spectra (p1140_reference (input), p1140_measured (input), alignment, &lag_s);
  const DspRange range = { 100, 3500 };
  dsp_fft_auto float *impulse = dsp_response_impulse (spectra, &range);
  const gssize middle = (gssize) spectra->size / 2, reach = dsp_signal_count (signal, 0.002);
  const DspPeak peak =
      dsp_peak_find (impulse, spectra->size, (DspSpan){ middle - reach, middle + reach });

  return lag_s + (peak.value != 0 ? (peak.position - (double) middle) / signal.rate_hz : 0);
}

static Deviations
compare (const P1140Input *input, DspAlignment alignment)
{
  const P1140Channel *original = p1140_reference (input), *played = p1140_measured (input);
  const double top_hz = MIN (original->bandwidth_hz, played->bandwidth_hz);
  const double gain_db = played->scale_db - original->scale_db;
  double whole_lag_s, x_weighted = 0, y_weighted = 0;
  Deviations found;

  alignment.lag_s = exact_lag_s (input, &alignment);
  const DspSpectra *spectra = p1140_path_spectra (original, played, &alignment, &whole_lag_s);
  for (gsize i = 1; i < spectra->n_bins && (double) i * spectra->bin_hz < top_hz; i++) {
    const double weight = dsp_power (dsp_weighting_a_db ((double) i * spectra->bin_hz));
    x_weighted += weight * spectra->x[i];
    y_weighted += weight * spectra->y[i];
  }
  found.level_db = dsp_db (y_weighted) - dsp_db (x_weighted) + gain_db;

  for (int i = 0; i < N_BANDS; i++) {
    const double centre_hz = dsp_band_centre_hz (FIRST_BAND + i);
    DspRange band = dsp_third_octave (centre_hz);
    band.high_hz = MIN (band.high_hz, top_hz);
    const double x = dsp_spectra_sum (spectra, spectra->x, band);
    const double y = dsp_spectra_sum (spectra, spectra->y, band);
    const double complex cross = dsp_spectra_sum_cross (spectra, band) *
        cexp (2 * G_PI * I * centre_hz * (alignment.lag_s - whole_lag_s));
    const double unknown = x > 1e-9 * x_weighted ? 0 : NAN;

    found.spectrum_db[i] = dsp_db (y) - dsp_db (x) + gain_db + unknown;
    found.coherence[i] = cabs (cross) / sqrt (x * y + 1e-60) + unknown;
    found.phase_degrees[i] = carg (cross) * 180 / G_PI + unknown;
  }
  return found;
}

/* The value in @range that is furthest from @ideal; NAN if there is none. */
static double
worst_in (const Tolerance *range, const double *values, double ideal, P1140Force force,
    P1140Result *result)
{
  double worst = NAN;

  for (int i = 0; i < N_BANDS; i++) {
    if (nominal_hz (i) < range->low_hz || nominal_hz (i) > range->high_hz)
      continue;
    if (isnan (values[i]) && force == P1140_SHALL)
      p1140_warn (result, "bands-not-excited",
          "The rate or the original noise does not reach %g Hz, so that band is not tested.",
          nominal_hz (i));
    if (isnan (worst) || fabs (values[i] - ideal) > fabs (worst - ideal))
      worst = values[i];
  }
  return worst;
}

/* Checks a deviation to either side, and gives the room that is left. */
static double
check_range (const Tolerance *range, const double *values, const char *unit, P1140Force force,
    P1140Result *result)
{
  const double worst = worst_in (range, values, 0, force, result);

  if (isnan (worst))
    return INFINITY;
  p1140_check (result, force, range->name, worst, unit, P1140_WITHIN (0, range->tolerance));
  return range->tolerance - fabs (worst);
}

static double
tolerance_at (const Tolerance *ranges, gsize count, double hz)
{
  for (gsize i = 0; i < count; i++)
    if (hz >= ranges[i].low_hz && hz <= ranges[i].high_hz)
      return ranges[i].tolerance;
  return NAN;
}

static void
draw (const Deviations *found, gboolean annex_b, P1140Result *result)
{
  P1140Curve *spectrum = p1140_add_curve (result, "Reproduced less original", "Hz", "dB");
  P1140Curve *coherence = p1140_add_curve (result, "Coherence", "Hz", "magnitude");
  P1140Curve *phase = p1140_add_curve (result, "Phase of the coherence", "Hz", "degrees");

  for (int i = 0; i < N_BANDS; i++) {
    const double hz = nominal_hz (i);
    const double db = annex_b ? tolerance_at (annex_spectra, G_N_ELEMENTS (annex_spectra), hz)
                              : tolerance_at (&basic_spectrum, 1, hz);
    const double degrees = tolerance_at (annex_phases, G_N_ELEMENTS (annex_phases), hz);

    p1140_curve_add (spectrum, hz, found->spectrum_db[i], -db, db);
    p1140_curve_add (
        coherence, hz, found->coherence[i], tolerance_at (&annex_coherence, 1, hz), NAN);
    p1140_curve_add (phase, hz, found->phase_degrees[i], -degrees, degrees);
  }
}

static void
analyse (const P1140Input *input, P1140Result *result)
{
  const gboolean annex_b = input->settings.annex_b;
  const P1140Force annex_force = annex_b ? P1140_SHALL : P1140_SHOULD;
  P1140Channel original = *p1140_reference (input);
  DspAlignment alignment;

  /* It is an earlier recording, even where it has been put beside the new one. */
  original.separate = TRUE;
  if (!p1140_require_stimulus (input, SHORTEST_S, result) ||
      !p1140_require_following (&original, p1140_measured (input), &alignment, result) ||
      !p1140_require_steady (&alignment, &original, p1140_measured (input), result))
    return;
  const Deviations found = compare (input, alignment);
  const P1140Force force = p1140_calibrated_force (input, TRUE, result);

  p1140_check (result, force, "A-weighted level", found.level_db, "dB",
      P1140_WITHIN (0, LEVEL_TOLERANCE_DB));
  double room_db = check_range (&basic_spectrum, found.spectrum_db, "dB", force, result);
  room_db = MIN (room_db, LEVEL_TOLERANCE_DB - fabs (found.level_db));
  for (gsize i = 0; i < G_N_ELEMENTS (annex_spectra); i++) {
    const double annex_room_db =
        check_range (&annex_spectra[i], found.spectrum_db, "dB", MIN (force, annex_force), result);
    room_db = annex_b ? MIN (room_db, annex_room_db) : room_db;
  }
  p1140_check (result, annex_force, annex_coherence.name,
      worst_in (&annex_coherence, found.coherence, 1, annex_force, result), "",
      P1140_ABOVE (annex_coherence.tolerance));
  for (gsize i = 0; i < G_N_ELEMENTS (annex_phases); i++)
    check_range (&annex_phases[i], found.phase_degrees, "degrees", annex_force, result);
  p1140_set_value (result, room_db, "dB");
  draw (&found, annex_b, result);
}

const P1140Test p1140_test_sound_field = {
  .name = "sound-field",
  .title = "Reproduction of background noise",
  .clause = "6.2",
  .points = { P1140_POINT_CABIN, P1140_POINT_CABIN },
  .analyse = analyse,
};
