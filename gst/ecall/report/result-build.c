/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Building and publishing a result. */
#include "result.h"

#include "fields.h"
#include "finding.h"

#include <gobject/gvaluecollector.h>
#include <math.h>

#define FIELDS(result) ((GstStructure *) (result))
#define GENERAL_REASON "A requirement of this test could not be judged."

static void
set_verdict (GstEcallResult *result, GstEcallVerdict verdict)
{
  ecall_field_set_text (FIELDS (result), "verdict", gst_ecall_verdict_get_name (verdict));
  if (verdict != GST_ECALL_VERDICT_INFO)
    gst_structure_remove_field (FIELDS (result), "withheld");
}

static gboolean
is_invalid (const GstEcallResult *result)
{
  return gst_ecall_result_get_verdict (result) == GST_ECALL_VERDICT_INVALID;
}

/**
 * gst_ecall_result_new:
 * @element: the name of the measuring element's factory
 * @test: which of its tests this is
 * @band: (nullable): `narrow` or `wide`
 * @clause: (nullable): the deepest clause that applies
 *
 * Starts a result, for an element or a test of your own.
 *
 * Returns: (transfer full): a result whose verdict is `info` until it has a binding check
 */
GstEcallResult *
gst_ecall_result_new (const char *element, const char *test, const char *band, const char *clause)
{
  g_autoptr (GstStructure) fields = gst_structure_new_empty (GST_ECALL_RESULT_NAME);

  ecall_field_set_text (fields, "element", element);
  ecall_field_set_text (fields, "test", test);
  ecall_field_set_text (fields, "band", band ? band : "");
  ecall_field_set_text (fields, "clause", clause ? clause : "");
  set_verdict ((GstEcallResult *) fields, GST_ECALL_VERDICT_INFO);
  return gst_ecall_result_new_from_structure (fields);
}

/**
 * gst_ecall_result_set_condition:
 * @result: a result
 * @condition: (nullable): such as "co-driver seat"; %NULL or empty for none
 *
 * Tells the result from others of the same test.
 */
void
gst_ecall_result_set_condition (GstEcallResult *result, const char *condition)
{
  ecall_field_set_text (FIELDS (result), "condition", condition && *condition ? condition : NULL);
}

/**
 * gst_ecall_result_set_title:
 * @result: a result
 * @title: (nullable): the test's name for people, such as "Send loudness rating"
 *
 * Sets the heading under which reports show the result.
 */
void
gst_ecall_result_set_title (GstEcallResult *result, const char *title)
{
  ecall_field_set_text (FIELDS (result), "title", title);
}

/**
 * gst_ecall_result_get_title:
 * @result: a result
 *
 * Gets the heading under which reports show the result.
 *
 * Returns: (transfer full): the test's name for people, or else its element and test
 */
char *
gst_ecall_result_get_title (const GstEcallResult *result)
{
  const char *title = ecall_field_text (gst_ecall_result_get_structure (result), "title");

  if (*title)
    return g_strdup (title);
  return g_strjoin (
      " ", gst_ecall_result_get_element (result), gst_ecall_result_get_test (result), NULL);
}

/**
 * gst_ecall_result_set_value:
 * @result: a result
 * @value: the headline figure; one that is not finite makes the result invalid
 * @unit: its unit
 *
 * Sets the test's main figure and its unit. Does nothing to an invalid result.
 */
void
gst_ecall_result_set_value (GstEcallResult *result, double value, const char *unit)
{
  if (!isfinite (value))
    gst_ecall_result_set_invalid (
        result, "The analysis gave no finite figure. Check the channels and their levels.");
  if (is_invalid (result))
    return;
  ecall_field_set_number (FIELDS (result), "value", value);
  ecall_field_set_text (FIELDS (result), "unit", unit ? unit : "");
}

/**
 * gst_ecall_result_set_invalid:
 * @result: a result
 * @format: what is wrong and what to do, as for printf()
 * @...: the arguments of @format
 *
 * Makes the result invalid for good. It loses its value and checks; the first reason stays.
 */
void
gst_ecall_result_set_invalid (GstEcallResult *result, const char *format, ...)
{
  va_list arguments;

  if (is_invalid (result))
    return;
  va_start (arguments, format);
  g_autofree char *reason = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  set_verdict (result, GST_ECALL_VERDICT_INVALID);
  ecall_field_set_text (FIELDS (result), "reason", reason);
  gst_structure_remove_fields (FIELDS (result), "value", "unit", "checks", NULL);
  ecall_field_ensure_array (FIELDS (result), "checks");
}

static void
take_check (GstEcallResult *result, GstStructure *check, gboolean binding, gboolean ok)
{
  if (is_invalid (result)) {
    gst_structure_free (check);
    return;
  }
  gst_structure_set (check, "binding", G_TYPE_BOOLEAN, !!binding, "ok", G_TYPE_BOOLEAN, !!ok, NULL);
  ecall_field_append (FIELDS (result), "checks", check);
  if (binding && !ok)
    set_verdict (result, GST_ECALL_VERDICT_FAIL);
  else if (binding && gst_ecall_result_get_verdict (result) == GST_ECALL_VERDICT_INFO &&
      !gst_ecall_result_get_withheld (result))
    set_verdict (result, GST_ECALL_VERDICT_PASS);
}

