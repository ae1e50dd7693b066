/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "uncertainty.h"

#include "describe.h"
#include "fields.h"

#include <math.h>

#define FIELD "uncertainty"
#define METHOD "method"
#define REPEATS "repeats"
#define COVERAGE_FACTOR 2.0

/* The ears add as magnitudes. Their shares are taken as those of ears that differ by 6 dB. */
#define NEAR_EAR (2.0 / 3)
#define FAR_EAR (1.0 / 3)
/* A mask's margin is half the sum of two bands' distances from it: sqrt (0.5^2 + 0.5^2). */
#define TWO_BANDS (G_SQRT2 / 2)
/* ANSI S3.5: a band's audibility goes from 0 to 1 over 30 dB, and no faster. */
#define SII_PER_DB (1.0 / 30)

typedef enum {
  SENSOR_NONE,
  SENSOR_LINE,
  SENSOR_MICROPHONE,
  SENSOR_MRP, /* a microphone, and the mouth too where its file is the reference */
  SENSOR_ORIGINAL, /* a microphone, unless the original noise is a file */
  SENSOR_EAR,
  SENSOR_EARS,
} Sensor;

/* By how much the figure moves if a channel reads 1 dB high: throughout, or in single bands. */
typedef struct {
  Sensor sensor;
  double by_level, by_response;
} Dependence;

typedef struct {
  const char *element, *test;
  double method; /* expanded, in the figure's unit */
  Dependence channels[2];
  double by_system_delay;
} Budget;

/* A figure that compares a channel with itself, at another time, depends on no calibration. */
static const Budget budgets[] = {
  { "p1140delay", "send", 0.05, .by_system_delay = 1 },
  { "p1140delay", "receive", 0.05, .by_system_delay = 1 },
  { "p1140delay", "round-trip", 0.05, .by_system_delay = 2 },
  { "loudnessrating", "send", 0.1, { { SENSOR_MRP, 1 }, { SENSOR_LINE, -1 } } },
  { "loudnessrating", "receive", 0.1, { { SENSOR_LINE, 1 }, { SENSOR_EARS, -1 } } },
  { "loudnessrating", "receive-in-noise", 0.5, { { SENSOR_LINE, 1 }, { SENSOR_EARS, -1 } } },
  { "freqmask", "send", 0.2, { { SENSOR_MRP, 0, TWO_BANDS } } },
  { "freqmask", "receive", 0.2, { { SENSOR_EARS, 0, TWO_BANDS } } },
  { "freqmask", "sound-field", 0.2, { { SENSOR_ORIGINAL, -1 }, { SENSOR_MICROPHONE, 1 } } },
  { "idlenoise", "send", 0.3, { { SENSOR_LINE, 1 } } },
  { "idlenoise", "receive", 0.3, { { SENSOR_EAR, 1 } } },
  { "idlenoise", "room", 0.3, { { SENSOR_MICROPHONE, 1 } } },
  { "echoloss", "tcl", 0.3, { { SENSOR_LINE, 1 }, { SENSOR_LINE, -1 } } },
  { "echoloss", "stability-css", 0.5 },
  { "echoloss", "stability-speech", 1 },
  { "echoloss", "moving-path", 1 },
  { "p1140activation", "send", 1, { { SENSOR_MRP, 1 } } },
  { "doubletalk", "send", 1 },
  { "doubletalk", "receive", 1 },
  { "doubletalk", "echo", 0.5, { { SENSOR_LINE, 1 }, { SENSOR_LINE, -1 } } },
  { "silentcall", "send", 0.5 },
  { "intelligibility", "send", 0.01 },
  { "intelligibility", "send-in-noise", 0.01 },
  { "intelligibility", "receive-in-noise", 0.01, { { SENSOR_EAR, SII_PER_DB } } },
  { "intelligibility", "receive", 0.01, { { SENSOR_EAR, SII_PER_DB } } },
};

static const Budget *
find_budget (const GstEcallResult *result)
{
  for (gsize i = 0; i < G_N_ELEMENTS (budgets); i++) {
    if (g_str_equal (budgets[i].element, gst_ecall_result_get_element (result)) &&
        g_str_equal (budgets[i].test, gst_ecall_result_get_test (result)))
      return &budgets[i];
  }
  return NULL;
}

/* Each instrument has an error of its own, but one calibrator sets all microphones and ears. */
static void
add_sensor (double *weights, EcallErrorSource level, EcallErrorSource response, Dependence channel,
    double share)
{
  weights[level] = hypot (weights[level], share * channel.by_level);
  weights[response] = hypot (weights[response], share * channel.by_response);
  if (level != ECALL_ERROR_OF_MOUTH)
    weights[ECALL_ERROR_OF_CALIBRATOR] += share * channel.by_level;
}

