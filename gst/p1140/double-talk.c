/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.10.1 and 8.10.2: how much a talker is attenuated while the other end speaks too. */
#include "category.h"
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

/* Times are the talker's: those of the baseline's reference, which no far end disturbs. */
typedef struct {
  const P1140Input *input;
  const P1140Channel *talker;
  DspSignal single; /* what the path makes of the talker alone */
  DspAlignment to_single;
  DspAlignment to_double; /* from the single-talk signal */
  double talker_floor_db;
  double single_floor_db;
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

/* The range alone reads 0 for a word that is held down throughout, hence the median too. */
static Figures
figures_of (const GArray *differences)
{
  const float *db = (const float *) differences->data;
  const gsize count = differences->len;

  return (Figures){ dsp_percentile (db, count, HIGH_PERCENTILE) -
        dsp_percentile (db, count, LOW_PERCENTILE),
    -dsp_percentile (db, count, 50) };
}

/* Adds double talk less single talk wherever the talker is active in @segment, and draws it. FALSE
 * if a recording lacks a part of it. */
static gboolean
compare_segment (
    const Comparison *comparison, DspSpan segment, GArray *differences, P1140Curve *curve)
{
  const DspSignal talker = comparison->talker->signal;
  const gssize length = segment.end - segment.first, half = length / 2;
  const gssize in_single = dsp_alignment_map (&comparison->to_single, talker, segment.first + half);
  const gssize in_double = dsp_alignment_map (&comparison->to_double, talker, in_single) - half;
  g_auto (P1140Trace) spoken = p1140_trace (talker, segment.first, length, TIME_CONSTANT_S, 0);
  g_auto (P1140Trace) single =
      p1140_trace (comparison->single, in_single - half, length, TIME_CONSTANT_S, 0);
  g_auto (P1140Trace) change = p1140_trace (
      p1140_measured (comparison->input)->signal, in_double, length, TIME_CONSTANT_S, 0);
  const gsize plot_step = 20;
  gsize n_missing = 0;

  for (gsize i = 0; i < change.count; i++) {
    const float difference_db = MAX (change.db[i] - single.db[i], -DEEPEST_LOSS_DB);
    const gboolean missing = isnan (change.db[i] + single.db[i]);
    const gboolean active = !missing && spoken.db[i] >= comparison->talker_floor_db &&
        single.db[i] >= comparison->single_floor_db;

    n_missing += missing;
    if (active)
      g_array_append_val (differences, difference_db);
    if (i % plot_step == 0 || i + 1 == change.count)
      p1140_curve_add (curve,
          p1140_time_s (comparison->input, in_double + (gssize) (i * change.step)),
          active && i + 1 < change.count ? difference_db : NAN, NAN, NAN);
  }
  return n_missing <= change.count / 5;
}

typedef struct {
  const char *check_name;
  GArray *differences;
  Figures worst; /* of one segment */
} Group;

static gboolean
compare_segments (const Comparison *comparison, Group *words, Group *sentences, P1140Result *result)
{
  const DspScan *scan = p1140_scan (comparison->talker);
  g_autoptr (GArray) segments = dsp_scan_bursts (scan, scan->active_power, 0.03, SEGMENT_PAUSE_S);
  g_autoptr (GArray) differences = g_array_new (FALSE, FALSE, sizeof (float));
  P1140Curve *change = p1140_add_curve (result, "Double talk less single talk", "s", "dB");
  P1140Curve *each = p1140_add_curve (result, "Each word and sentence", "number", "dB");

  for (guint i = 0; i < segments->len; i++) {
    const DspSpan segment = g_array_index (segments, DspSpan, i);
    const double length_s = p1140_span_s (comparison->talker, segment);
    Group *group = length_s <= LONGEST_WORD_S ? words : sentences;

    if (length_s < SHORTEST_SEGMENT_S)
      continue;
    g_array_set_size (differences, 0);
    if (!compare_segment (comparison, segment, differences, change))
      return p1140_invalid (result, "too-short",
          "Too short: the talker's words at %.1f s are missing from the recording or its baseline. "
          "Record the whole sequence.",
          (double) segment.first / scan->signal.rate_hz);
    /* A breath or a click has a few active values, which make no percentiles. */
    if (differences->len < 1000 * SHORTEST_SEGMENT_S / 2)
      continue;

    const Figures figures = figures_of (differences);
    if (group->differences->len == 0 || worse_db (figures) > worse_db (group->worst))
      group->worst = figures;
    g_array_append_vals (group->differences, differences->data, differences->len);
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

static gboolean
use_baseline (Comparison *comparison, P1140Result *result)
{
  const P1140Input *input = comparison->input;
  const P1140Channel *talker = &input->baseline.channels[P1140_REFERENCE];
  const P1140Channel *single = &input->baseline.channels[P1140_MEASURED];

  comparison->talker = talker;
  comparison->single = single->signal;
  if (!p1140_require_following (talker, single, &comparison->to_single, result))
    return FALSE;
  comparison->to_double = p1140_locate (single, p1140_measured (input));
  if (!p1140_require_steady (&comparison->to_double, single, p1140_measured (input), result))
    return FALSE;
  return loud_length_s (talker) > loud_length_s (p1140_reference (input)) - 1.5 ||
      p1140_invalid (result, "baseline-mismatch",
          "The baseline holds less of the talker than the recording does. Record the whole "
          "sequence "
          "in single talk.");
}

/* Against the raw test signal a linear unit would read several dB, for its colour alone. */
static float *
use_prediction (Comparison *comparison, const DspAlignment *alignment, P1140Result *result)
{
  const P1140Channel *talker = p1140_reference (comparison->input);
  const DspSpectra *spectra =
      p1140_path_spectra (talker, p1140_measured (comparison->input), alignment, NULL);
  float *predicted = dsp_response_predict (spectra, talker->signal, 0.01, 0.16);

  comparison->talker = talker;
  comparison->single = (DspSignal){ predicted, talker->signal.length, talker->signal.rate_hz };
  comparison->to_double = *alignment;
  p1140_warn (result, "no-baseline",
      "Without a single-talk recording the figure is against the path's estimated response, and "
      "there is no verdict. Give one as baseline-location.");
  result->withhold_pass = TRUE;
  return predicted;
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
    if (group->differences->len == 0) {
      p1140_warn (result, "short-stimulus",
          "P.501's competing talker has both single words and sentences; this one lacks either.");
      continue;
    }
    const Figures figures = by_segment ? group->worst : figures_of (group->differences);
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
  const P1140Channel *reference = p1140_reference (input), *measured = p1140_measured (input);
  g_autoptr (GArray) in_words = g_array_new (FALSE, FALSE, sizeof (float));
  g_autoptr (GArray) in_sentences = g_array_new (FALSE, FALSE, sizeof (float));
  Group groups[] = { { by_segment ? "Worst word" : "Words", in_words },
    { by_segment ? "Worst sentence" : "Sentences", in_sentences }, { NULL } };
  g_autofree float *predicted = NULL;
  Comparison comparison = { input };
  DspAlignment alignment;

  if (!p1140_require_stimulus (input, 2 * LONGEST_WORD_S, result))
    return;
  if (!p1140_require_aligned (reference, measured, &alignment, result))
    return;
  if (!p1140_has_baseline (input))
    predicted = use_prediction (&comparison, &alignment, result);
  else if (!use_baseline (&comparison, result))
    return;

  /* A sound that the path's filter removes leaves only noise to compare. */
  comparison.talker_floor_db = dsp_active_level_db (comparison.talker->signal) - ACTIVE_RANGE_DB;
  comparison.single_floor_db = dsp_active_level_db (comparison.single) - ACTIVE_RANGE_DB - 5;
  if (!compare_segments (&comparison, &groups[0], &groups[1], result))
    return;
  judge (input, groups, by_segment, limits_db, result);
  p1140_note_stimulus_level (input, p1140_nominal_level_db (input), PAUSE_FACTOR, result);
}

static void
analyse_send (const P1140Input *input, P1140Result *result)
{
  analyse (input, FALSE, send_limits_db, result);
}

static void
analyse_receive (const P1140Input *input, P1140Result *result)
{
  analyse (input, TRUE, receive_limits_db, result);
}

const P1140Test p1140_test_send_double_talk = {
  .name = "send",
  .title = "Send attenuation in double talk",
  .clause = "8.10.1",
  .points = { P1140_POINT_MRP, P1140_POINT_UPLINK },
  .flags = P1140_USES_BASELINE,
  .analyse = analyse_send,
};

const P1140Test p1140_test_receive_double_talk = {
  .name = "receive",
  .title = "Receive attenuation in double talk",
  .clause = "8.10.2",
  .points = { P1140_POINT_DOWNLINK, P1140_POINT_LOUDSPEAKER },
  .flags = P1140_USES_BASELINE,
  .analyse = analyse_receive,
};