/**
 * gst_ecall_result_add_check:
 * @result: a result
 * @name: what is checked
 * @value: the figure; NaN in a binding check makes the result invalid
 * @unit: the unit of the figure and its limits
 * @min: the lower limit; NaN or infinite for none
 * @max: the upper limit; NaN or infinite for none
 * @binding: %TRUE for a requirement, %FALSE for a recommendation
 * @ok: whether it holds; the caller decides, since some limits are strict
 *
 * Adds a comparison of a figure with its limits. A binding (mandatory) check makes the verdict
 * `fail`, or `pass` unless that is withheld. Does nothing to an invalid result.
 */
void
gst_ecall_result_add_check (GstEcallResult *result, const char *name, double value,
    const char *unit, double min, double max, gboolean binding, gboolean ok)
{
  GstStructure *check = gst_structure_new_empty ("check");

  if (binding && isnan (value))
    gst_ecall_result_set_invalid (result,
        "The analysis gave no figure for \"%s\". Check the channels and their levels.", name);
  ecall_field_set_text (check, "name", name);
  ecall_field_set_number (check, "value", value);
  ecall_field_set_text (check, "unit", unit ? unit : "");
  ecall_field_set_number (check, "min", min);
  ecall_field_set_number (check, "max", max);
  take_check (result, check, binding, ok);
}

/**
 * gst_ecall_result_add_text_check:
 * @result: a result
 * @name: what is checked
 * @found: what was found
 * @expected: what was expected
 * @binding: %TRUE for a requirement, %FALSE for a recommendation
 * @ok: whether it holds
 *
 * Like gst_ecall_result_add_check(), for what is not a number, such as a VIN.
 */
void
gst_ecall_result_add_text_check (GstEcallResult *result, const char *name, const char *found,
    const char *expected, gboolean binding, gboolean ok)
{
  GstStructure *check = gst_structure_new_empty ("check");

  ecall_field_set_text (check, "name", name);
  ecall_field_set_text (check, "unit", "");
  ecall_field_set_text (check, "found", found ? found : "");
  ecall_field_set_text (check, "expected", expected ? expected : "");
  take_check (result, check, binding, ok);
}

/**
 * gst_ecall_result_set_withheld:
 * @result: a result
 * @reason: (nullable): why it cannot pass and what to do; %NULL or empty for a general reason
 *
 * Withholds the pass for good: the result keeps its figure and checks, and its verdict is `info`.
 * The first reason stays. A result that fails or is invalid, now or later, is not withheld.
 */
void
gst_ecall_result_set_withheld (GstEcallResult *result, const char *reason)
{
  if (gst_ecall_result_get_verdict (result) >= GST_ECALL_VERDICT_INVALID)
    return;
  set_verdict (result, GST_ECALL_VERDICT_INFO);
  if (!gst_ecall_result_get_withheld (result))
    ecall_field_set_text (FIELDS (result), "withheld", reason && *reason ? reason : GENERAL_REASON);
}

/**
 * gst_ecall_result_withhold:
 * @result: a result
 * @format: why it cannot pass and what to do, as for printf()
 * @...: the arguments of @format
 *
 * Calls gst_ecall_result_set_withheld() with a formatted reason.
 */
void
gst_ecall_result_withhold (GstEcallResult *result, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *reason = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  gst_ecall_result_set_withheld (result, reason);
}

/**
 * gst_ecall_result_withhold_pass:
 * @result: a result
 *
 * Calls gst_ecall_result_set_withheld() with a general reason.
 */
void
gst_ecall_result_withhold_pass (GstEcallResult *result)
{
  gst_ecall_result_set_withheld (result, NULL);
}

/**
 * gst_ecall_result_add_warning:
 * @result: a result
 * @code: a fixed word for programs, such as `uncalibrated`
 * @format: the message for people, as for printf()
 * @...: the arguments of @format
 *
 * Adds a remark on the result, under a code that programs can look for. It does not change the
 * verdict.
 */
void
gst_ecall_result_add_warning (GstEcallResult *result, const char *code, const char *format, ...)
{
  GstStructure *warning = gst_structure_new_empty ("warning");
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  ecall_field_set_text (warning, "code", code);
  ecall_field_set_text (warning, "message", message);
  ecall_field_append (FIELDS (result), "warnings", warning);
}

static void
set_series (GstStructure *curve, const char *name, const double *points, gsize n_points)
{
  double *copy = g_new (double, n_points);

  for (gsize i = 0; i < n_points; i++)
    copy[i] = isfinite (points[i]) ? points[i] : NAN;

  g_autoptr (GBytes) bytes = g_bytes_new_take (copy, n_points * sizeof *copy);
  gst_structure_set (curve, name, G_TYPE_BYTES, bytes, NULL);
}

