/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 6.2 and B.5: how well loudspeakers reproduce a recorded background noise at its microphones. */
#include "sound-field.h"

#include "conditions.h"
#include "path.h"

#include <gst/dsp/level.h>
#include <gst/dsp/peak.h>
#include <gst/dsp/response.h>
#include <gst/dsp/weighting.h>

#define LEVEL_TOLERANCE_DB 1.0
/* Against the original's A-weighted level. Below the first, a band of it is empty. 6.10 allows a
 * lab as much noise of its own as the second, under the usual 70 dB SPL(A). */
#define EMPTY_BAND_DB (-90.0)
#define LAB_NOISE_DB (-40.0)
/* A noise begins and ends where it is within this of its loud parts. */
#define NOISE_RANGE_DB 30.0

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
static const Tolerance annex_mean_spectrum = { "B.5 mean spectrum, 50 Hz to 20 kHz", 50, 20000, 3 };
static const Tolerance annex_coherence = { "B.5 coherence, 100 Hz to 1 kHz", 100, 1000, 0.9 };
/* The band of 1.6 kHz begins below 1.5 kHz, but its centre is above. */
static const Tolerance annex_phases[] = {
  { "B.5 phase, 100 Hz to 1 kHz", 100, 1000, 10 },
  { "B.5 phase, 1 to 1.5 kHz", 1250, 1500, 30 },
};

/* At one microphone, or over all. NAN in a band that cannot be tested. */
typedef struct {
  double level_db; /* the furthest from 0 */
  double spectrum_db[P1140_FIELD_BANDS]; /* the same */
  double mean_spectrum_db[P1140_FIELD_BANDS];
  double complex coherence[P1140_FIELD_BANDS]; /* the mean */
} Deviations;

static double
nominal_hz (int index)
{
  return dsp_band_nominal_hz (P1140_FIELD_FIRST_BAND + index);
}

/* @whole with one microphone and its original as the only channels. */
static P1140Input
take_microphone (const P1140Input *whole, guint microphone)
{
  P1140Input one = { .test = whole->test, .settings = whole->settings };
  P1140Channel *channels = one.recording.channels;

  channels[P1140_MEASURED] = whole->recording.channels[p1140_microphone_slot (microphone)];
  channels[P1140_REFERENCE] =
      microphone ? whole->further_originals[microphone - 1] : *p1140_reference (whole);
  /* It is an earlier recording, even where it has been put beside the new one. */
  channels[P1140_REFERENCE].separate = TRUE;
  return one;
}

/* The one lag of all microphones, to a fraction of a sample; the phases are what is left without
 * it. A lag for each would hide the errors between them. */
static double
common_lag_s (const P1140Input *microphones, guint count, const DspAlignment *alignment)
{
  const DspSignal signal = p1140_measured (microphones)->signal;
  const gsize size = p1140_frame_size (signal);
  const gssize middle = (gssize) size / 2, reach = dsp_signal_count (signal, 0.002);
  const DspRange range = { 100, 3500 };
  g_autofree float *sum = g_new0 (float, size);
  double lag_s = 0;

  for (const P1140Input *one = microphones; one < microphones + count; one++) {
    const P1140Channel *original = p1140_reference (one), *played = p1140_measured (one);
    dsp_fft_auto float *impulse =
        dsp_response_impulse (p1140_path_spectra (original, played, alignment, &lag_s), &range);
    const double gain = sqrt (dsp_power (played->scale_db - original->scale_db));

    for (gsize i = 0; i < size; i++)
      sum[i] += (float) gain * impulse[i];
  }
  const DspPeak peak = dsp_peak_find (sum, size, (DspSpan){ middle - reach, middle + reach });
  return lag_s + (peak.value != 0 ? (peak.position - (double) middle) / signal.rate_hz : 0);
}

/* @lag_s is what the cross spectrum still holds of the common lag. */
static Deviations
compare (const P1140Input *one, const DspSpectra *spectra, double lag_s)
{
  const P1140Channel *original = p1140_reference (one), *played = p1140_measured (one);
  const double top_hz = MIN (original->bandwidth_hz, played->bandwidth_hz);
  const double gain = dsp_power (played->scale_db - original->scale_db);
  double x_weighted = 0, y_weighted = 0;
  Deviations found;

  for (gsize i = 1; i < spectra->n_bins && (double) i * spectra->bin_hz < top_hz; i++) {
    const double weight = dsp_power (dsp_weighting_a_db ((double) i * spectra->bin_hz));
    x_weighted += weight * spectra->x[i];
    y_weighted += weight * spectra->y[i];
  }
  found.level_db = dsp_db (gain * y_weighted) - dsp_db (x_weighted);

  for (int i = 0; i < P1140_FIELD_BANDS; i++) {
    const double centre_hz = dsp_band_centre_hz (P1140_FIELD_FIRST_BAND + i);
    DspRange band = dsp_third_octave (centre_hz);
    band.high_hz = MIN (band.high_hz, top_hz);
    const double x = dsp_spectra_sum (spectra, spectra->x, band);
    const double y = dsp_spectra_sum (spectra, spectra->y, band);
    const double complex cross =
        dsp_spectra_sum_cross (spectra, band) * cexp (2 * G_PI * I * centre_hz * lag_s);
    const double excess_db = dsp_db (gain * y) - dsp_db (x);
    const gboolean is_lab_noise =
        excess_db > basic_spectrum.tolerance && y < y_weighted * dsp_power (LAB_NOISE_DB);
    const double unknown = x > x_weighted * dsp_power (EMPTY_BAND_DB) && !is_lab_noise ? 0 : NAN;

    found.spectrum_db[i] = found.mean_spectrum_db[i] = excess_db + unknown;
    found.coherence[i] = cross / sqrt (x * y + 1e-60) + unknown;
  }
  return found;
}

