/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sensitivity.h"

#include <gst/dsp/level.h>

#define SHORTEST_S 2.0
/* 7.1 allows a sequence as short as two sentences. */
#define TWO_SENTENCES_S 4.0
/* A band of the stimulus this far below the whole is empty; up to the second figure it counts only
 * if the measured signal follows it there. Otherwise the ratio would be of noise to nothing. */
#define EMPTY_BAND_DB (-70.0)
#define FAINT_BAND_DB (-55.0)
/* P.581, by 8.3.3. Two equal ears have added 6 dB already, so P.340's 14 dB do not apply too. */
#define TWO_EAR_CORRECTION_DB 8.0
#define MOST_MISSING_DB 1.0

static gboolean
is_excited (const DspSpectra *path, DspRange band)
{
  const double share_db =
      dsp_db (dsp_spectra_sum (path, path->x, band)) - dsp_db (dsp_sum (path->x, path->n_bins));

  return share_db > FAINT_BAND_DB ||
      (share_db > EMPTY_BAND_DB && dsp_spectra_explained (path, band) > 0.5);
}

P1140Sensitivity
p1140_sensitivity_of (
    const P1140Input *input, const DspSpectra *const *paths, const DspSpectra *const *noises)
{
  const P1140Channel *channels = input->recording.channels;
  const double top_hz =
      MIN (channels[P1140_REFERENCE].bandwidth_hz, channels[P1140_MEASURED].bandwidth_hz);
  const gboolean receive = p1140_point_is_electrical (input->test->points[P1140_REFERENCE]);
  P1140Sensitivity sensitivity = { .unit = receive ? "dBPa/V" : "dBV/Pa" };

  for (int i = 0; i < P79_BANDS; i++) {
    DspRange band = dsp_third_octave (dsp_band_centre_hz (i + 1));
    double sum = 0;

    band.high_hz = MIN (band.high_hz, top_hz);
    sensitivity.n_bands += band.low_hz < top_hz;
    sensitivity.bands.db[i] = NAN;
    if (band.low_hz >= top_hz || !is_excited (paths[P1140_MEASURED], band))
      continue;
    /* 8.3.3: the ears add as magnitudes, band by band. */
    for (P1140Slot slot = P1140_MEASURED; slot < P1140_N_SLOTS && paths[slot]; slot++) {
      const DspSpectra *path = paths[slot];
      const double noise = noises ? dsp_spectra_sum (noises[slot], noises[slot]->x, band) : 0;
      const double gain_db = channels[slot].scale_db -
          dsp_curve_db (channels[slot].equalisation, dsp_band_nominal_hz (i + 1));
      sum += sqrt (MAX (dsp_spectra_sum (path, path->y, band) - noise, 0) * dsp_power (gain_db) /
          dsp_spectra_sum (path, path->x, band));
    }
    sensitivity.bands.db[i] = dsp_db (sum * sum) - channels[P1140_REFERENCE].scale_db -
        input->settings.reference_offset_db;
  }
  return sensitivity;
}

static gboolean
check_length (const P1140Channel *reference, const P1140Channel *measured,
    const DspAlignment *alignment, P1140Result *result)
{
  const DspSpan extent = p1140_extent (reference);
  const DspSpan shared = p1140_shared_span (reference, measured, alignment);
  const double heard_s = p1140_span_s (
      reference, (DspSpan){ MAX (extent.first, shared.first), MIN (extent.end, shared.end) });

  if (heard_s < SHORTEST_S)
    return p1140_invalid (result, "too-short",
        "Too short: %s holds %.2f s of the test signal, and this test needs %g s or more. Record "
        "all of it.",
        measured->name, MAX (heard_s, 0), SHORTEST_S);
  if (heard_s < TWO_SENTENCES_S || heard_s < p1140_span_s (reference, extent) - 1)
    p1140_warn (result, "short-stimulus",
        "Only %.1f s of the test signal were measured. P.1140 asks for the whole sequence, or two "
        "sentences of it.",
        heard_s);
  return TRUE;
}

gboolean
p1140_measure_sensitivity (
    const P1140Input *input, P1140Sensitivity *sensitivity, P1140Result *result)
{
  const P1140Channel *channels = input->recording.channels, *reference = p1140_reference (input);
  const DspSpectra *paths[P1140_N_SLOTS] = { NULL };

  if (!p1140_require_stimulus (input, SHORTEST_S, result))
    return FALSE;
  for (P1140Slot slot = P1140_MEASURED; slot < P1140_N_SLOTS && channels[slot].memo; slot++) {
    DspAlignment alignment;
    if (!p1140_require_following (reference, &channels[slot], &alignment, result) ||
        !check_length (reference, &channels[slot], &alignment, result))
      return FALSE;
    paths[slot] = p1140_path_spectra (reference, &channels[slot], &alignment, NULL);
    if (slot == P1140_MEASURED) {
      p1140_detail (result, "delay-ms", 1000 * alignment.lag_s);
      p1140_detail (result, "drift-ppm", 1e6 * alignment.drift);
    } else {
      p1140_note_equalisation (&channels[slot], result);
    }
  }
  p1140_note_stimulus_level (
      input, p1140_nominal_level_db (input), P1140_USUAL_PAUSE_FACTOR, result);
  *sensitivity = p1140_sensitivity_of (input, paths, NULL);
  return TRUE;
}

double
p1140_rlr_db (const P1140Sensitivity *sensitivity)
{
  return p79_rating_db (&sensitivity->bands, &p79_receive) - TWO_EAR_CORRECTION_DB;
}

gboolean
p1140_report_rating (const P1140Input *input, const P1140Sensitivity *sensitivity,
    const P79Bands *weights, double rating_db, P1140Result *result)
{
  P1140Curve *curve = p1140_add_curve (result, "Sensitivity", "Hz", sensitivity->unit);
  P79Bands flat, flat_where_excited;

  for (int i = 0; i < P79_BANDS; i++) {
    flat.db[i] = i < sensitivity->n_bands ? 0 : NAN;
    flat_where_excited.db[i] = 0 * sensitivity->bands.db[i];
    if (i < sensitivity->n_bands && !isnan (weights->db[i]))
      p1140_curve_add (curve, dsp_band_nominal_hz (i + 1), sensitivity->bands.db[i], NAN, NAN);
  }
  const double missing_db =
      p79_rating_db (&flat_where_excited, weights) - p79_rating_db (&flat, weights);
  if (missing_db > MOST_MISSING_DB)
    return p1140_invalid (result, "wrong-stimulus",
        "The signal on %s leaves out bands that the rating needs. Use speech.",
        p1140_reference (input)->name);
  if (missing_db > 0.05)
    p1140_warn (result, "bands-not-excited",
        "The stimulus leaves out some bands. A flat path would read %.2f dB too high.", missing_db);
  p1140_set_value (result, rating_db, "dB");
  return TRUE;
}
