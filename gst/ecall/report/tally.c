/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tally.h"

#include <gst/p1140/figures.h>
#include <math.h>

#define MAKER "ecallreport"

enum {
  SEND,
  RECEIVE
};

static const char *const directions[] = { [SEND] = "send", [RECEIVE] = "receive" };
static const char *const clauses[] = { [P1140_BAND_NARROW] = "8.2.1", [P1140_BAND_WIDE] = "9.2.1" };

static gboolean
is_one_way_delay (const GstEcallResult *result, P1140Band *band, int *direction)
{
  const char *test = gst_ecall_result_get_test (result);
  const char *wide = p1140_band_name (P1140_BAND_WIDE);

  *band =
      g_str_equal (gst_ecall_result_get_band (result), wide) ? P1140_BAND_WIDE : P1140_BAND_NARROW;
  *direction = g_str_equal (test, directions[SEND]) ? SEND : RECEIVE;
  return g_str_equal (gst_ecall_result_get_element (result), "p1140delay") &&
      g_str_equal (test, directions[*direction]);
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
make_round_trip (P1140Band band, GstEcallResult *const parts[2])
{
  GstEcallResult *sum =
      gst_ecall_result_new (MAKER, "round-trip", p1140_band_name (band), clauses[band]);
  double sum_ms = 0;

  gst_ecall_result_set_title (sum, "Round-trip delay");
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
  return sum;
}

/* The limit holds in every seat and interval, so the longest valid delay of a direction counts. */
static void
take_delay (EcallTally *tally, const GstEcallResult *result, P1140Band band, int direction)
{
  GstEcallResult **parts = tally->longest[band];
  GstEcallResult **sum = &tally->round_trip[band];

  if (parts[direction] && isfinite (delay_ms (parts[direction])) &&
      !(delay_ms (result) > delay_ms (parts[direction])))
    return;
  g_clear_pointer (&parts[direction], gst_ecall_result_free);
  parts[direction] = gst_ecall_result_copy (result);
  if (!parts[SEND] || !parts[RECEIVE])
    return;

  if (*sum)
    tally->counts[gst_ecall_result_get_verdict (*sum)]--;
  g_clear_pointer (sum, gst_ecall_result_free);
  *sum = make_round_trip (band, parts);
  tally->counts[gst_ecall_result_get_verdict (*sum)]++;
}

void
ecall_tally_add (EcallTally *tally, const GstEcallResult *result)
{
  P1140Band band;
  int direction;

  tally->counts[gst_ecall_result_get_verdict (result)]++;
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
        (tally->longest[band][SEND] || tally->longest[band][RECEIVE]))
      take_delay (tally, item->data, band, direction);
  }
}

void
ecall_tally_clear (EcallTally *tally)
{
  for (int band = 0; band < ECALL_N_BANDS; band++) {
    g_clear_pointer (&tally->longest[band][SEND], gst_ecall_result_free);
    g_clear_pointer (&tally->longest[band][RECEIVE], gst_ecall_result_free);
    g_clear_pointer (&tally->round_trip[band], gst_ecall_result_free);
  }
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

GstEcallVerdict
ecall_tally_verdict (const EcallTally *tally, gboolean incomplete)
{
  if (tally->counts[GST_ECALL_VERDICT_FAIL] > 0)
    return GST_ECALL_VERDICT_FAIL;
  if (tally->counts[GST_ECALL_VERDICT_INVALID] > 0 || incomplete || ecall_tally_total (tally) == 0)
    return GST_ECALL_VERDICT_INVALID;
  return tally->counts[GST_ECALL_VERDICT_PASS] > 0 ? GST_ECALL_VERDICT_PASS
                                                   : GST_ECALL_VERDICT_INFO;
}

char *
ecall_tally_describe (const EcallTally *tally, gboolean incomplete)
{
  static const char *const words[] = {
    [GST_ECALL_VERDICT_INFO] = "for information",
    [GST_ECALL_VERDICT_PASS] = "passed",
    [GST_ECALL_VERDICT_INVALID] = "invalid",
    [GST_ECALL_VERDICT_FAIL] = "failed",
  };
  GString *text = g_string_new (NULL);

  for (int i = GST_ECALL_VERDICT_FAIL; i >= 0; i--) {
    if (tally->counts[i] > 0)
      g_string_append_printf (text, "%s%u %s", text->len ? ", " : "", tally->counts[i], words[i]);
  }
  if (text->len == 0)
    g_string_append (text, "nothing was measured");
  if (incomplete)
    g_string_append (text, ", run incomplete");
  return g_string_free (text, FALSE);
}

gboolean
ecall_tally_made (const GstEcallResult *result)
{
  return g_str_equal (gst_ecall_result_get_element (result), MAKER);
}
