/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "describe.h"

#include "fields.h"

#include <math.h>

#define MAX_DECIMALS 9
#define MAX_ITEMS_SHOWN 64

char *
ecall_describe_test (const GstEcallResult *result)
{
  g_autofree char *title = gst_ecall_result_get_title (result);
  const char *condition = gst_ecall_result_get_condition (result);

  return condition ? g_strdup_printf ("%s (%s)", title, condition) : g_steal_pointer (&title);
}

const char *
ecall_describe_verdict (GstEcallVerdict verdict)
{
  static const char *const words[] = {
    [GST_ECALL_VERDICT_INFO] = "INFO",
    [GST_ECALL_VERDICT_PASS] = "PASS",
    [GST_ECALL_VERDICT_INVALID] = "INVALID",
    [GST_ECALL_VERDICT_FAIL] = "FAIL",
  };

  return words[verdict];
}

const char *
ecall_describe_standing (const GstEcallResult *result)
{
  return gst_ecall_result_get_withheld (result)
      ? "WITHHELD"
      : ecall_describe_verdict (gst_ecall_result_get_verdict (result));
}

int
ecall_compare_clauses (const char *first, const char *second)
{
  return *first && *second ? strverscmp (first, second) : !*first - !*second;
}

gboolean
ecall_checks_headline (const GstEcallResult *result, const GstEcallCheck *check)
{
  return gst_ecall_check_get_value (check) == gst_ecall_result_get_value (result) &&
      g_str_equal (gst_ecall_check_get_unit (check), gst_ecall_result_get_unit (result));
}

const GstEcallCheck *
ecall_judging_check (const GstEcallResult *result)
{
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);

  for (const GList *item = checks; item; item = item->next) {
    if (ecall_checks_headline (result, item->data) && gst_ecall_check_is_binding (item->data) &&
        !gst_ecall_check_get_source (item->data))
      return item->data;
  }
  return NULL;
}

const GstEcallCheck *
ecall_customers_check (const GstEcallResult *result)
{
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);
  const GstEcallCheck *nearest = NULL;

  for (const GList *item = checks; item; item = item->next) {
    if (ecall_checks_headline (result, item->data) && gst_ecall_check_get_source (item->data) &&
        (!nearest ||
            gst_ecall_check_get_margin (item->data) < gst_ecall_check_get_margin (nearest)))
      nearest = item->data;
  }
  return nearest;
}

const char *
ecall_describe_check (const GstEcallCheck *check)
{
  const char *name = gst_ecall_check_get_name (check);

  return g_str_equal (name, "Room in the mask") ? "Margin in the mask" : name;
}

const char *
ecall_unit_of_difference (const char *unit)
{
  return g_str_has_prefix (unit, "dB") ? "dB" : unit;
}

static gboolean
rounds_onto (double value, double limit, int decimals)
{
  return value != limit &&
      g_str_equal (ecall_fixed (value, decimals).text, ecall_fixed (limit, decimals).text);
}

/* A count or a grade has no unit, or a plural word such as "calls". */
static gboolean
counts_things (const char *unit)
{
  return !*unit || (strlen (unit) > 3 && g_ascii_islower (unit[1]) && g_str_has_suffix (unit, "s"));
}

static EcallNumber
describe_figure (double value, const char *unit, const GstEcallCheck *check)
{
  int decimals = 2;

  if (!isfinite (value))
    return (EcallNumber){ "" };
  if (value == round (value) && counts_things (unit))
    return ecall_fixed (value, 0);
  /* "46.00, min 46, FAIL" would look like a mistake. */
  while (check && decimals < MAX_DECIMALS &&
      (rounds_onto (value, gst_ecall_check_get_min (check), decimals) ||
          rounds_onto (value, gst_ecall_check_get_max (check), decimals)))
    decimals++;
  return ecall_fixed (value, decimals == MAX_DECIMALS ? 2 : decimals);
}

EcallNumber
ecall_describe_headline (const GstEcallResult *result)
{
  return describe_figure (gst_ecall_result_get_value (result), gst_ecall_result_get_unit (result),
      ecall_judging_check (result));
}

char *
ecall_describe_found (const GstEcallCheck *check)
{
  if (gst_ecall_check_get_found (check))
    return g_strdup (gst_ecall_check_get_found (check));
  return g_strdup (
      describe_figure (gst_ecall_check_get_value (check), gst_ecall_check_get_unit (check), check)
          .text);
}

char *
ecall_describe_margin (const GstEcallCheck *check)
{
  const double margin = gst_ecall_check_get_margin (check);
  const char *unit = ecall_unit_of_difference (gst_ecall_check_get_unit (check));
  int decimals = margin == round (margin) && counts_things (unit) ? 0 : 2;

  while (decimals < MAX_DECIMALS && rounds_onto (margin, 0, decimals))
    decimals++;
  if (!isfinite (margin))
    return g_strdup ("");
  return g_strjoin (" ", ecall_fixed (margin, decimals).text, *unit ? unit : NULL, NULL);
}

