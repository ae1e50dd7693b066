/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.10.1 and 8.10.2: how much a talker is attenuated while the other end speaks too. */
#include "category.h"
#include "conditions.h"
#include "crosstalk.h"
#include "proof.h"
#include "trace.h"

#include <gst/dsp/level.h>
#include <gst/dsp/response.h>

static const P340Limits send_limits_db = { 3, 6, 9, 12 };
static const P340Limits receive_limits_db = { 3, 5, 8, 10 };
#define REQUIRED_TYPE P340_TYPE_2B

/* P.502 Appendix III. Unverified: these three figures are from memory. */
#define TIME_CONSTANT_S 0.005
#define LOW_PERCENTILE 20
#define HIGH_PERCENTILE 85

/* P.501's competing talker pauses for 0.9 s or more; the words take up to 0.7 s, the sentences 2 s
 * or more. The file is this much longer than from its first word to its last. */
#define SEGMENT_PAUSE_S 0.4
#define LONGEST_WORD_S 1.0
#define PAUSE_FACTOR 1.16
#define SHORTEST_SEGMENT_S 0.15
/* The level difference counts where the talker is within this much of the active speech level. */
#define ACTIVE_RANGE_DB 20.0
#define DEEPEST_LOSS_DB 100.0F
/* And where it is this far above what else is heard, so that a failing loss still shows. */
#define CLEAR_DB 12.0
/* Less than this under the talker, rumble is worth filtering out. */
#define RUMBLE_MATTERS_DB 40.0
/* A sound that is this far below the talker's others is none of theirs. */
#define FAINTEST_SEGMENT_DB (-15.0)
#define FEWEST_VALUES ((guint) (1000 * SHORTEST_SEGMENT_S / 2))
/* "The delay of the test arrangement shall be constant": it may step or drift by this much. */
#define LARGEST_STEP_S 0.002
#define LARGEST_DRIFT_S 0.02
/* The idle noise is the unit's own if it is this close to that in the baseline. */
#define SAME_NOISE_DB 4.0

/* Times are the talker's: those of the baseline's reference, which no far end disturbs. */
typedef struct {
  const P1140Input *input;
  const P1140Channel *talker;
  P1140Channel single; /* what the path makes of the talker alone */
  P1140Channel both; /* the same in double talk */
  DspAlignment to_single;
  DspAlignment to_double;
  double talker_floor_db;
  double single_floor_db;
  double clear_db; /* above this, the single talk's level is clear of interference */
} Comparison;

typedef struct {
  double range_db;
  double loss_db;
} Figures;

static double
worse_db (Figures figures)
{
  return MAX (figures.range_db, figures.loss_db);
}

/* Double talk less single talk, a value each millisecond. */
typedef struct {
  GArray *active; /* wherever the talker is active */
  GArray *clear; /* those that nothing else can have caused */
} Differences;

static Differences
differences_new (void)
{
  return (Differences){ g_array_new (FALSE, FALSE, sizeof (float)),
    g_array_new (FALSE, FALSE, sizeof (float)) };
}

static void
differences_clear (Differences *differences)
{
  g_clear_pointer (&differences->active, g_array_unref);
  g_clear_pointer (&differences->clear, g_array_unref);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Differences, differences_clear)

static double
percentile_of (const GArray *db, double percent)
{
  return dsp_percentile ((const float *) db->data, db->len, percent);
}

/* Too few values that are clear of interference make no percentiles. */
static gboolean
is_clear (const Differences *differences)
{
  return differences->clear->len >= MAX (FEWEST_VALUES, differences->active->len / 5);
}

/* The range alone reads 0 for a word that is held down throughout, hence the median too.
 * Interference only adds, so a loss that shows in spite of it is real. */
static Figures
figures_of (const Differences *differences)
{
  const GArray *clear = differences->clear;
  const double loss_db = -percentile_of (differences->active, 50);

  if (!is_clear (differences))
    return (Figures){ 0, loss_db };
  return (Figures){ percentile_of (clear, HIGH_PERCENTILE) - percentile_of (clear, LOW_PERCENTILE),
    MAX (loss_db, -percentile_of (clear, 50)) };
}