/**
 * gst_ecall_result_add_curve: (skip)
 * @result: a result
 * @name: what the curve shows
 * @x_unit: the unit of @x
 * @y_unit: the unit of @y and of the limits
 * @log_x: whether x belongs on a logarithmic axis
 * @x: the x of each point
 * @y: the y of each point
 * @lower: (nullable): the lower limit at each point
 * @upper: (nullable): the upper limit at each point
 * @n_points: the length of each array
 *
 * Adds a curve for reports to plot, and copies its arrays. A number that is not finite is a gap in
 * its line. Neighbouring curves with the same units are drawn in one plot.
 */
void
gst_ecall_result_add_curve (GstEcallResult *result, const char *name, const char *x_unit,
    const char *y_unit, gboolean log_x, const double *x, const double *y, const double *lower,
    const double *upper, gsize n_points)
{
  GstStructure *curve = gst_structure_new_empty ("curve");

  ecall_field_set_text (curve, "name", name);
  ecall_field_set_text (curve, "x-unit", x_unit);
  ecall_field_set_text (curve, "y-unit", y_unit);
  gst_structure_set (curve, "log-x", G_TYPE_BOOLEAN, !!log_x, NULL);
  set_series (curve, "x", x, n_points);
  set_series (curve, "y", y, n_points);
  if (lower)
    set_series (curve, "lower", lower, n_points);
  if (upper)
    set_series (curve, "upper", upper, n_points);
  ecall_field_append (FIELDS (result), "curves", curve);
}

/**
 * gst_ecall_result_set_detail:
 * @result: a result
 * @name: lower case with hyphens, ending in the unit, such as `drift-ppm`
 * @value: a number, boolean, string, enum (stored as its nick), #GstStructure or #GstValueArray
 *
 * Sets one further figure.
 */
void
gst_ecall_result_set_detail (GstEcallResult *result, const char *name, const GValue *value)
{
  ecall_field_set_value (ecall_field_ensure_structure (FIELDS (result), "details"), name, value);
}

/**
 * gst_ecall_result_set_details:
 * @result: a result
 * @first_name: the name of the first detail
 * @...: its #GType and value, then more of these triples, then %NULL, as for gst_structure_set()
 *
 * Calls gst_ecall_result_set_detail() for each triple.
 */
void
gst_ecall_result_set_details (GstEcallResult *result, const char *first_name, ...)
{
  va_list arguments;

  va_start (arguments, first_name);
  for (const char *name = first_name; name; name = va_arg (arguments, const char *)) {
    GType type = va_arg (arguments, GType);
    GValue value = G_VALUE_INIT;
    g_autofree char *fault = NULL;

    G_VALUE_COLLECT_INIT (&value, type, arguments, 0, &fault);
    if (fault) {
      g_critical ("detail %s: %s", name, fault);
      break;
    }
    gst_ecall_result_set_detail (result, name, &value);
    g_value_unset (&value);
  }
  va_end (arguments);
}

/**
 * gst_ecall_result_set_setting:
 * @result: a result
 * @name: the name of a property
 * @value: its value; an enum is stored as its nick, and a %NULL string is left out
 *
 * Records one setting that the figure was measured with.
 */
void
gst_ecall_result_set_setting (GstEcallResult *result, const char *name, const GValue *value)
{
  ecall_field_set_value (ecall_field_ensure_structure (FIELDS (result), "settings"), name, value);
}

/* Message, query and event share a sequence number, by which ecallreport knows them as one. */
static void
publish (const GstStructure *structure, GstElement *element, GstPad *srcpad)
{
  GstMessage *message =
      gst_message_new_element (GST_OBJECT (element), gst_structure_copy (structure));
  guint32 seqnum = gst_message_get_seqnum (message);

  gst_element_post_message (element, message);
  ecall_finding_offer (element, structure, seqnum);
  if (srcpad) {
    GstEvent *event =
        gst_event_new_custom (GST_EVENT_CUSTOM_DOWNSTREAM, gst_structure_copy (structure));

    gst_event_set_seqnum (event, seqnum);
    gst_pad_push_event (srcpad, event);
  }
}

/**
 * gst_ecall_result_publish:
 * @result: a result
 * @element: the element that measured it
 * @srcpad: (nullable): its source pad
 *
 * Posts the result on the bus and pushes it downstream as a serialised event. Hold no object lock,
 * and call it before passing EOS on. Outside the streaming thread, or while stopping, give no pad:
 * an `ecallreport` downstream gets the result all the same.
 */
void
gst_ecall_result_publish (const GstEcallResult *result, GstElement *element, GstPad *srcpad)
{
  g_return_if_fail (result != NULL && GST_IS_ELEMENT (element));

  publish (gst_ecall_result_get_structure (result), element, srcpad);
}

/**
 * gst_ecall_modem_event_publish:
 * @event: an `ecall-modem` structure with `event`, `direction`, `time-s` and `value`
 * @element: the modem that heard it
 * @srcpad: (nullable): its source pad
 *
 * Publishes the event as gst_ecall_result_publish() does a result.
 */
void
gst_ecall_modem_event_publish (const GstStructure *event, GstElement *element, GstPad *srcpad)
{
  g_return_if_fail (gst_structure_has_name (event, GST_ECALL_MODEM_EVENT_NAME));

  publish (event, element, srcpad);
}
