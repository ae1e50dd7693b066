/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sensitivity.h"

#include "conditions.h"
#include "proof.h"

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
/* Noise that moves a rating by less than this is left in it, as any analyser would. */
#define NEGLIGIBLE_DB 0.3
/* A share of a band that chance alone does not make a fixed path explain. */
#define SURELY_EXPLAINED 0.2
/* Codecs, gates and compressors leave a fixed path this much less to explain than they send. */
#define UNEXPLAINED_DB 1.5
/* A rating further within its limit than this passes whatever else is in the signal. */
#define SAFE_MARGIN_DB 10.0
/* Speech would be above G.711's full scale on average, or at 105 dB SPL at the ears. */
#define LOWEST_SLR_DB (-10.0)
#define LOWEST_RLR_DB (-35.0)

/* The powers that make the four sensitivities of a band. */
typedef struct {
  double all;
  double signal;
  double lowest;
  double highest;
} Powers;

typedef struct {
  DspAlignment alignment;
  const DspSpectra *spectra;
  const P1140Noise *noise;
  double duration_s;
} MeasuredPath;

static gboolean
is_excited (const DspSpectra *path, DspRange band)
{
  const double share_db =
      dsp_db (dsp_spectra_sum (path, path->x, band)) - dsp_db (dsp_sum (path->x, path->n_bins));

  return share_db > FAINT_BAND_DB ||
      (share_db > EMPTY_BAND_DB && dsp_spectra_explained (path, band) > 0.5);
}

/* A compressor lifts the noise in pauses, so too much may come off. What a fixed path explains is
 * signal in any case. */
static Powers
separate_noise (const MeasuredPath *path, DspRange band)
{
  const double all = dsp_spectra_sum (path->spectra, path->spectra->y, band);
  const double noise = p1140_noise_power (path->noise, band);
  const double doubt = p1140_noise_doubt (path->noise, band, path->duration_s);
  const double share = noise > all / 100 ? dsp_spectra_explained (path->spectra, band) : 0;
  const double explained = share > SURELY_EXPLAINED ? MIN (share, 1) * all : 0;
  const double lowest = MAX (all - noise - doubt, explained);
  const double highest = CLAMP (all - noise + doubt, MAX (lowest, MIN (doubt, all)), all);

  return (Powers){ all, CLAMP (all - noise, MAX (lowest, highest / 4), highest), lowest, highest };
}

static Powers
explained_only (const MeasuredPath *path, DspRange band)
{
  const double all = dsp_spectra_sum (path->spectra, path->spectra->y, band);

  return (Powers){ .all = all, .signal = all * dsp_spectra_explained (path->spectra, band) };
}

/* @paths has one for each measured channel, by slot. */
static P1140Sensitivity
sensitivity_of (const P1140Input *input, const MeasuredPath *paths,
    Powers (*powers_of) (const MeasuredPath *, DspRange))
{
  const P1140Channel *channels = input->recording.channels;
  const double top_hz =
      MIN (channels[P1140_REFERENCE].bandwidth_hz, channels[P1140_MEASURED].bandwidth_hz);
  const gboolean receive = p1140_point_is_electrical (input->test->points[P1140_REFERENCE]);
  const double sent_db = channels[P1140_REFERENCE].scale_db + input->settings.reference_offset_db;
  P1140Sensitivity found = { .unit = receive ? "dBPa/V" : "dBV/Pa" };

  for (int i = 0; i < P79_BANDS; i++) {
    DspRange band = dsp_third_octave (dsp_band_centre_hz (i + 1));
    Powers sums = { 0 };

    band.high_hz = MIN (band.high_hz, top_hz);
    found.n_bands += band.low_hz < top_hz;
    found.bands.db[i] = found.signal.db[i] = found.lowest.db[i] = found.highest.db[i] = NAN;
    if (band.low_hz >= top_hz || !is_excited (paths[P1140_MEASURED].spectra, band))
      continue;
    /* 8.3.3: the ears add as magnitudes, band by band. */
    for (P1140Slot slot = P1140_MEASURED; slot < P1140_N_MEASURING_SLOTS && paths[slot].spectra;
         slot++) {
      const DspSpectra *spectra = paths[slot].spectra;
      const Powers powers = powers_of (&paths[slot], band);
      const double gain =
          dsp_power (channels[slot].scale_db - sent_db -
              dsp_curve_db (channels[slot].equalisation, dsp_band_nominal_hz (i + 1))) /
          dsp_spectra_sum (spectra, spectra->x, band);
      sums.all += sqrt (powers.all * gain);
      sums.signal += sqrt (powers.signal * gain);
      sums.lowest += sqrt (powers.lowest * gain);
      sums.highest += sqrt (powers.highest * gain);
    }
    found.bands.db[i] = dsp_db (sums.all * sums.all);
    found.signal.db[i] = dsp_db (sums.signal * sums.signal);
    found.lowest.db[i] = dsp_db (sums.lowest * sums.lowest);
    found.highest.db[i] = dsp_db (sums.highest * sums.highest);
  }
  return found;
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

static gboolean
find_path (const P1140Input *input, const P1140Channel *measured, P1140Pauses pauses,
    MeasuredPath *path, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input);

  path->alignment = p1140_align (reference, measured);
  if (!path->alignment.related && input->settings.assume_alive)
    p1140_check_follows (FALSE, result);
  else if (!p1140_require_following (reference, measured, &path->alignment, result))
    return FALSE;
  if (!check_length (reference, measured, &path->alignment, result))
    return FALSE;
  path->spectra = p1140_path_spectra (reference, measured, &path->alignment, NULL);
  path->noise = p1140_pause_noise (reference, measured, &path->alignment, pauses);
  path->duration_s =
      p1140_span_s (reference, p1140_shared_span (reference, measured, &path->alignment));
  return TRUE;
}

