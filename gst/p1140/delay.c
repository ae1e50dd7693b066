/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.2 and Annex A: delay, at the peak of the cross-correlation. The whole range of lags is searched
 * at the coarse rate, and the peak's surroundings at the full one. */
#include "conditions.h"
#include "path.h"

#include <gst/dsp/level.h>
#include <gst/dsp/peak.h>
#include <gst/dsp/response.h>

/* 8.2.1, note 3 */
#define IMPLEMENTATION_DELAY_MS 70.0

#define SHORTEST_STIMULUS_S 0.2
#define SYSTEM_DELAY_DOUBT_MS 0.1
#define SURVEY_S 14.0
#define FINE_REACH_S 0.03
/* Further than this from the peak, the frames' edges would tilt the correlation. */
#define REALIGN_S 0.005
/* Peaks closer than this are one path's ringing. */
#define SAME_PATH_S 0.005
#define SHORTEST_REPEAT_S 0.1
#define AS_GOOD_DB (-0.5)
#define FURTHEST_PATH_S 1.0
#define WEAKEST_PATH_DB (-30.0)
/* The coarse peak may lie this far beyond the range that the fine one is in. */
#define RANGE_SLACK_S 0.001
/* A drift that adds up to less than this is a constant delay. */
#define SMALLEST_VARIATION_S 0.001
/* With more than this lost at the signal's start or end, the largest delay may lie there. */
#define LONGEST_LOSS_S 0.35

/* A series against lag, as response.h gives them. */
typedef struct {
  float *values;
  gsize size;
  double middle_s; /* the lag at size / 2 */
  double rate_hz;
} Lags;

typedef struct {
  double lag_s;
  double value;
} Path;

typedef struct {
  double from_s;
  double to_s;
} Range;

static void
lags_clear (Lags *lags)
{
  dsp_fft_free (lags->values);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Lags, lags_clear)

/* Only the middle half is used: further out, the frames overlap too little. */
static DspSpan
lags_span (const Lags *lags, Range range)
{
  const double middle = (double) lags->size / 2;
  const double first = middle + (range.from_s - lags->middle_s) * lags->rate_hz;
  const double last = middle + (range.to_s - lags->middle_s) * lags->rate_hz;

  return (DspSpan){ lround (CLAMP (first, middle / 2, 1.5 * middle)),
    lround (CLAMP (last, middle / 2, 1.5 * middle)) + 1 };
}

static Path
strongest (const Lags *lags, Range range)
{
  const DspPeak peak = dsp_peak_find (lags->values, lags->size, lags_span (lags, range));

  return (Path){ lags->middle_s + (peak.position - (double) lags->size / 2) / lags->rate_hz,
    peak.value };
}

static const Range everywhere = { -INFINITY, INFINITY };

static Path
strongest_near (const Lags *lags, double lag_s, double distance_s)
{
  return strongest (lags, (Range){ lag_s - distance_s, lag_s + distance_s });
}

/* The strongest in @range that is at least @distance_s from @lag_s. */
static Path
strongest_apart (const Lags *lags, Range range, double lag_s, double distance_s)
{
  const Path before = strongest (lags, (Range){ range.from_s, lag_s - distance_s });
  const Path after = strongest (lags, (Range){ lag_s + distance_s, range.to_s });

  return fabs (before.value) > fabs (after.value) ? before : after;
}

static double
relative_db (Path path, Path other)
{
  return dsp_db (path.value * path.value) - dsp_db (other.value * other.value);
}

typedef struct {
  Lags correlation;
  Lags impulse; /* the paths themselves, without the stimulus's side lobes and repeats */
  Path best; /* of the correlation */
  double doubt_s; /* how far from it the peak at the full rate may be */
} Survey;

static void
survey_clear (Survey *survey)
{
  lags_clear (&survey->correlation);
  lags_clear (&survey->impulse);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Survey, survey_clear)