static DspSignal
noise_of (const P1140Channel *channel)
{
  const DspScan *scan = p1140_activity (channel);
  const DspSpan span = dsp_scan_core (scan, dsp_scan_all (scan), NOISE_RANGE_DB);

  return dsp_signal_slice (channel->signal, span.first, span.end);
}

/* 6.2 asks for the original's spectrum, not for its waveform. Each noise counts over its own time.
 */
static Deviations
compare_unaligned (const P1140Input *one)
{
  const DspSignal x = noise_of (p1140_reference (one)), y = noise_of (p1140_measured (one));
  const gsize size = p1140_frame_size (x);
  g_autoptr (DspSpectra) spectra = dsp_spectra_even (x, x, 0, 0, size);
  g_autoptr (DspSpectra) heard = dsp_spectra_even (y, DSP_NO_SIGNAL, 0, 0, size);

  for (gsize i = 0; i < spectra->n_bins; i++) {
    spectra->y[i] = heard->x[i];
    spectra->cross[i] = NAN;
  }
  return compare (one, spectra, 0);
}

static Deviations
compare_aligned (const P1140Input *one, const DspAlignment *alignment)
{
  double whole_lag_s;
  const DspSpectra *spectra =
      p1140_path_spectra (p1140_reference (one), p1140_measured (one), alignment, &whole_lag_s);

  return compare (one, spectra, alignment->lag_s - whole_lag_s);
}

static double
further_from (double ideal, double a, double b)
{
  return isnan (a) || fabs (b - ideal) > fabs (a - ideal) ? b : a;
}

/* B.5 averages over the microphones. The coherences are averaged as complex numbers, so that phase
 * errors of opposite sign cost magnitude, and do not just cancel. */
static Deviations
combine (const Deviations *each, guint count)
{
  Deviations all = each[0];

  for (guint k = 1; k < count; k++)
    all.level_db = further_from (0, all.level_db, each[k].level_db);
  for (int i = 0; i < P1140_FIELD_BANDS; i++) {
    double complex coherence = 0;
    double sum_db = 0, tested = 0;

    for (const Deviations *one = each; one < each + count; one++) {
      if (isnan (one->spectrum_db[i]))
        continue;
      all.spectrum_db[i] = further_from (0, all.spectrum_db[i], one->spectrum_db[i]);
      sum_db += one->spectrum_db[i];
      coherence += one->coherence[i];
      tested++;
    }
    all.mean_spectrum_db[i] = tested > 0 ? sum_db / tested : NAN;
    all.coherence[i] = tested > 0 ? coherence / tested : NAN;
  }
  return all;
}

