/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tally.h"

#include "describe.h"
#include "deviation.h"
#include "fields.h"
#include "uncertainty.h"

#include <math.h>

#define MAKER "ecallreport"
#define ROUND_TRIP_TITLE "Round-trip delay"

/* As many as a plan may have. Any more are counted, but not listed. */
#define MAX_WITHHELD_TESTS 2000

enum {
  SEND,
  RECEIVE
};

static const char *const directions[] = { [SEND] = "send", [RECEIVE] = "receive" };
static const char *const clauses[] = { [P1140_BAND_NARROW] = "8.2.1", [P1140_BAND_WIDE] = "9.2.1" };
static const char *const delay_clauses[][3] = {
  [P1140_BAND_NARROW] = { "8.2.2", "8.2.3", NULL },
  [P1140_BAND_WIDE] = { "9.2.2", "9.2.3", NULL },
};

const char *
ecall_round_trip_clause (P1140Band band)
{
  return clauses[band];
}

const char *
ecall_delay_clause (P1140Band band, int direction)
{
  return delay_clauses[band][direction];
}

static gboolean
is_test (const GstEcallResult *result, const char *element, const char *test)
{
  return g_str_equal (gst_ecall_result_get_element (result), element) &&
      g_str_equal (gst_ecall_result_get_test (result), test);
}

/* Not by clause, since other standards have these numbers too. */
gboolean
ecall_tests_the_lab (const GstEcallResult *result)
{
  return is_test (result, "idlenoise", "room") || is_test (result, "freqmask", "sound-field");
}

EcallCount
ecall_count_of (const GstEcallResult *result)
{
  switch (gst_ecall_result_get_verdict (result)) {
    case GST_ECALL_VERDICT_FAIL:
      return ecall_tests_the_lab (result) ? ECALL_COUNT_LAB_FAILED : ECALL_COUNT_FAILED;
    case GST_ECALL_VERDICT_PASS:
      return ECALL_COUNT_PASSED;
    case GST_ECALL_VERDICT_INFO:
      return gst_ecall_result_get_withheld (result) ? ECALL_COUNT_WITHHELD : ECALL_COUNT_INFO;
    default:
      return ECALL_COUNT_INVALID;
  }
}

static gboolean
is_one_way_delay (const GstEcallResult *result, P1140Band *band, int *direction)
{
  const char *test = gst_ecall_result_get_test (result);
  const char *wide = p1140_band_name (P1140_BAND_WIDE);

  *band =
      g_str_equal (gst_ecall_result_get_band (result), wide) ? P1140_BAND_WIDE : P1140_BAND_NARROW;
  *direction = g_str_equal (test, directions[SEND]) ? SEND : RECEIVE;
  return is_test (result, "p1140delay", directions[*direction]);
}

static double
delay_ms (const GstEcallResult *result)
{
  if (gst_ecall_result_get_verdict (result) == GST_ECALL_VERDICT_INVALID)
    return NAN;
  return gst_ecall_result_get_value (result);
}

/* A doubt about one part is a doubt about the sum. */
static void
inherit_warnings (GstEcallResult *sum, const GstEcallResult *part, const char *direction)
{
  g_autoptr (GList) codes = gst_ecall_result_get_warning_codes (part);

  for (const GList *code = codes; code; code = code->next) {
    if (!gst_ecall_result_get_warning (sum, code->data))
      gst_ecall_result_add_warning (sum, code->data, "In the %s delay: %s", direction,
          gst_ecall_result_get_warning (part, code->data));
  }
}

