/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Compares an MSD with the truth. The limits are those of EU 2017/79, Annex II, 3.1.1. */
#include "truth.h"

#include "truth-checks.h"

#include <gst/ecall/msd/msd-private.h>
#include <gst/ecall/util/number.h>
#include <math.h>

/* Unverified: the formula of the regulation's Annex I, 2.5 was not available. */
#define EARTH_RADIUS_M 6371000.0
#define RADIANS_PER_DEGREE (G_PI / 180)

/* The first time stamp of 1973. A smaller number is more likely a date such as 20240501. */
#define MIN_TIME_S 100000000

#define CHECK_MSD "MSD"
#define CHECK_VIN "VIN"
#define CHECK_POSITION "Position error"
#define CHECK_TRUST "Position trusted"
#define CHECK_TIME "Time stamp error"

struct GstEcallMsdTruth {
  char vin[MSD_VIN_LENGTH + 1]; /* empty: not checked */
  gboolean has_position;
  double latitude_deg;
  double longitude_deg;
  double limit_m;
  gboolean has_time;
  double time_s;
  double limit_s;
};

G_DEFINE_BOXED_TYPE (
    GstEcallMsdTruth, gst_ecall_msd_truth, gst_ecall_msd_truth_copy, gst_ecall_msd_truth_free)

/**
 * gst_ecall_msd_truth_new:
 *
 * Makes a truth that checks nothing yet.
 *
 * Returns: (transfer full): the truth
 */
GstEcallMsdTruth *
gst_ecall_msd_truth_new (void)
{
  return g_new0 (GstEcallMsdTruth, 1);
}

/**
 * gst_ecall_msd_truth_copy:
 * @truth: a truth
 *
 * Copies the true values, so that either can be changed alone.
 *
 * Returns: (transfer full): the copy
 */
GstEcallMsdTruth *
gst_ecall_msd_truth_copy (const GstEcallMsdTruth *truth)
{
  return g_memdup2 (truth, sizeof *truth);
}

/**
 * gst_ecall_msd_truth_free:
 * @truth: (transfer full): a truth
 *
 * Frees the true values, which must not be used afterwards.
 */
void
gst_ecall_msd_truth_free (GstEcallMsdTruth *truth)
{
  g_free (truth);
}

/**
 * gst_ecall_msd_truth_set_vin:
 * @truth: a truth
 * @vin: the vehicle's identification number, in either case
 * @error: return location for the reason why no MSD could carry it
 *
 * Asks for the check "VIN".
 *
 * Returns: whether @vin is a VIN
 */
gboolean
gst_ecall_msd_truth_set_vin (GstEcallMsdTruth *truth, const char *vin, GError **error)
{
  g_return_val_if_fail (truth && vin, FALSE);

  g_autofree char *capitals = g_strstrip (g_ascii_strup (vin, -1));
  if (!ecall_msd_check_vin (capitals, error))
    return FALSE;
  g_strlcpy (truth->vin, capitals, sizeof truth->vin);
  return TRUE;
}

static gboolean
check_limit (double limit, GError **error)
{
  return (isfinite (limit) && limit > 0) || ecall_msd_refuse (error, "a limit must be above 0");
}

/**
 * gst_ecall_msd_truth_set_position:
 * @truth: a truth
 * @latitude_deg: degrees north, WGS 84
 * @longitude_deg: degrees east
 * @limit_m: the MSD's position must be nearer than this; usually %GST_ECALL_MSD_POSITION_LIMIT_M
 * @error: return location for the reason why the position is refused
 *
 * Asks for the checks "Position error" and "Position trusted".
 *
 * Returns: whether the position is on Earth
 */
gboolean
gst_ecall_msd_truth_set_position (GstEcallMsdTruth *truth, double latitude_deg,
    double longitude_deg, double limit_m, GError **error)
{
  g_return_val_if_fail (truth, FALSE);

  if (!(fabs (latitude_deg) <= 90 && fabs (longitude_deg) <= 180))
    return ecall_msd_refuse (error,
        "a position needs both a latitude of -90 to 90 degrees and a longitude of -180 to 180");
  if (!check_limit (limit_m, error))
    return FALSE;
  truth->has_position = TRUE;
  truth->latitude_deg = latitude_deg;
  truth->longitude_deg = longitude_deg;
  truth->limit_m = limit_m;
  return TRUE;
}

/* NAN if the text is no time. One with no zone is refused: a guess could be hours out. */
static double
parse_time_s (const char *given)
{
  g_autofree char *text = g_strstrip (g_strdup (given));
  g_autoptr (GDateTime) time = g_date_time_new_from_iso8601 (text, NULL);
  double time_s;

  if (time)
    return (double) g_date_time_to_unix (time) + g_date_time_get_microsecond (time) / 1e6;
  if (ecall_number_parse (text, &time_s) && time_s >= MIN_TIME_S && time_s <= G_MAXUINT32)
    return time_s;
  return NAN;
}