char *
ecall_describe_failed_margins (const GstEcallResult *result)
{
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);
  GString *text = g_string_new (NULL);

  for (const GList *item = checks; item; item = item->next) {
    g_autofree char *margin = ecall_describe_margin (item->data);

    if (!*margin || !gst_ecall_check_is_binding (item->data) || gst_ecall_check_is_ok (item->data))
      continue;
    g_string_append_printf (text, "%s%s", text->len ? "; " : "", margin);
    if (item->data != ecall_judging_check (result))
      g_string_append_printf (text, " (%s)", ecall_describe_check (item->data));
  }
  return g_string_free (text, FALSE);
}

EcallNumber
ecall_describe_uncertainty (const GstEcallResult *result)
{
  const double value = gst_ecall_result_get_uncertainty (result);
  const int decimals = value < 0.05 ? 3 : 2;
  const double scale = pow (10, decimals);

  return isfinite (value) ? ecall_fixed (ceil (value * scale - 1e-6) / scale, decimals)
                          : (EcallNumber){ "" };
}

char *
ecall_describe_limit (const GstEcallCheck *check)
{
  if (!check)
    return g_strdup ("");
  if (gst_ecall_check_get_expected (check))
    return g_strdup (gst_ecall_check_get_expected (check));

  double min = gst_ecall_check_get_min (check);
  double max = gst_ecall_check_get_max (check);
  EcallNumber low = ecall_rounded (min, 5);
  EcallNumber high = ecall_rounded (max, 5);

  if (min == max)
    return g_strdup (low.text);
  if (isfinite (min) && isfinite (max))
    return g_strconcat (low.text, " to ", high.text, NULL);
  if (isfinite (min))
    return g_strconcat ("min ", low.text, NULL);
  return isfinite (max) ? g_strconcat ("max ", high.text, NULL) : g_strdup ("");
}

const char *
ecall_describe_outcome (const GstEcallCheck *check)
{
  if (gst_ecall_check_is_binding (check))
    return gst_ecall_check_is_ok (check) ? "ok" : "FAIL";
  return gst_ecall_check_is_ok (check) ? "met" : "not met";
}

char *
ecall_describe_trouble (const GstEcallResult *result, const GstEcallCheck *shown)
{
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);
  const char *withheld = gst_ecall_result_get_withheld (result);
  GString *text = g_string_new (withheld ? withheld : gst_ecall_result_get_reason (result));

  for (const GList *item = checks; item; item = item->next) {
    g_autofree char *found = ecall_describe_found (item->data);
    g_autofree char *limit = ecall_describe_limit (item->data);
    const char *unit = gst_ecall_check_get_unit (item->data);

    if (item->data != shown && gst_ecall_check_is_binding (item->data) &&
        !gst_ecall_check_is_ok (item->data))
      g_string_append_printf (text, "%s%s is %s%s%s (required: %s)", text->len ? "; " : "",
          ecall_describe_check (item->data), found, *unit ? " " : "", unit, limit);
  }
  return g_string_free (text, FALSE);
}

static void append_value (GString *text, const GValue *value);

static void
append_structure (GString *text, const GstStructure *structure)
{
  for (int i = 0; structure && i < gst_structure_n_fields (structure); i++) {
    const char *name = gst_structure_nth_field_name (structure, i);

    g_string_append_printf (text, "%s%s ", i > 0 ? ", " : "", name);
    append_value (text, gst_structure_get_value (structure, name));
  }
}

static void
append_array (GString *text, const GValue *array)
{
  guint size = gst_value_array_get_size (array);

  for (guint i = 0; i < MIN (size, MAX_ITEMS_SHOWN); i++) {
    const GValue *item = gst_value_array_get_value (array, i);

    if (i > 0)
      g_string_append (text, GST_VALUE_HOLDS_STRUCTURE (item) ? "; " : ", ");
    append_value (text, item);
  }
  if (size > MAX_ITEMS_SHOWN)
    g_string_append_printf (text, " and %u more", size - MAX_ITEMS_SHOWN);
}

static void
append_value (GString *text, const GValue *value)
{
  double number = ecall_value_number (value);

  if (G_VALUE_HOLDS_STRING (value) && g_value_get_string (value))
    g_string_append (text, g_value_get_string (value));
  else if (G_VALUE_HOLDS_BOOLEAN (value))
    g_string_append (text, g_value_get_boolean (value) ? "yes" : "no");
  else if (GST_VALUE_HOLDS_STRUCTURE (value))
    append_structure (text, gst_value_get_structure (value));
  else if (GST_VALUE_HOLDS_ARRAY (value))
    append_array (text, value);
  else if (!isfinite (number))
    g_string_append (text, "none");
  else if (number == round (number) || fabs (number) >= 1e4)
    g_string_append (text, ecall_fixed (number, 0).text);
  else
    g_string_append (text, ecall_rounded (round (number * 1e6) / 1e6, 5).text);
}

char *
ecall_describe_value (const GValue *value)
{
  GString *text = g_string_new (NULL);

  append_value (text, value);
  return g_string_free (text, FALSE);
}