/* Adds the differences in @segment, and draws them. FALSE if a recording lacks a part of it. */
static gboolean
compare_segment (
    const Comparison *comparison, DspSpan segment, Differences *differences, P1140Curve *curve)
{
  const P1140Channel *talker = comparison->talker;
  const gssize first = segment.first, length = segment.end - first;
  const gssize in_double = dsp_alignment_map (&comparison->to_double, talker->signal, first);
  g_auto (P1140Trace) spoken = p1140_trace (talker->signal, first, length, TIME_CONSTANT_S, 0);
  g_auto (P1140Trace) single =
      p1140_trace (comparison->single.signal, first, length, TIME_CONSTANT_S, 0);
  g_auto (P1140Trace) both =
      p1140_trace (comparison->both.signal, first, length, TIME_CONSTANT_S, 0);
  const gsize plot_step = 20;
  gsize n_missing = 0;

  for (gsize i = 0; i < both.count; i++) {
    const float difference_db = MAX (both.db[i] - single.db[i], -DEEPEST_LOSS_DB);
    const gssize at = in_double + (gssize) (i * both.step);
    const gboolean missing = at < 0 || isnan (both.db[i] + single.db[i]);
    const gboolean active = !missing && spoken.db[i] >= comparison->talker_floor_db &&
        single.db[i] >= comparison->single_floor_db;
    const double doubt_s = p1140_trace_doubt_s (&both, talker, &comparison->to_single, first, i) +
        p1140_trace_doubt_s (&both, talker, &comparison->to_double, first, i);

    n_missing += missing;
    if (active)
      g_array_append_val (differences->active, difference_db);
    if (active && single.db[i] >= comparison->clear_db && doubt_s <= LARGEST_STEP_S)
      g_array_append_val (differences->clear, difference_db);
    if (i % plot_step == 0 || i + 1 == both.count)
      p1140_curve_add (curve, p1140_time_s (comparison->input, at),
          active && i + 1 < both.count ? difference_db : NAN, NAN, NAN);
  }
  return n_missing <= both.count / 5;
}

typedef struct {
  const char *check_name;
  Differences differences;
  Figures worst; /* of one segment */
  guint n_segments;
  guint n_unclear;
} Group;

static void
add_to_group (Group *group, const Differences *differences, Figures figures)
{
  if (group->n_segments++ == 0 || worse_db (figures) > worse_db (group->worst))
    group->worst = figures;
  group->n_unclear += !is_clear (differences);
  g_array_append_vals (
      group->differences.active, differences->active->data, differences->active->len);
  g_array_append_vals (group->differences.clear, differences->clear->data, differences->clear->len);
}

static gboolean
compare_segments (const Comparison *comparison, Group *words, Group *sentences, P1140Result *result)
{
  const DspScan *scan = p1140_activity (comparison->talker);
  const double faintest =
      dsp_scan_loud_power (scan, dsp_scan_all (scan)) * dsp_power (FAINTEST_SEGMENT_DB);
  g_autoptr (GArray) segments = dsp_scan_bursts (scan, scan->active_power, 0.03, SEGMENT_PAUSE_S);
  P1140Curve *change = p1140_add_curve (result, "Double talk less single talk", "s", "dB");
  P1140Curve *each = p1140_add_curve (result, "Each word and sentence", "number", "dB");

  for (guint i = 0; i < segments->len; i++) {
    const DspSpan segment = g_array_index (segments, DspSpan, i);
    const double length_s = p1140_span_s (comparison->talker, segment);
    g_auto (Differences) differences = differences_new ();

    if (length_s < SHORTEST_SEGMENT_S || dsp_scan_loud_power (scan, segment) < faintest ||
        (length_s <= LONGEST_WORD_S && p1140_is_tone (comparison->talker, segment)))
      continue;
    if (!compare_segment (comparison, segment, &differences, change))
      return p1140_invalid (result, "too-short",
          "Too short: the talker's words at %.1f s are missing from the recording or its baseline. "
          "Record the whole sequence.",
          (double) segment.first / scan->signal.rate_hz);
    /* A breath or a click has a few active values, which make no percentiles. */
    if (differences.active->len < FEWEST_VALUES)
      continue;

    const Figures figures = figures_of (&differences);
    add_to_group (length_s <= LONGEST_WORD_S ? words : sentences, &differences, figures);
    p1140_curve_add (each, each->x->len + 1, worse_db (figures), NAN, NAN);
  }
  p1140_detail (result, "segments", each->x->len);
  return each->x->len > 0 ||
      p1140_invalid (result, "wrong-stimulus",
          "No words were found on %s. It must carry the competing talker.",
          comparison->talker->name);
}

static double
loud_length_s (const P1140Channel *channel)
{
  const DspScan *scan = p1140_scan (channel);

  return p1140_span_s (
      channel, dsp_scan_extent (scan, dsp_scan_loud_power (scan, dsp_scan_all (scan)) / 10));
}

/* With no probe, a unit that holds the talker down to the end still sends its own idle noise, where
 * a dropped call leaves the line's. */
static gboolean
has_own_noise (const P1140Input *input)
{
  const DspScan *single = p1140_scan (&input->baseline.channels[P1140_MEASURED]);
  const DspScan *both = p1140_scan (p1140_measured (input));
  const DspSpan all = dsp_scan_all (both), last = { all.end * 3 / 4, all.end };

  return fabs (dsp_db (dsp_scan_percentile_power (both, last, 20)) -
             dsp_db (dsp_scan_percentile_power (single, dsp_scan_all (single), 20))) <
      SAME_NOISE_DB &&
      dsp_scan_loud_power (both, last) < dsp_scan_loud_power (single, dsp_scan_all (single)) / 10;
}

