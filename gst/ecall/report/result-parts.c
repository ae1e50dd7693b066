/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The checks and curves of a result. Each is a GstStructure under another name. */
#include "result.h"

#include "fields.h"

#include <math.h>

#define FIELDS(object) ((const GstStructure *) (object))

G_DEFINE_BOXED_TYPE (GstEcallCheck, gst_ecall_check, (GBoxedCopyFunc) gst_structure_copy,
    (GBoxedFreeFunc) gst_structure_free)
G_DEFINE_BOXED_TYPE (GstEcallCurve, gst_ecall_curve, (GBoxedCopyFunc) gst_structure_copy,
    (GBoxedFreeFunc) gst_structure_free)

/**
 * gst_ecall_check_get_name:
 * @check: a check
 *
 * Gets the check's name for people.
 *
 * Returns: what is checked
 */
const char *
gst_ecall_check_get_name (const GstEcallCheck *check)
{
  return ecall_field_text (FIELDS (check), "name");
}

/**
 * gst_ecall_check_get_value:
 * @check: a check
 *
 * Gets the figure that was compared with the limits.
 *
 * Returns: the figure, or NaN in a check of text
 */
double
gst_ecall_check_get_value (const GstEcallCheck *check)
{
  return ecall_field_number (FIELDS (check), "value");
}

/**
 * gst_ecall_check_get_unit:
 * @check: a check
 *
 * Gets the unit that the check is made in.
 *
 * Returns: the unit of the figure and its limits
 */
const char *
gst_ecall_check_get_unit (const GstEcallCheck *check)
{
  return ecall_field_text (FIELDS (check), "unit");
}

/**
 * gst_ecall_check_get_min:
 * @check: a check
 *
 * Gets the lowest figure that the check allows. Some limits exclude it, so rely on
 * gst_ecall_check_is_ok().
 *
 * Returns: the lower limit, or NaN if there is none
 */
double
gst_ecall_check_get_min (const GstEcallCheck *check)
{
  return ecall_field_number (FIELDS (check), "min");
}

/**
 * gst_ecall_check_get_max:
 * @check: a check
 *
 * Gets the highest figure that the check allows. Some limits exclude it, so rely on
 * gst_ecall_check_is_ok().
 *
 * Returns: the upper limit, or NaN if there is none
 */
double
gst_ecall_check_get_max (const GstEcallCheck *check)
{
  return ecall_field_number (FIELDS (check), "max");
}

/**
 * gst_ecall_check_get_margin:
 * @check: a check
 *
 * Measures from the figure to its nearest limit.
 *
 * Returns: that distance, which is negative beyond the limit; NaN with no figure or no limit
 */
double
gst_ecall_check_get_margin (const GstEcallCheck *check)
{
  const double value = gst_ecall_check_get_value (check);

  return fmin (value - gst_ecall_check_get_min (check), gst_ecall_check_get_max (check) - value);
}

/**
 * gst_ecall_check_get_source:
 * @check: a check
 *
 * Reads the field `source`.
 *
 * Returns: (nullable): the name of the customer's limits that added it; %NULL for the standard's
 */
const char *
gst_ecall_check_get_source (const GstEcallCheck *check)
{
  return gst_structure_get_string (FIELDS (check), "source");
}

/**
 * gst_ecall_check_get_found:
 * @check: a check
 *
 * Gets the text that was compared with the expected one.
 *
 * Returns: (nullable): in a check of text, such as a VIN, what was found
 */
const char *
gst_ecall_check_get_found (const GstEcallCheck *check)
{
  return gst_structure_get_string (FIELDS (check), "found");
}

/**
 * gst_ecall_check_get_expected:
 * @check: a check
 *
 * Gets the text that the check wanted, such as the true VIN.
 *
 * Returns: (nullable): in a check of text, what was expected
 */
const char *
gst_ecall_check_get_expected (const GstEcallCheck *check)
{
  return gst_structure_get_string (FIELDS (check), "expected");
}

/**
 * gst_ecall_check_is_binding:
 * @check: a check
 *
 * Tells whether the limit is mandatory, so that missing it fails the test.
 *
 * Returns: %TRUE for a requirement, %FALSE for a recommendation, which fails nothing
 */
gboolean
gst_ecall_check_is_binding (const GstEcallCheck *check)
{
  return ecall_field_flag (FIELDS (check), "binding");
}

/**
 * gst_ecall_check_is_ok:
 * @check: a check
 *
 * Tells whether the figure is within its limits, or the text as expected.
 *
 * Returns: whether the check holds
 */
gboolean
gst_ecall_check_is_ok (const GstEcallCheck *check)
{
  return ecall_field_flag (FIELDS (check), "ok");
}

/**
 * gst_ecall_curve_get_name:
 * @curve: a curve
 *
 * Gets the curve's name for people.
 *
 * Returns: what it shows
 */
const char *
gst_ecall_curve_get_name (const GstEcallCurve *curve)
{
  return ecall_field_text (FIELDS (curve), "name");
}

/**
 * gst_ecall_curve_get_x_unit:
 * @curve: a curve
 *
 * Gets the unit of the horizontal axis, such as `Hz`.
 *
 * Returns: the unit of x
 */
const char *
gst_ecall_curve_get_x_unit (const GstEcallCurve *curve)
{
  return ecall_field_text (FIELDS (curve), "x-unit");
}

/**
 * gst_ecall_curve_get_y_unit:
 * @curve: a curve
 *
 * Gets the unit of the vertical axis, such as `dB`.
 *
 * Returns: the unit of y and of the limit lines
 */
const char *
gst_ecall_curve_get_y_unit (const GstEcallCurve *curve)
{
  return ecall_field_text (FIELDS (curve), "y-unit");
}

/**
 * gst_ecall_curve_is_log_x:
 * @curve: a curve
 *
 * Tells how to draw the horizontal axis.
 *
 * Returns: whether x belongs on a logarithmic axis
 */
gboolean
gst_ecall_curve_is_log_x (const GstEcallCurve *curve)
{
  return ecall_field_flag (FIELDS (curve), "log-x");
}

/**
 * gst_ecall_curve_get_x:
 * @curve: a curve
 *
 * Gets the values on the horizontal axis, such as frequencies or times.
 *
 * Returns: (transfer none): the x of each point
 */
GBytes *
gst_ecall_curve_get_x (const GstEcallCurve *curve)
{
  return ecall_field_bytes (FIELDS (curve), "x");
}

/**
 * gst_ecall_curve_get_y:
 * @curve: a curve
 *
 * Gets the values on the vertical axis, such as levels.
 *
 * Returns: (transfer none): the y of each point, NaN in a gap
 */
GBytes *
gst_ecall_curve_get_y (const GstEcallCurve *curve)
{
  return ecall_field_bytes (FIELDS (curve), "y");
}

/**
 * gst_ecall_curve_get_lower:
 * @curve: a curve
 *
 * Gets the line that the curve should stay above.
 *
 * Returns: (transfer none) (nullable): the lower limit at each point, NaN where there is none
 */
GBytes *
gst_ecall_curve_get_lower (const GstEcallCurve *curve)
{
  return ecall_field_bytes (FIELDS (curve), "lower");
}

/**
 * gst_ecall_curve_get_upper:
 * @curve: a curve
 *
 * Gets the line that the curve should stay below.
 *
 * Returns: (transfer none) (nullable): the upper limit at each point, NaN where there is none
 */
GBytes *
gst_ecall_curve_get_upper (const GstEcallCurve *curve)
{
  return ecall_field_bytes (FIELDS (curve), "upper");
}