/* What is left of a periodic stimulus's repeats must not pass for other paths. */
static void
erase_repeats (Survey *survey, DspSpectra *spectra)
{
  const Lags *impulse = &survey->impulse;
  const gssize size = (gssize) impulse->size, reach = lround (SAME_PATH_S * impulse->rate_hz);
  const gssize shift = lround ((survey->best.lag_s - impulse->middle_s) * impulse->rate_hz);

  for (gsize i = 0; i < spectra->n_bins; i++)
    spectra->cross[i] = spectra->x[i];
  dsp_fft_auto float *likeness = dsp_response_correlation (spectra);
  for (gssize i = 0; i < size; i++) {
    if (ABS (i - size / 2) < SHORTEST_REPEAT_S * impulse->rate_hz ||
        fabsf (likeness[i]) < 0.25F * likeness[size / 2])
      continue;
    for (gssize k = MAX (i + shift - reach, 0); k < MIN (i + shift + reach, size); k++)
      impulse->values[k] = 0;
  }
}

static gboolean
stands_out (const Lags *impulse, Path path)
{
  const DspSpan near = lags_span (impulse, (Range){ path.lag_s - 0.25, path.lag_s + 0.25 });
  const gsize count = (gsize) (near.end - near.first);
  const double spread = dsp_percentile (impulse->values + near.first, count, 84) -
      dsp_percentile (impulse->values + near.first, count, 50);

  return fabs (path.value) > 8 * spread;
}

/* The correlation's highest peak, unless the alignment knows better: other speech on the measured
 * channel may match higher by chance, and a repeat of the stimulus may match as well. */
static void
choose_best (Survey *survey, const DspAlignment *alignment)
{
  const Path highest = strongest (&survey->correlation, everywhere);
  const Path aligned = strongest_near (&survey->correlation, alignment->lag_s, FINE_REACH_S);
  const double distance_s = fabs (highest.lag_s - alignment->lag_s);

  survey->best = highest;
  survey->doubt_s = FINE_REACH_S;
  if (distance_s > SHORTEST_REPEAT_S && relative_db (aligned, highest) > AS_GOOD_DB)
    survey->best = aligned;
  if (distance_s > FINE_REACH_S &&
      !stands_out (
          &survey->impulse, strongest_near (&survey->impulse, highest.lag_s, FINE_REACH_S))) {
    survey->doubt_s = SAME_PATH_S / 2;
    survey->best = strongest_near (&survey->correlation, alignment->lag_s, survey->doubt_s);
  }
}

static gboolean
varies (const DspAlignment *alignment)
{
  const DspLagRange range = dsp_alignment_range (alignment, TRUE);

  return dsp_alignment_steps (alignment) ||
      range.highest_s - range.lowest_s >= SMALLEST_VARIATION_S;
}

static Survey
take_survey (const P1140Input *input, const DspAlignment *alignment)
{
  const P1140Channel *reference = p1140_reference (input);
  /* A delay that varies has many peaks, so it is first made that of its longest piece. */
  const gboolean steadied = varies (alignment);
  const P1140Channel measured = steadied
      ? p1140_aligned_channel (reference, p1140_measured (input), alignment)
      : *p1140_measured (input);
  const DspCoarse *x = p1140_coarse (reference, alignment->band);
  const DspCoarse *y = p1140_coarse (&measured, alignment->band);
  const double lag = steadied ? 0 : round (alignment->lag_s * x->rate_hz);
  const double middle_s = steadied ? alignment->lag_s : lag / x->rate_hz;
  const gsize size = dsp_fft_quick_size ((gsize) (SURVEY_S * x->rate_hz));
  g_autoptr (DspSpectra) spectra = dsp_spectra_even (x->signal, y->signal, lag, 0, size);

  Survey survey = {
    { dsp_response_correlation (spectra), size, middle_s, x->rate_hz },
    { dsp_response_impulse (spectra, &x->range), size, middle_s, x->rate_hz },
  };

  choose_best (&survey, alignment);
  erase_repeats (&survey, spectra);
  return survey;
}

/* Whether a peak of the impulse response is a path, and not noise or another path's skirt. A real
 * one shows in the correlation too. */