static void
add_channel (double *weights, Dependence channel, const GstStructure *settings)
{
  const gboolean is_file = *ecall_field_text (settings, "reference-location") != '\0';
  const Sensor sensor = channel.sensor;

  if (sensor == SENSOR_LINE)
    weights[ECALL_ERROR_OF_ELECTRICAL] =
        hypot (weights[ECALL_ERROR_OF_ELECTRICAL], channel.by_level);
  if (sensor == SENSOR_MICROPHONE || sensor == SENSOR_MRP ||
      (sensor == SENSOR_ORIGINAL && !is_file))
    add_sensor (weights, ECALL_ERROR_OF_MICROPHONE, ECALL_ERROR_OF_MICROPHONE_RESPONSE, channel, 1);
  if (sensor == SENSOR_MRP && is_file)
    add_sensor (weights, ECALL_ERROR_OF_MOUTH, ECALL_ERROR_OF_MOUTH_RESPONSE, channel, 1);
  if (sensor == SENSOR_EAR || sensor == SENSOR_EARS) {
    const gboolean has_two =
        sensor == SENSOR_EARS && gst_structure_has_field (settings, "right-ear-channel");

    add_sensor (
        weights, ECALL_ERROR_OF_EAR, ECALL_ERROR_OF_EAR_RESPONSE, channel, has_two ? NEAR_EAR : 1);
    add_sensor (
        weights, ECALL_ERROR_OF_EAR, ECALL_ERROR_OF_EAR_RESPONSE, channel, has_two ? FAR_EAR : 0);
  }
}

/* Student's t for 95 %, by its series in 1 / @freedom from 3 up, and never below the usual 2. */
static double
coverage_factor (double freedom)
{
  const double x = 1 / floor (MAX (freedom, 1));

  if (x > 1 / 2.5)
    return x == 1 ? 12.71 : 4.30;
  return MAX (COVERAGE_FACTOR, 1.960 + x * (2.372 + x * (2.823 + x * (2.556 + x * 1.590))));
}

static GstStructure *
begin (GstEcallResult *result)
{
  gst_structure_remove_field ((GstStructure *) result, FIELD);

  GstStructure *uncertainty = ecall_field_ensure_structure ((GstStructure *) result, FIELD);
  ecall_field_set_text (
      uncertainty, "unit", ecall_unit_of_difference (gst_ecall_result_get_unit (result)));
  ecall_field_ensure_structure (uncertainty, "parts");
  ecall_field_ensure_array (uncertainty, "unstated");
  return uncertainty;
}

static void
set_part (GstStructure *uncertainty, const char *name, double expanded)
{
  ecall_field_set_number (ecall_field_ensure_structure (uncertainty, "parts"), name, expanded);
}

/* 0 if it is absent. */
static double
get_part (const GstStructure *uncertainty, const char *name)
{
  return fmax (ecall_field_number (ecall_field_structure (uncertainty, "parts"), name), 0);
}

/* The spread of a few repeats is itself uncertain, which widens the interval (Welch and
 * Satterthwaite). */
static void
finish (GstEcallResult *result, GstStructure *uncertainty, double n_repeats)
{
  const GstStructure *parts = ecall_field_structure (uncertainty, "parts");
  const double spread = get_part (uncertainty, REPEATS);
  double total = 0;

  for (int i = 0; i < gst_structure_n_fields (parts); i++)
    total = hypot (total, get_part (uncertainty, gst_structure_nth_field_name (parts, i)));

  const double factor =
      spread > 0 ? coverage_factor ((n_repeats - 1) * pow (total / spread, 4)) : COVERAGE_FACTOR;
  ecall_field_set_number (uncertainty, "value", total / COVERAGE_FACTOR * factor);
  ecall_field_set_number (uncertainty, "coverage-factor", factor);
  ecall_uncertainty_mark (result);
}

/* "ear-db" is the part "ear", since a part is in the figure's unit. */
static char *
name_part (EcallErrorSource source)
{
  const char *key = ecall_error_source_keys[source];

  return g_strndup (key, (gsize) (strrchr (key, '-') - key));
}

static void
add_unstated (GstStructure *uncertainty, const char *key)
{
  GValue value = G_VALUE_INIT;

  g_value_set_string (g_value_init (&value, G_TYPE_STRING), key);
  gst_value_array_append_and_take_value (
      ecall_field_ensure_array (uncertainty, "unstated"), &value);
}

void
ecall_uncertainty_assess (GstEcallResult *result, const EcallAccuracy *accuracy)
{
  const Budget *budget = find_budget (result);
  double weights[ECALL_N_ERROR_SOURCES] = { 0 };

  if (!budget || isnan (gst_ecall_result_get_value (result)))
    return;
  weights[ECALL_ERROR_OF_SYSTEM_DELAY] = budget->by_system_delay;
  for (gsize i = 0; i < G_N_ELEMENTS (budget->channels); i++)
    add_channel (weights, budget->channels[i], gst_ecall_result_get_settings (result));

  GstStructure *uncertainty = begin (result);
  for (int source = 0; source < ECALL_N_ERROR_SOURCES; source++) {
    g_autofree char *name = name_part (source);

    if (weights[source] != 0 && accuracy->is_stated[source])
      set_part (uncertainty, name, fabs (weights[source]) * accuracy->expanded[source]);
    else if (weights[source] != 0)
      add_unstated (uncertainty, ecall_error_source_keys[source]);
  }
  set_part (uncertainty, METHOD, budget->method);
  finish (result, uncertainty, 1);
}

