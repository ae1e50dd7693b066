/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "result.h"

#include <gst/dsp/log.h>

#include <locale.h>

#define MOST_SERIES_POINTS 600

static void
clear_warning (gpointer warning)
{
  g_free (((P1140Warning *) warning)->message);
}

static void
free_curve (gpointer data)
{
  P1140Curve *curve = data;

  g_array_unref (curve->x);
  g_array_unref (curve->y);
  g_array_unref (curve->lower);
  g_array_unref (curve->upper);
  g_free (curve);
}

P1140Result *
p1140_result_new (void)
{
  P1140Result *result = g_new0 (P1140Result, 1);

  result->value = NAN;
  result->checks = g_array_new (FALSE, FALSE, sizeof (P1140Check));
  result->warnings = g_array_new (FALSE, FALSE, sizeof (P1140Warning));
  g_array_set_clear_func (result->warnings, clear_warning);
  result->details = g_array_new (FALSE, FALSE, sizeof (P1140Detail));
  result->curves = g_ptr_array_new_with_free_func (free_curve);
  return result;
}

void
p1140_result_free (P1140Result *result)
{
  g_free (result->reason);
  g_free (result->withheld);
  g_array_unref (result->checks);
  g_array_unref (result->warnings);
  g_array_unref (result->details);
  g_ptr_array_unref (result->curves);
  g_free (result);
}

/* Figures keep their decimal point whatever the program's locale. */
static char *G_GNUC_PRINTF (1, 0) format_message (const char *format, va_list arguments)
{
  const locale_t plain = newlocale (LC_ALL_MASK, "C", (locale_t) 0);
  const locale_t previous = uselocale (plain);
  char *message = g_strdup_vprintf (format, arguments);

  uselocale (previous);
  if (plain)
    freelocale (plain);
  return message;
}

gboolean
p1140_invalid (P1140Result *result, const char *code, const char *format, ...)
{
  va_list arguments;

  if (result->reason)
    return FALSE;
  va_start (arguments, format);
  result->invalid_code = code;
  result->reason = format_message (format, arguments);
  va_end (arguments);
  P1140_LOG ("invalid, %s: %s", code, result->reason);
  return FALSE;
}

void
p1140_drop_warning (P1140Result *result, const char *code)
{
  for (guint i = result->warnings->len; i-- > 0;)
    if (g_str_equal (g_array_index (result->warnings, P1140Warning, i).code, code))
      g_array_remove_index (result->warnings, i);
}

/* Takes @message. Of several with one code, the first stays. */
static void
add_warning (P1140Result *result, const char *code, char *message)
{
  const P1140Warning warning = { code, message };

  for (guint i = 0; i < result->warnings->len; i++) {
    if (g_str_equal (g_array_index (result->warnings, P1140Warning, i).code, code)) {
      g_free (message);
      return;
    }
  }
  g_array_append_val (result->warnings, warning);
}

void
p1140_warn (P1140Result *result, const char *code, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  add_warning (result, code, format_message (format, arguments));
  va_end (arguments);
}

void
p1140_withhold (P1140Result *result, const char *code, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  char *message = format_message (format, arguments);
  va_end (arguments);
  P1140_LOG ("no pass, %s: %s", code, message);
  if (!result->withheld)
    result->withheld = g_strdup (message);
  add_warning (result, code, message);
}

gboolean
p1140_is_within (double value, P1140Limit limit)
{
  const gboolean above = isnan (limit.min) || value > limit.min;
  const gboolean below = isnan (limit.max) || value < limit.max;
  const gboolean on_limit = value == limit.min || value == limit.max;

  return (above && below) || (on_limit && !limit.strict);
}

gboolean
p1140_fails (const P1140Result *result)
{
  for (guint i = 0; i < result->checks->len; i++) {
    const P1140Check *check = &g_array_index (result->checks, P1140Check, i);
    if (check->binding && !check->ok)
      return TRUE;
  }
  return FALSE;
}

void
p1140_set_value (P1140Result *result, double value, const char *unit)
{
  result->value = value;
  result->unit = unit;
}

void
p1140_check (P1140Result *result, P1140Force force, const char *name, double value,
    const char *unit, P1140Limit limit)
{
  const P1140Check check = { name, value, unit, limit, force == P1140_SHALL,
    p1140_is_within (value, limit) };

  P1140_LOG ("%s: %g %s, limits %g and %g", name, value, unit, limit.min, limit.max);
  g_array_append_val (result->checks, check);
}

void
p1140_detail (P1140Result *result, const char *name, double number)
{
  const P1140Detail detail = { name, number, NULL };

  if (isfinite (number))
    g_array_append_val (result->details, detail);
}

void
p1140_detail_text (P1140Result *result, const char *name, const char *text)
{
  const P1140Detail detail = { name, 0, text };

  g_array_append_val (result->details, detail);
}

static GArray *
new_series (void)
{
  return g_array_new (FALSE, FALSE, sizeof (double));
}

P1140Curve *
p1140_add_curve (P1140Result *result, const char *name, const char *x_unit, const char *y_unit)
{
  P1140Curve *curve = g_new (P1140Curve, 1);

  *curve = (P1140Curve){ name, x_unit, y_unit, g_str_equal (x_unit, "Hz"), new_series (),
    new_series (), new_series (), new_series () };
  g_ptr_array_add (result->curves, curve);
  return curve;
}

static void
append (GArray *series, double value)
{
  const double finite = isfinite (value) ? value : NAN;

  g_array_append_val (series, finite);
}

void
p1140_curve_add (P1140Curve *curve, double x, double y, double lower, double upper)
{
  append (curve->x, x);
  append (curve->y, y);
  append (curve->lower, lower);
  append (curve->upper, upper);
}

void
p1140_curve_add_series (P1140Curve *curve, double first_x, double step_x, const float *values,
    gsize count, P1140Limit limit)
{
  const gsize group = count <= MOST_SERIES_POINTS ? 1 : 2 * count / MOST_SERIES_POINTS + 1;

  for (gsize first = 0; first < count; first += group) {
    gsize lowest = first, highest = first;
    for (gsize i = first; i < MIN (first + group, count); i++) {
      lowest = values[i] < values[lowest] || isnan (values[lowest]) ? i : lowest;
      highest = values[i] > values[highest] || isnan (values[highest]) ? i : highest;
    }
    const gsize kept[] = { MIN (lowest, highest), MAX (lowest, highest) };
    for (int k = 0; k < (lowest == highest ? 1 : 2); k++)
      p1140_curve_add (
          curve, first_x + step_x * (double) kept[k], values[kept[k]], limit.min, limit.max);
  }
}