static gboolean
is_real (const Survey *survey, Path path)
{
  const double height_db = relative_db (path, strongest (&survey->impulse, everywhere));
  const Path plain = strongest_near (&survey->correlation, path.lag_s, SAME_PATH_S);

  return stands_out (&survey->impulse, path) && height_db > WEAKEST_PATH_DB &&
      relative_db (plain, survey->best) > height_db - 20;
}

/* The peak at the full rate, in @range and within @reach_s of @near_s. With @alone, paths outside
 * the range are taken out first, since their side lobes would pull it. */
static Path
refine (const P1140Input *input, DspAlignment alignment, double near_s, double reach_s, Range range,
    gboolean alone, double *coefficient)
{
  const Range close = { MAX (range.from_s, near_s - reach_s), MIN (range.to_s, near_s + reach_s) };
  double middle_s;

  if (fabs (near_s - alignment.lag_s) > REALIGN_S)
    alignment.lag_s = near_s;
  const DspSpectra *spectra = (varies (&alignment) ? p1140_coherent_spectra : p1140_path_spectra) (
      p1140_reference (input), p1140_measured (input), &alignment, &middle_s);
  g_auto (Lags) lags = { NULL, spectra->size, middle_s, p1140_measured (input)->signal.rate_hz };

  lags.values = alone ? dsp_response_partial_correlation (spectra, lags_span (&lags, close))
                      : dsp_response_correlation (spectra);
  const Path path = strongest (&lags, close);
  *coefficient = fabs (path.value) / 2 /
      sqrt (dsp_sum (spectra->x, spectra->n_bins) * dsp_sum (spectra->y, spectra->n_bins));
  return path;
}

static void
describe_other_peaks (const Survey *survey, Path path, double offset_s, P1140Result *result)
{
  const Path own = strongest_near (&survey->impulse, path.lag_s, SAME_PATH_S);
  const Range possible = { MIN (-offset_s, path.lag_s) - RANGE_SLACK_S,
    path.lag_s + FURTHEST_PATH_S };
  const Path next = strongest_apart (&survey->impulse, possible, path.lag_s, SAME_PATH_S);
  const Path repeat =
      strongest_apart (&survey->correlation, possible, path.lag_s, SHORTEST_REPEAT_S);
  const double next_ms = 1000 * (next.lag_s + offset_s), next_db = relative_db (next, own);

  p1140_detail (result, "second-peak-ms", next_ms);
  p1140_detail (result, "second-peak-db", next_db);
  if (next_db > -20 && is_real (survey, next) && fabs (next.lag_s - path.lag_s) > 0.02)
    p1140_warn (result, "second-peak",
        "Another path peaks at %.2f ms, %+.1f dB against this one. If one is a leak past the unit, "
        "choose the other with min-delay-ms or max-delay-ms.",
        next_ms, next_db);
  else if (relative_db (repeat, survey->best) > AS_GOOD_DB &&
      fabs (path.lag_s - survey->best.lag_s) < FINE_REACH_S)
    p1140_warn (result, "ambiguous-peak",
        "The stimulus repeats, and matches almost as well at %.1f ms. Use the composite source "
        "signal with its long noise part, or speech.",
        1000 * (repeat.lag_s + offset_s));
}

static void
draw (const Lags *correlation, Path path, double offset_s, P1140Result *result)
{
  const Path highest = strongest (correlation, everywhere);
  const double from_s =
      MAX (MIN (path.lag_s, highest.lag_s) - 0.25, MIN (-offset_s, path.lag_s) - 0.02);
  const DspSpan span = lags_span (correlation, (Range){ from_s, path.lag_s + 0.15 });
  const gsize count = (gsize) (span.end - span.first);
  g_autofree float *values = g_new (float, count);
  const double first_s = correlation->middle_s +
      ((double) span.first - (double) correlation->size / 2) / correlation->rate_hz;

  for (gsize i = 0; i < count; i++)
    values[i] = (float) (correlation->values[span.first + (gssize) i] / fabs (highest.value));
  p1140_curve_add_series (p1140_add_curve (result, "Cross-correlation", "ms", "of the peak"),
      1000 * (first_s + offset_s), 1000 / correlation->rate_hz, values, count, P1140_AT_MOST (NAN));
}