void
ecall_uncertainty_widen_method (GstEcallResult *result, double expanded)
{
  if (!ecall_uncertainty_of (result))
    return;

  GstStructure *uncertainty = ecall_field_ensure_structure ((GstStructure *) result, FIELD);
  set_part (uncertainty, METHOD, hypot (get_part (uncertainty, METHOD), expanded));
  finish (result, uncertainty, 1);
}

static double
count_repeats (const GstStructure *uncertainty)
{
  return ecall_field_number (ecall_field_structure (uncertainty, REPEATS), "count");
}

void
ecall_uncertainty_add (
    GstEcallResult *sum, const GstEcallResult *first, const GstEcallResult *second)
{
  const GstStructure *a = ecall_uncertainty_of (first), *b = ecall_uncertainty_of (second);
  g_autofree char *shared = name_part (ECALL_ERROR_OF_SYSTEM_DELAY);

  if (!a || !b || isnan (gst_ecall_result_get_value (sum)))
    return;

  GstStructure *uncertainty = begin (sum);
  const double spread = hypot (get_part (a, REPEATS), get_part (b, REPEATS));
  if (gst_structure_has_field (ecall_field_structure (a, "parts"), shared) &&
      gst_structure_has_field (ecall_field_structure (b, "parts"), shared))
    set_part (uncertainty, shared, get_part (a, shared) + get_part (b, shared));
  else
    add_unstated (uncertainty, ecall_error_source_keys[ECALL_ERROR_OF_SYSTEM_DELAY]);
  set_part (uncertainty, METHOD, hypot (get_part (a, METHOD), get_part (b, METHOD)));
  if (spread > 0)
    set_part (uncertainty, REPEATS, spread);
  finish (sum, uncertainty, fmin (count_repeats (a), count_repeats (b)));
}

void
ecall_uncertainty_add_spread (const GPtrArray *repeats)
{
  g_autoptr (GPtrArray) valid = g_ptr_array_new ();
  double mean = 0, squares = 0;

  for (guint i = 0; i < repeats->len; i++) {
    if (ecall_uncertainty_of (repeats->pdata[i]))
      g_ptr_array_add (valid, repeats->pdata[i]);
  }
  for (guint i = 0; i < valid->len; i++)
    mean += gst_ecall_result_get_value (valid->pdata[i]) / valid->len;
  for (guint i = 0; i < valid->len; i++)
    squares += pow (gst_ecall_result_get_value (valid->pdata[i]) - mean, 2);

  for (guint i = 0; valid->len > 1 && i < valid->len; i++) {
    const double deviation = sqrt (squares / (valid->len - 1));
    GstStructure *uncertainty = ecall_field_ensure_structure (valid->pdata[i], FIELD);

    gst_structure_set (ecall_field_ensure_structure (uncertainty, REPEATS), "count", G_TYPE_UINT,
        valid->len, "mean", G_TYPE_DOUBLE, mean, "standard-deviation", G_TYPE_DOUBLE, deviation,
        NULL);
    set_part (uncertainty, REPEATS, COVERAGE_FACTOR * deviation);
    finish (valid->pdata[i], uncertainty, valid->len);
  }
}

const GstStructure *
ecall_uncertainty_of (const GstEcallResult *result)
{
  const GstStructure *uncertainty =
      ecall_field_structure (gst_ecall_result_get_structure (result), FIELD);

  return ecall_field_structure (uncertainty, "parts") &&
          ecall_field_number (uncertainty, "value") >= 0 &&
          !isnan (gst_ecall_result_get_value (result))
      ? uncertainty
      : NULL;
}

/* The noise field's figure is itself the margin of one of its checks. */
gboolean
ecall_is_near_limit (const GstEcallResult *result)
{
  const double reach = ecall_field_number (ecall_uncertainty_of (result), "value");
  const double figure = gst_ecall_result_get_value (result);
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);

  for (const GList *item = checks; item; item = item->next) {
    const double margin = gst_ecall_check_get_margin (item->data);

    if (gst_ecall_check_is_binding (item->data) && fabs (margin) <= reach &&
        (ecall_checks_headline (result, item->data) || fabs (margin - figure) < 1e-9))
      return TRUE;
  }
  return FALSE;
}

void
ecall_uncertainty_mark (GstEcallResult *result)
{
  if (ecall_uncertainty_of (result))
    gst_structure_set (ecall_field_ensure_structure ((GstStructure *) result, FIELD), "near-limit",
        G_TYPE_BOOLEAN, ecall_is_near_limit (result), NULL);
}

char *
ecall_uncertainty_list_unstated (const GstEcallResult *result)
{
  const GstStructure *uncertainty = ecall_uncertainty_of (result);
  const GValue *list = uncertainty ? gst_structure_get_value (uncertainty, "unstated") : NULL;

  return list ? ecall_describe_value (list) : g_strdup ("");
}