gboolean
p1140_measure_sensitivity (
    const P1140Input *input, P1140Pauses pauses, P1140Sensitivity *sensitivity, P1140Result *result)
{
  const P1140Channel *channels = input->recording.channels;
  MeasuredPath paths[P1140_N_MEASURING_SLOTS] = { 0 };

  if (!p1140_require_stimulus (input, SHORTEST_S, result))
    return FALSE;
  for (P1140Slot slot = P1140_MEASURED; slot < P1140_N_MEASURING_SLOTS && channels[slot].memo;
       slot++)
    if (!find_path (input, &channels[slot], pauses, &paths[slot], result))
      return FALSE;
  if (channels[P1140_RIGHT_EAR].memo)
    p1140_note_equalisation (&channels[P1140_RIGHT_EAR], result);
  p1140_detail (result, "delay-ms", 1000 * paths[P1140_MEASURED].alignment.lag_s);
  p1140_detail (result, "drift-ppm", 1e6 * paths[P1140_MEASURED].alignment.drift);
  p1140_check_level (input, P1140_REFERENCE, p1140_nominal_level_db (input, P1140_REFERENCE),
      P1140_USUAL_PAUSE_FACTOR, result);
  *sensitivity = sensitivity_of (input, paths, separate_noise);
  return TRUE;
}

double
p1140_rlr_db (const P79Bands *sensitivity)
{
  return p79_rating_db (sensitivity, &p79_receive) - TWO_EAR_CORRECTION_DB;
}

double
p1140_rating_db (const P1140Rating *rating, const P79Bands *sensitivity)
{
  return rating->weights == &p79_receive ? p1140_rlr_db (sensitivity)
                                         : p79_rating_db (sensitivity, rating->weights);
}

/* The rating of what a fixed path from the reference explains. Noise that a gate lets through with
 * the speech is in no pause, but it is not in that either. */
static double
explained_rating_db (const P1140Input *input, const P1140Rating *rating)
{
  const P1140Channel *channels = input->recording.channels, *reference = p1140_reference (input);
  MeasuredPath paths[P1140_N_MEASURING_SLOTS] = { 0 };

  for (P1140Slot slot = P1140_MEASURED; slot < P1140_N_MEASURING_SLOTS && channels[slot].memo;
       slot++) {
    const DspAlignment alignment = p1140_align (reference, &channels[slot]);
    paths[slot].spectra = p1140_coherent_spectra (reference, &channels[slot], &alignment, NULL);
  }
  const P1140Sensitivity explained = sensitivity_of (input, paths, explained_only);
  return p1140_rating_db (rating, &explained.signal);
}

/* Draws @shown. FALSE if the stimulus left out too much. */
static gboolean
check_bands (const P1140Input *input, const P1140Sensitivity *sensitivity, const P79Bands *shown,
    const P79Bands *weights, P1140Result *result)
{
  P1140Curve *curve = p1140_add_curve (result, "Sensitivity", "Hz", sensitivity->unit);
  P79Bands flat, flat_where_excited;

  for (int i = 0; i < P79_BANDS; i++) {
    flat.db[i] = i < sensitivity->n_bands ? 0 : NAN;
    flat_where_excited.db[i] = 0 * sensitivity->bands.db[i];
    if (i < sensitivity->n_bands && !isnan (weights->db[i]))
      p1140_curve_add (curve, dsp_band_nominal_hz (i + 1), shown->db[i], NAN, NAN);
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
  return TRUE;
}

gboolean
p1140_judge_rating (const P1140Input *input, const P1140Sensitivity *sensitivity,
    const P1140Rating *rating, P1140Result *result)
{
  const double with_noise_db = p1140_rating_db (rating, &sensitivity->bands);
  const double effect_db = p1140_rating_db (rating, &sensitivity->signal) - with_noise_db;
  const P79Bands *shown = effect_db > NEGLIGIBLE_DB ? &sensitivity->signal : &sensitivity->bands;
  P1140Bounded figure = { p1140_rating_db (rating, shown),
    p1140_rating_db (rating, &sensitivity->highest),
    p1140_rating_db (rating, &sensitivity->lowest) };

  if (!check_bands (input, sensitivity, shown, rating->weights, result))
    return FALSE;
  if (figure.worst <= rating->limit.max && figure.worst > rating->limit.max - SAFE_MARGIN_DB)
    figure.worst = MAX (figure.worst, explained_rating_db (input, rating) - UNEXPLAINED_DB);
  p1140_check_bounded (
      result, p1140_calibrated_force (input, TRUE, result), rating->name, figure, rating->limit);
  if (effect_db > NEGLIGIBLE_DB) {
    p1140_warn (result, "noise-removed",
        "With the noise of the pauses left in, the rating would read %.1f dB.", with_noise_db);
    p1140_detail (result, "rating-with-noise-db", with_noise_db);
  }
  if (result->value < (rating->weights == &p79_receive ? LOWEST_RLR_DB : LOWEST_SLR_DB))
    p1140_withhold (result, "implausible",
        "No unit is as loud as a rating of %.0f dB. Check the scales, and that the samples are "
        "not in integer units.",
        result->value);
  return TRUE;
}