static gboolean
check_time_base (const P1140Input *input, P1140Result *result)
{
  if (!p1140_reference (input)->separate)
    return TRUE;
  if (input->live)
    return p1140_invalid (result, "no-captured-reference",
        "Delay needs a captured reference channel: a live capture does not start with the file. "
        "Loop the test signal back to an input, and unset reference-location.");
  p1140_warn (result, "no-captured-reference",
      "The reference is a separate file. The figure is a delay only if both recordings start at "
      "the same instant.");
  return TRUE;
}

static gboolean
is_within (Range range, double lag_s, double slack_s)
{
  return lag_s >= range.from_s - slack_s && lag_s <= range.to_s + slack_s;
}

/* The peak in the user's range; its value is 0 if there is none but side lobes. */
static Path
find_path (const P1140Input *input, const DspAlignment *alignment, const Survey *survey,
    Range range, double *coefficient)
{
  const double best_s = survey->best.lag_s;
  const Path none = { 0, 0 };

  if (is_within (range, best_s, RANGE_SLACK_S)) {
    const Path path =
        refine (input, *alignment, best_s, survey->doubt_s, range, FALSE, coefficient);
    return is_within (range, best_s, 0) || fabs (path.lag_s - best_s) < RANGE_SLACK_S / 4 ? path
                                                                                          : none;
  }
  const Path weaker = strongest (&survey->impulse, range);
  if (!is_real (survey, weaker) || best_s < -input->start_s - RANGE_SLACK_S)
    return none;
  const Path path =
      refine (input, *alignment, weaker.lag_s, FINE_REACH_S, range, TRUE, coefficient);
  return dsp_db (*coefficient * *coefficient) > WEAKEST_PATH_DB - 5 ? path : none;
}

/* Reports a delay that varies, and gives how far its largest is above that of the path. */
static double
describe_variation (
    const P1140Input *input, const DspAlignment *alignment, double path_ms, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input);
  const DspLagRange range = dsp_alignment_range (alignment, TRUE);
  const double start_s = reference->separate ? 0 : input->start_s;

  if (alignment->lost_s > LONGEST_LOSS_S &&
      (alignment->lost_at_s < alignment->pieces[0].from_s ||
          alignment->lost_at_s >= alignment->pieces[alignment->n_pieces - 1].to_s - 1e-3))
    p1140_withhold (result, "signal-lost",
        "For %.1f s, from about %.1f s into the reference, the delay could not be followed, and "
        "may be larger. Record again.",
        alignment->lost_s, alignment->lost_at_s);
  if (!varies (alignment))
    return 0;

  P1140Curve *curve = p1140_add_curve (result, "Delay against time", "s", "ms");
  for (guint i = 0; i < alignment->n_pieces; i++) {
    const DspPiece *piece = &alignment->pieces[i];
    const double ends_s[] = { piece->from_s, piece->to_s - 1e-3 };
    for (gsize k = 0; k < G_N_ELEMENTS (ends_s); k++)
      p1140_curve_add (curve, start_s + ends_s[k],
          path_ms + 1000 * (dsp_alignment_lag_s (alignment, ends_s[k]) - alignment->lag_s), NAN,
          NAN);
  }
  p1140_drop_warning (result, "delay-varies");
  p1140_warn (result, "delay-varies",
      "The delay varies from %.1f to %.1f ms. The figure is the largest.",
      path_ms + 1000 * range.lowest_s, path_ms + 1000 * range.highest_s);
  p1140_detail (result, "lowest-delay-ms", path_ms + 1000 * range.lowest_s);
  return 1000 * range.highest_s;
}

