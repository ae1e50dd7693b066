/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 6.10: the noise of the test room. */
#include "conditions.h"
#include "noise.h"

#include <gst/dsp/level.h>

#define AVERAGING_S 5.0
#define N_OCTAVES 8
#define FIRST_OCTAVE_BAND (-1)

typedef struct {
  const char *level_name;
  const char *curve_name;
  P1140Force force;
  double level_dbpa;
  double octaves_dbspl[N_OCTAVES]; /* 63 Hz to 8 kHz */
} RoomLimit;

/* The first holds for the tests of noise and echo (8.7, 8.8), and the second for every test. */
enum {
  NC30,
  NC40,
  NC20
};
static const RoomLimit criteria[] = {
  [NC30] = { "Level, for noise and echo tests", "Highest octave over NC30", P1140_SHALL, -64,
      { 57, 48, 41, 35, 31, 29, 28, 27 } },
  [NC40] = { "Level, for any test", "Highest octave over NC40", P1140_SHALL, -54,
      { 64, 56, 50, 45, 41, 39, 38, 37 } },
  [NC20] = { "Level, desirable", "Highest octave over NC20", P1140_SHOULD, -74,
      { 51, 40, 33, 26, 22, 19, 17, 16 } },
};

static void
analyse (const P1140Input *input, P1140Result *result)
{
  const P1140Channel *microphone = p1140_measured (input);
  const DspSpan sound = dsp_scan_extent (p1140_scan (microphone), 0);
  const DspSpan span = { sound.first,
    MIN (sound.end, sound.first + dsp_signal_count (microphone->signal, AVERAGING_S)) };

  if (p1140_span_s (microphone, span) < AVERAGING_S - 0.1) {
    p1140_invalid (result, "too-short",
        "Too short: there are %.2f s of room noise, and the test averages %g s. Record for longer.",
        p1140_span_s (microphone, span), AVERAGING_S);
    return;
  }
  if (dsp_scan_percentile_power (p1140_scan (microphone), span, 0) == 0) {
    p1140_invalid (result, "gap",
        "There is digital silence in the noise on %s, which no microphone gives. Record again, "
        "with more gain or a larger buffer.",
        microphone->name);
    return;
  }

  g_autoptr (DspSpectra) spectrum = p1140_noise_spectrum (input, span);
  P1140Curve *curve = p1140_add_curve (result, "Octave levels against NC30", "Hz", "dB SPL");
  double octaves_dbspl[N_OCTAVES];
  for (int i = 0; i < N_OCTAVES; i++) {
    const int band = FIRST_OCTAVE_BAND + 3 * i;
    const double power =
        dsp_spectra_sum (spectrum, spectrum->x, dsp_octave (dsp_band_centre_hz (band)));
    octaves_dbspl[i] =
        power > 0 ? p1140_level_db (input, P1140_MEASURED, power) + P1140_DBPA_IN_DBSPL : NAN;
    p1140_curve_add (
        curve, dsp_band_nominal_hz (band), octaves_dbspl[i], NAN, criteria[NC30].octaves_dbspl[i]);
  }

  const P1140Force calibrated = p1140_calibrated_force (input, FALSE, result);
  p1140_set_value (result,
      p1140_weigh_noise (input, spectrum, dsp_weighting_a_db, (DspRange){ 20, 20000 }, result),
      "dBPa(A)");
  for (gsize k = 0; k < G_N_ELEMENTS (criteria); k++) {
    const RoomLimit *criterion = &criteria[k];
    const P1140Force force = MIN (criterion->force, calibrated);
    double over_db = -INFINITY;

    for (int i = 0; i < N_OCTAVES; i++)
      over_db = fmax (over_db, octaves_dbspl[i] - criterion->octaves_dbspl[i]);
    p1140_check (result, force, criterion->level_name, result->value, result->unit,
        P1140_BELOW (criterion->level_dbpa));
    p1140_check (result, force, criterion->curve_name, over_db, "dB", P1140_AT_MOST (0));
  }
}

const P1140Test p1140_test_room_noise = {
  .name = "room",
  .title = "Room noise",
  .clause = "6.10.1",
  .points = { P1140_POINT_NONE, P1140_POINT_CABIN },
  .analyse = analyse,
};