/**
 * gst_ecall_msd_truth_set_time:
 * @truth: a truth
 * @time: the moment of the trigger: ISO 8601 with a zone, or seconds since 1970
 * @limit_s: the time stamp may differ by this much; usually %GST_ECALL_MSD_TIME_LIMIT_S
 * @error: return location for the reason why the time is refused
 *
 * Asks for the check "Time stamp error".
 *
 * Returns: whether @time was understood
 */
gboolean
gst_ecall_msd_truth_set_time (
    GstEcallMsdTruth *truth, const char *time, double limit_s, GError **error)
{
  g_return_val_if_fail (truth && time, FALSE);

  g_autofree char *text = g_utf8_make_valid (time, -1);
  double time_s = parse_time_s (text);
  if (isnan (time_s))
    return ecall_msd_refuse (error,
        "\"%s\" is not a time with its zone. Write it as 2026-05-04T13:30:00Z or "
        "2026-05-04T15:30:00+02:00, or in seconds since 1970",
        text);
  if (!check_limit (limit_s, error))
    return FALSE;
  truth->has_time = TRUE;
  truth->time_s = time_s;
  truth->limit_s = limit_s;
  return TRUE;
}

/* Along the great circle, which needs no care at the poles or the 180th meridian. */
static double
distance_m (const GstEcallMsdTruth *truth, double latitude_deg, double longitude_deg)
{
  double from = truth->latitude_deg * RADIANS_PER_DEGREE, to = latitude_deg * RADIANS_PER_DEGREE;
  double north = sin ((to - from) / 2);
  double east = sin ((longitude_deg - truth->longitude_deg) * RADIANS_PER_DEGREE / 2);
  double haversine = north * north + cos (from) * cos (to) * east * east;

  return 2 * EARTH_RADIUS_M * asin (sqrt (MIN (haversine, 1)));
}

static void
check_position (const GstEcallMsdTruth *truth, const GstEcallMsd *msd, GstEcallResult *result)
{
  gboolean trusted = msd->fields.position_trusted;
  double latitude_deg, longitude_deg;

  if (gst_ecall_msd_get_position (msd, &latitude_deg, &longitude_deg)) {
    double off_m = distance_m (truth, latitude_deg, longitude_deg);

    gst_ecall_result_add_check (
        result, CHECK_POSITION, off_m, "m", NAN, truth->limit_m, TRUE, off_m < truth->limit_m);
  } else {
    gst_ecall_result_add_text_check (result, CHECK_POSITION, "unknown", "a position", TRUE, FALSE);
  }
  gst_ecall_result_add_text_check (
      result, CHECK_TRUST, trusted ? "true" : "false", "true", TRUE, trusted);
}

static void
check_time (const GstEcallMsdTruth *truth, const GstEcallMsd *msd, GstEcallResult *result)
{
  double late_s = msd->fields.timestamp_s - truth->time_s;

  if (msd->fields.timestamp_s == MSD_TIMESTAMP_UNKNOWN)
    gst_ecall_result_add_text_check (result, CHECK_TIME, "unknown", "a time", TRUE, FALSE);
  else
    gst_ecall_result_add_check (result, CHECK_TIME, late_s, "s", -truth->limit_s, truth->limit_s,
        TRUE, fabs (late_s) <= truth->limit_s);
}

/**
 * gst_ecall_msd_truth_check:
 * @truth: a truth
 * @msd: (nullable): what was received; %NULL if that did not decode
 * @result: the result to add to
 *
 * Adds a binding check for each thing that @truth knows. Whatever @msd marks unknown fails. With
 * no @msd, the check "MSD" fails in their place.
 */
void
gst_ecall_msd_truth_check (
    const GstEcallMsdTruth *truth, const GstEcallMsd *msd, GstEcallResult *result)
{
  g_return_if_fail (truth && result);

  if (!msd) {
    if (*truth->vin || truth->has_position || truth->has_time)
      gst_ecall_result_add_text_check (result, CHECK_MSD, "does not decode", "an MSD", TRUE, FALSE);
    return;
  }
  if (*truth->vin)
    gst_ecall_result_add_text_check (result, CHECK_VIN, msd->fields.vin, truth->vin, TRUE,
        g_str_equal (msd->fields.vin, truth->vin));
  if (truth->has_position)
    check_position (truth, msd, result);
  if (truth->has_time)
    check_time (truth, msd, result);
}

gboolean
ecall_msd_truth_is_missed (const GstEcallResult *result)
{
  static const char *const names[] = { CHECK_MSD, CHECK_VIN, CHECK_POSITION, CHECK_TRUST,
    CHECK_TIME, NULL };
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);

  for (const GList *check = checks; check; check = check->next) {
    if (!gst_ecall_check_is_ok (check->data) &&
        g_strv_contains (names, gst_ecall_check_get_name (check->data)))
      return TRUE;
  }
  return FALSE;
}