/* A talker who is held down into the noise does not show the delay, so it is the baseline's. */
static gboolean
place_by_baseline (Comparison *comparison, const DspAlignment *own, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (comparison->input);
  const DspAlignment place = reference->separate ? (DspAlignment){ .related = TRUE }
                                                 : p1140_locate (comparison->talker, reference);

  comparison->to_double = (DspAlignment){ .lag_s = place.lag_s +
        (own->related ? own->lag_s : comparison->to_single.lag_s) };
  return p1140_require_related (&place, comparison->talker, reference, result);
}

static gboolean
use_baseline (Comparison *comparison, const DspAlignment *own, P1140Result *result)
{
  const P1140Input *input = comparison->input;
  const P1140Channel *talker = &input->baseline.channels[P1140_REFERENCE];
  const P1140Channel *single = &input->baseline.channels[P1140_MEASURED];

  comparison->talker = talker;
  if (!p1140_require_following (talker, single, &comparison->to_single, result))
    return FALSE;
  comparison->single = p1140_aligned_channel (talker, single, &comparison->to_single);
  comparison->to_double = p1140_locate (&comparison->single, p1140_measured (input));
  if (!comparison->to_double.related && !place_by_baseline (comparison, own, result))
    return FALSE;
  return loud_length_s (talker) > loud_length_s (p1140_reference (input)) - 1.5 ||
      p1140_invalid (result, "baseline-mismatch",
          "The baseline holds less of the talker than the recording does. Record the whole "
          "sequence in single talk.");
}

/* Against the raw test signal a linear unit would read several dB, for its colour alone. */
static void
use_prediction (Comparison *comparison, const DspAlignment *own, P1140Result *result)
{
  const P1140Channel *talker = p1140_reference (comparison->input);
  const P1140Channel *measured = p1140_measured (comparison->input);
  const DspSpectra *spectra = p1140_coherent_spectra (talker, measured, own, NULL);
  g_autofree char *key = g_strconcat ("predicted from ", p1140_memo_get_name (talker->memo), NULL);

  comparison->talker = talker;
  comparison->single = p1140_derive (measured, key,
      dsp_response_predict (spectra, talker->signal, 0.01, 0.16), talker->signal.length);
  comparison->to_double = *own;
  p1140_withhold (result, "no-baseline",
      "Without a single-talk recording the figure is against the path's estimated response, and "
      "there is no verdict. Give one as baseline-location.");
}

static gboolean
align (Comparison *comparison, P1140Result *result)
{
  const P1140Input *input = comparison->input;
  const P1140Channel *reference = p1140_reference (input), *measured = p1140_measured (input);
  const gboolean alive =
      p1140_has_baseline (input) && (p1140_is_alive (input) || has_own_noise (input));
  DspAlignment own = p1140_align (reference, measured);

  if ((own.related || !alive) && !p1140_require_aligned (reference, measured, &own, result))
    return FALSE;
  if (!p1140_has_baseline (input))
    use_prediction (comparison, &own, result);
  else if ((!alive && !p1140_require_lasting (reference, measured, &own, result)) ||
      !use_baseline (comparison, &own, result))
    return FALSE;
  comparison->both = p1140_aligned_channel (comparison->talker, measured, &comparison->to_double);
  return TRUE;
}

static void
find_floors (Comparison *comparison)
{
  const P1140Channel *talker = comparison->talker;
  double active_db = dsp_active_level_db (comparison->single.signal);
  double interference = p1140_interference (talker, &comparison->both);

  if (dsp_db (interference) > active_db - RUMBLE_MATTERS_DB) {
    const P1140Channel filtered = p1140_without_rumble (&comparison->both);
    if (p1140_interference (talker, &filtered) < interference / 2) {
      comparison->single = p1140_without_rumble (&comparison->single);
      comparison->both = filtered;
      active_db = dsp_active_level_db (comparison->single.signal);
      interference = p1140_interference (talker, &filtered);
    }
  }
  /* A sound that the path's filter removes leaves only noise to compare. */
  comparison->talker_floor_db = dsp_active_level_db (talker->signal) - ACTIVE_RANGE_DB;
  comparison->single_floor_db = active_db - ACTIVE_RANGE_DB - 5;
  comparison->clear_db =
      dsp_db (MAX (interference, p1140_interference (talker, &comparison->single))) + CLEAR_DB;
}