/* The value in @range that is furthest from @ideal; NAN if there is none. */
static double
worst_in (const Tolerance *range, const double *values, double ideal, P1140Force force,
    P1140Result *result)
{
  double worst = NAN;

  for (int i = 0; i < P1140_FIELD_BANDS; i++) {
    if (nominal_hz (i) < range->low_hz || nominal_hz (i) > range->high_hz)
      continue;
    if (isnan (values[i]) && force == P1140_SHALL)
      p1140_warn (result, "bands-not-excited",
          "The rate or the original noise does not reach %g Hz, so that band is not tested.",
          nominal_hz (i));
    worst = further_from (ideal, worst, values[i]);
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
draw (const char *name, const char *unit, const double *values, const Tolerance *ranges,
    gsize n_ranges, P1140Result *result)
{
  P1140Curve *curve = p1140_add_curve (result, name, "Hz", unit);

  for (int i = 0; i < P1140_FIELD_BANDS; i++) {
    const double limit = tolerance_at (ranges, n_ranges, nominal_hz (i));
    const gboolean is_least = ranges == &annex_coherence;

    p1140_curve_add (
        curve, nominal_hz (i), values[i], is_least ? limit : -limit, is_least ? NAN : limit);
  }
}

/* B.5 3). Gives the room that is left. */
static double
check_annex_spectra (
    const Deviations *found, gboolean is_whole_set, P1140Force force, P1140Result *result)
{
  double room_db = INFINITY;

  for (gsize i = 0; i < G_N_ELEMENTS (annex_spectra); i++)
    room_db =
        fmin (room_db, check_range (&annex_spectra[i], found->spectrum_db, "dB", force, result));
  if (!is_whole_set)
    return room_db;
  draw (
      "Mean over the microphones", "dB", found->mean_spectrum_db, &annex_mean_spectrum, 1, result);
  return fmin (
      room_db, check_range (&annex_mean_spectrum, found->mean_spectrum_db, "dB", force, result));
}

/* B.5 2). Gives whether it holds. */
static gboolean
check_waveform (const Deviations *found, P1140Force force, P1140Result *result)
{
  double magnitudes[P1140_FIELD_BANDS], degrees[P1140_FIELD_BANDS];

  for (int i = 0; i < P1140_FIELD_BANDS; i++) {
    magnitudes[i] = cabs (found->coherence[i]);
    degrees[i] = carg (found->coherence[i]) * 180 / G_PI;
  }
  const double least = worst_in (&annex_coherence, magnitudes, 1, force, result);
  gboolean holds = least > annex_coherence.tolerance;

  p1140_check (
      result, force, annex_coherence.name, least, "", P1140_ABOVE (annex_coherence.tolerance));
  for (gsize i = 0; i < G_N_ELEMENTS (annex_phases); i++)
    holds &= check_range (&annex_phases[i], degrees, "degrees", force, result) >= 0;
  draw ("Coherence", "magnitude", magnitudes, &annex_coherence, 1, result);
  draw ("Phase of the coherence", "degrees", degrees, annex_phases, G_N_ELEMENTS (annex_phases),
      result);
  return holds;
}

static void
judge (const P1140Settings *settings, const Deviations *found, gboolean is_aligned,
    P1140Force force, P1140Result *result)
{
  const gboolean annex_b = settings->annex_b, is_whole_set = settings->microphones > 0;

  p1140_check (result, force, "A-weighted level", found->level_db, "dB",
      P1140_WITHIN (0, LEVEL_TOLERANCE_DB));
  double room_db = fmin (LEVEL_TOLERANCE_DB - fabs (found->level_db),
      check_range (&basic_spectrum, found->spectrum_db, "dB", force, result));
  draw ("Reproduced less original", "dB", found->spectrum_db,
      annex_b ? annex_spectra : &basic_spectrum, annex_b ? G_N_ELEMENTS (annex_spectra) : 1,
      result);

  if (annex_b) {
    room_db = fmin (room_db, check_annex_spectra (found, is_whole_set, force, result));
    if (!check_waveform (found, is_whole_set ? P1140_SHALL : P1140_SHOULD, result) && !is_whole_set)
      p1140_withhold (result, "microphone-mean-unknown",
          "Coherence or phase is outside B.5's limits at this microphone, but those are for the "
          "mean over all. Measure them together, and set microphones to their number.");
  } else if (!is_whole_set) {
    check_annex_spectra (found, FALSE, P1140_SHOULD, result);
    if (is_aligned)
      check_waveform (found, P1140_SHOULD, result);
  }
  p1140_set_value (result, room_db, "dB");
}

/* Leaves @alignment unrelated for another waveform, where that is allowed. */
static gboolean
align (const P1140Input *one, DspAlignment *alignment, P1140Result *result)
{
  const P1140Channel *original = p1140_reference (one), *played = p1140_measured (one);

  *alignment = p1140_align (original, played);
  if (alignment->related || one->settings.annex_b)
    return p1140_require_following (original, played, alignment, result) &&
        p1140_require_steady (alignment, original, played, result);
  return dsp_signal_duration_s (noise_of (played)) >= P1140_FIELD_SHORTEST_S ||
      p1140_invalid (result, "too-short",
          "Too short: the noise on %s lasts %.2f s, and this test needs %g s or more. Record all "
          "of it.",
          played->name, dsp_signal_duration_s (noise_of (played)), P1140_FIELD_SHORTEST_S);
}

static void
analyse (const P1140Input *input, P1140Result *result)
{
  const guint count = MAX (input->settings.microphones, 1);
  g_autofree P1140Input *microphones = g_new (P1140Input, count);
  Deviations each[P1140_MAX_MICROPHONES] = { { 0 } };
  P1140Force force = P1140_SHALL;
  DspAlignment alignment;

  for (guint k = 0; k < count; k++) {
    P1140Input *one = &microphones[k];

    *one = take_microphone (input, k);
    if ((k > 0 && !p1140_check_recording (one, &one->recording, result)) ||
        !p1140_require_stimulus (one, P1140_FIELD_SHORTEST_S, result))
      return;
    if (p1140_calibrated_force (one, TRUE, result) == P1140_SHOULD)
      force = P1140_SHOULD;
  }
  if (!align (microphones, &alignment, result))
    return;
  if (alignment.related)
    alignment.lag_s = common_lag_s (microphones, count, &alignment);
  for (guint k = 0; k < count; k++)
    each[k] = alignment.related ? compare_aligned (&microphones[k], &alignment)
                                : compare_unaligned (&microphones[k]);

  const Deviations found = combine (each, count);
  judge (&input->settings, &found, alignment.related, force, result);
}

const P1140Test p1140_test_sound_field = {
  .name = "sound-field",
  .title = "Reproduction of background noise",
  .clause = "6.2",
  .points = { P1140_POINT_CABIN, P1140_POINT_CABIN },
  .analyse = analyse,
};