static gboolean
measure_delay (const P1140Input *input, P1140Result *result)
{
  const P1140Settings *settings = &input->settings;
  /* A reference file starts with the stream, not with the window. */
  const double offset_s = p1140_reference (input)->separate ? input->start_s : 0;
  const Range range = { settings->min_delay_ms / 1000 - offset_s,
    settings->max_delay_ms / 1000 - offset_s };
  DspAlignment alignment;
  double coefficient = 0;
  P1140Channel reference = *p1140_reference (input);

  /* A negative min-delay-ms says that the reference may come second. */
  reference.separate |= settings->min_delay_ms < 0;
  if (!check_time_base (input, result) ||
      !p1140_require_stimulus (input, SHORTEST_STIMULUS_S, result) ||
      !p1140_require_following (&reference, p1140_measured (input), &alignment, result))
    return FALSE;

  g_auto (Survey) survey = take_survey (input, &alignment);
  const double best_ms = 1000 * (survey.best.lag_s + offset_s);
  const Path path = find_path (input, &alignment, &survey, range, &coefficient);
  if (path.value == 0)
    return p1140_invalid (result, "out-of-range",
        "The only match is at %.1f ms, which is not between min-delay-ms and max-delay-ms. Widen "
        "that range.",
        best_ms);

  const double path_ms = 1000 * (path.lag_s + offset_s);
  const double total_ms =
      path_ms + describe_variation (input, &alignment, path_ms - settings->system_delay_ms, result);
  if (settings->system_delay_ms > MAX (total_ms, 0) + SYSTEM_DELAY_DOUBT_MS)
    return p1140_invalid (result, "out-of-range",
        "The whole delay is %.2f ms, which is less than system-delay-ms (%.2f). Correct that, or "
        "set min-delay-ms if the peak is a leak.",
        total_ms, settings->system_delay_ms);
  if (fabs (total_ms) < 1)
    p1140_warn (result, "no-delay",
        "No unit is this quick. The peak may be a leak between the channels: set min-delay-ms.");

  p1140_set_value (result, total_ms - settings->system_delay_ms, "ms");
  p1140_detail (result, "total-delay-ms", total_ms);
  p1140_detail_text (result, "polarity", path.value < 0 ? "inverted" : "normal");
  p1140_detail (result, "correlation", coefficient);
  p1140_detail (result, "drift-ppm", 1e6 * alignment.drift);
  describe_other_peaks (&survey, path, offset_s, result);
  p1140_check_level (input, P1140_REFERENCE, p1140_nominal_level_db (input, P1140_REFERENCE),
      P1140_USUAL_PAUSE_FACTOR, result);
  draw (&survey.correlation, path, offset_s, result);
  return TRUE;
}

/* 8.2.1 limits only the sum of the two directions, which the report makes. */
static void
analyse_one_way (const P1140Input *input, P1140Result *result)
{
  measure_delay (input, result);
}

static void
analyse_round_trip (const P1140Input *input, P1140Result *result)
{
  if (!measure_delay (input, result))
    return;
  p1140_check (result, P1140_SHALL, "Round-trip delay", result->value, "ms",
      P1140_BELOW (P1140_ROUND_TRIP_LIMIT_MS));
  if (input->settings.access_delay_ms > 0)
    p1140_check (result, P1140_SHOULD, "Delay of the implementation",
        result->value - input->settings.access_delay_ms, "ms",
        P1140_AT_MOST (IMPLEMENTATION_DELAY_MS));
}

const P1140Test p1140_test_send_delay = {
  .name = "send",
  .title = "Send delay",
  .clause = "8.2.2",
  .points = { P1140_POINT_MRP, P1140_POINT_UPLINK },
  .analyse = analyse_one_way,
};

const P1140Test p1140_test_receive_delay = {
  .name = "receive",
  .title = "Receive delay",
  .clause = "8.2.3",
  .points = { P1140_POINT_DOWNLINK, P1140_POINT_INBOARD_EAR },
  .analyse = analyse_one_way,
};

const P1140Test p1140_test_round_trip = {
  .name = "round-trip",
  .title = "Round-trip delay (Annex A)",
  .clause = "8.2.1",
  .points = { P1140_POINT_DOWNLINK, P1140_POINT_UPLINK },
  .analyse = analyse_round_trip,
};