static void
check_constant_delay (const DspAlignment *alignment, P1140Result *result)
{
  const DspLagRange steps = dsp_alignment_range (alignment, FALSE);
  const DspLagRange all = dsp_alignment_range (alignment, TRUE);

  if (steps.highest_s - steps.lowest_s > LARGEST_STEP_S ||
      all.highest_s - all.lowest_s > LARGEST_DRIFT_S)
    p1140_withhold (result, "delay-not-constant",
        "The delay was not constant, as 8.10 requires: it varied by %.1f ms. Fix the network "
        "simulator's jitter buffer, and record again.",
        1000 * (all.highest_s - all.lowest_s));
}

static void
judge (const P1140Input *input, const Group *groups, gboolean by_segment,
    const P340Limits limits_db, P1140Result *result)
{
  const P1140Force force = p1140_has_baseline (input) ? P1140_SHALL : P1140_SHOULD;
  const double limit_db = limits_db[REQUIRED_TYPE];
  Figures worst = { -INFINITY, -INFINITY };
  double worst_segment_db = 0;

  for (const Group *group = groups; group->check_name; group++) {
    if (group->n_segments == 0) {
      p1140_warn (result, "short-stimulus",
          "P.501's competing talker has both single words and sentences; this one lacks either.");
      continue;
    }
    const Figures figures = by_segment ? group->worst : figures_of (&group->differences);
    if (by_segment ? group->n_unclear > 0 : !is_clear (&group->differences))
      p1140_withhold (result, "crosstalk",
          "The other talker, an echo or noise is too loud on %s for a loss to show in every word. "
          "%s",
          p1140_measured (input)->name,
          by_segment ? "Move the microphone closer to the loudspeaker, or record the MRP too."
                     : "Check the unit's echo and idle noise.");
    p1140_check (
        result, force, group->check_name, worse_db (figures), "dB", P1140_AT_MOST (limit_db));
    worst = worse_db (figures) > worse_db (worst) ? figures : worst;
    worst_segment_db = MAX (worst_segment_db, worse_db (group->worst));
  }
  p1140_set_value (result, worse_db (worst), "dB");
  p1140_detail_text (result, "category", p340_category (limits_db, result->value));
  p1140_detail (result, "range-db", worst.range_db);
  p1140_detail (result, "median-loss-db", worst.loss_db);
  if (result->value <= limit_db && worst_segment_db > limit_db)
    p1140_warn (result, "segment-attenuated",
        "One word or sentence reads %.1f dB. In send, P.1140 judges only their sequences.",
        worst_segment_db);
}

static void
analyse (
    const P1140Input *input, gboolean by_segment, const P340Limits limits_db, P1140Result *result)
{
  g_auto (Differences) in_words = differences_new ();
  g_auto (Differences) in_sentences = differences_new ();
  Group groups[] = { { by_segment ? "Worst word" : "Words", in_words },
    { by_segment ? "Worst sentence" : "Sentences", in_sentences }, { NULL } };
  Comparison comparison = { input };

  if (!p1140_require_stimulus (input, 2 * LONGEST_WORD_S, result) || !align (&comparison, result))
    return;
  find_floors (&comparison);
  if (!compare_segments (&comparison, &groups[0], &groups[1], result))
    return;
  check_constant_delay (&comparison.to_double, result);
  judge (input, groups, by_segment, limits_db, result);
  p1140_check_level (input, P1140_REFERENCE, p1140_nominal_level_db (input, P1140_REFERENCE),
      PAUSE_FACTOR, result);
  p1140_prove_double_talk (input, result);
}

static void
analyse_send (const P1140Input *input, P1140Result *result)
{
  analyse (input, FALSE, send_limits_db, result);
}

static void
analyse_receive (const P1140Input *input, P1140Result *result)
{
  P1140Input cleaned = *input;

  p1140_cancel_crosstalk (&cleaned);
  analyse (&cleaned, TRUE, receive_limits_db, result);
}

const P1140Test p1140_test_send_double_talk = {
  .name = "send",
  .title = "Send attenuation in double talk",
  .clause = "8.10.1",
  .points = { P1140_POINT_MRP, P1140_POINT_UPLINK, [P1140_OTHER_TALKER] = P1140_POINT_DOWNLINK,
      [P1140_OTHER_OUTPUT] = P1140_POINT_ANY_MICROPHONE },
  .flags = P1140_USES_BASELINE | P1140_PROBE_ON_REFERENCE | P1140_LEVEL_BINDS,
  .analyse = analyse_send,
};

const P1140Test p1140_test_receive_double_talk = {
  .name = "receive",
  .title = "Receive attenuation in double talk",
  .clause = "8.10.2",
  .points = { P1140_POINT_DOWNLINK, P1140_POINT_LOUDSPEAKER, [P1140_OTHER_TALKER] = P1140_POINT_MRP,
      [P1140_OTHER_OUTPUT] = P1140_POINT_UPLINK },
  .flags = P1140_USES_BASELINE | P1140_PROBE_ON_REFERENCE | P1140_LEVEL_BINDS,
  .analyse = analyse_receive,
};