/* P.1140 8.2.1 and 9.2.1: Ts + Tr shall be less than the limit. */
static GstEcallResult *
make_round_trip (P1140Band band, GstEcallResult *const parts[2], const char *withheld)
{
  GstEcallResult *sum =
      gst_ecall_result_new (MAKER, "round-trip", p1140_band_name (band), clauses[band]);
  double sum_ms = 0;

  gst_ecall_result_set_title (sum, ROUND_TRIP_TITLE);
  for (int i = SEND; i <= RECEIVE; i++) {
    g_autofree char *figure = g_strconcat (directions[i], "-ms", NULL);
    g_autofree char *condition = g_strconcat (directions[i], "-condition", NULL);

    if (!isfinite (delay_ms (parts[i]))) {
      gst_ecall_result_set_invalid (
          sum, "There is no valid %s delay to add. Measure it again.", directions[i]);
      continue;
    }
    sum_ms += delay_ms (parts[i]);
    gst_ecall_result_set_details (sum, figure, G_TYPE_DOUBLE, delay_ms (parts[i]), condition,
        G_TYPE_STRING, gst_ecall_result_get_condition (parts[i]), NULL);
    inherit_warnings (sum, parts[i], directions[i]);
  }
  gst_ecall_result_set_value (sum, sum_ms, "ms");
  gst_ecall_result_add_check (sum, "Send plus receive delay", sum_ms, "ms", NAN,
      P1140_ROUND_TRIP_LIMIT_MS, TRUE, sum_ms < P1140_ROUND_TRIP_LIMIT_MS);
  ecall_uncertainty_add (sum, parts[SEND], parts[RECEIVE]);
  if (withheld)
    gst_ecall_result_set_withheld (sum, withheld);
  return sum;
}

/* The limit holds in every seat and interval, so the longest valid delay of a direction counts. A
 * withheld one may be longer than it reads, so it withholds the sum even where it is not that. */
static void
take_delay (EcallTally *tally, const GstEcallResult *result, P1140Band band, int direction)
{
  GstEcallResult **parts = tally->longest[band];
  GstEcallResult **sum = &tally->round_trip[band];
  gboolean is_longest = !parts[direction] || !isfinite (delay_ms (parts[direction])) ||
      delay_ms (result) > delay_ms (parts[direction]);
  gboolean withholds = gst_ecall_result_get_withheld (result) && !tally->withheld_delay[band];

  if (is_longest) {
    g_clear_pointer (&parts[direction], gst_ecall_result_free);
    parts[direction] = gst_ecall_result_copy (result);
  }
  if (withholds)
    tally->withheld_delay[band] = g_strdup_printf (
        "In the %s delay: %s", directions[direction], gst_ecall_result_get_withheld (result));
  if (!(is_longest || withholds) || !parts[SEND] || !parts[RECEIVE])
    return;

  if (*sum)
    tally->counts[ecall_count_of (*sum)]--;
  g_clear_pointer (sum, gst_ecall_result_free);
  *sum = make_round_trip (band, parts, tally->withheld_delay[band]);
  tally->counts[ecall_count_of (*sum)]++;
}

static GstStructure *
new_entry (const char *clause, const char *title, const char *reason)
{
  GstStructure *entry = gst_structure_new_empty ("test");

  ecall_field_set_text (entry, "clause", clause);
  ecall_field_set_text (entry, "title", title);
  ecall_field_set_text (entry, "reason", reason);
  return entry;
}

static GstStructure *
new_withheld_entry (const GstEcallResult *result)
{
  g_autofree char *title = ecall_describe_test (result);

  return new_entry (
      gst_ecall_result_get_clause (result), title, gst_ecall_result_get_withheld (result));
}

static int
compare_tests (gconstpointer a, gconstpointer b)
{
  return !g_str_equal (ecall_field_text (a, "clause"), ecall_field_text (b, "clause")) ||
      !g_str_equal (ecall_field_text (a, "title"), ecall_field_text (b, "title"));
}

static void
take_withheld (EcallTally *tally, const GstEcallResult *result)
{
  g_autoptr (GstStructure) entry = new_withheld_entry (result);

  if (tally->withheld.length < MAX_WITHHELD_TESTS &&
      !g_queue_find_custom (&tally->withheld, entry, compare_tests))
    g_queue_push_tail (&tally->withheld, g_steal_pointer (&entry));
}

static void
take_deviations (EcallTally *tally, const GstEcallResult *result)
{
  g_autoptr (GList) codes = gst_ecall_result_get_warning_codes (result);

  for (const GList *code = codes; code; code = code->next) {
    if (ecall_deviation_of_warning (code->data) &&
        !g_list_find_custom (tally->deviation_codes, code->data, (GCompareFunc) g_strcmp0))
      tally->deviation_codes = g_list_append (tally->deviation_codes, g_strdup (code->data));
  }
}

void
ecall_tally_add (EcallTally *tally, const GstEcallResult *result)
{
  EcallCount count = ecall_count_of (result);
  P1140Band band;
  int direction;

  tally->counts[count]++;
  tally->unverified |= ecall_unverified_of (result);
  if (count == ECALL_COUNT_WITHHELD)
    take_withheld (tally, result);
  if (count != ECALL_COUNT_INFO ||
      !ecall_field_flag (gst_ecall_result_get_settings (result), ECALL_INFORMATIVE_SETTING))
    take_deviations (tally, result);
  if (is_one_way_delay (result, &band, &direction))
    take_delay (tally, result, band, direction);
}

void
ecall_tally_adopt_delays (EcallTally *tally, const GList *whole)
{
  P1140Band band;
  int direction;

  for (const GList *item = whole; item; item = item->next) {
    if (is_one_way_delay (item->data, &band, &direction) &&
        (tally->longest[band][SEND] || tally->longest[band][RECEIVE])) {
      take_delay (tally, item->data, band, direction);
      take_deviations (tally, item->data);
    }
  }
}

void
ecall_tally_clear (EcallTally *tally)
{
  for (int band = 0; band < ECALL_N_BANDS; band++) {
    g_clear_pointer (&tally->longest[band][SEND], gst_ecall_result_free);
    g_clear_pointer (&tally->longest[band][RECEIVE], gst_ecall_result_free);
    g_clear_pointer (&tally->withheld_delay[band], g_free);
    g_clear_pointer (&tally->round_trip[band], gst_ecall_result_free);
  }
  g_queue_clear_full (&tally->withheld, (GDestroyNotify) gst_structure_free);
  g_clear_list (&tally->deviation_codes, g_free);
  tally->unverified = 0;
  memset (tally->counts, 0, sizeof tally->counts);
}

guint
ecall_tally_total (const EcallTally *tally)
{
  guint total = 0;

  for (gsize i = 0; i < G_N_ELEMENTS (tally->counts); i++)
    total += tally->counts[i];
  return total;
}

GList *
ecall_tally_list_withheld (const EcallTally *tally)
{
  GList *list = NULL;

  for (const GList *item = tally->withheld.head; item; item = item->next)
    list = g_list_prepend (list, gst_structure_copy (item->data));
  for (int band = 0; band < ECALL_N_BANDS; band++) {
    if (tally->round_trip[band] && gst_ecall_result_get_withheld (tally->round_trip[band]))
      list = g_list_prepend (list, new_withheld_entry (tally->round_trip[band]));
  }
  return g_list_reverse (list);
}

GList *
ecall_tally_list_lost_round_trips (const EcallTally *tally, const GList *not_run)
{
  GList *list = NULL;

  for (int band = 0; band < ECALL_N_BANDS; band++) {
    gboolean lacks_delay = FALSE, too_long = FALSE;

    for (const GList *item = not_run; item; item = item->next)
      lacks_delay |= g_strv_contains (delay_clauses[band], ecall_field_text (item->data, "clause"));
    for (int i = SEND; i <= RECEIVE; i++)
      too_long |= tally->longest[band][i] &&
          delay_ms (tally->longest[band][i]) >= P1140_ROUND_TRIP_LIMIT_MS;
    if ((lacks_delay || too_long) && !tally->round_trip[band])
      list = g_list_append (list,
          new_entry (clauses[band], ROUND_TRIP_TITLE,
              too_long ? "One direction alone is past its limit. Measure the other, too."
                       : "It needs both the send and the receive delay."));
  }
  return list;
}

gboolean
ecall_tally_made (const GstEcallResult *result)
{
  return g_str_equal (gst_ecall_result_get_element (result), MAKER);
}
