/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reading a result. A GstEcallResult is a GstStructure under another name. */
#include "result.h"

#include "fields.h"
#include "uncertainty.h"

#define FIELDS(object) ((const GstStructure *) (object))

G_DEFINE_BOXED_TYPE (GstEcallResult, gst_ecall_result, gst_ecall_result_copy, gst_ecall_result_free)

static const GEnumValue verdicts[] = {
  { GST_ECALL_VERDICT_INFO, "GST_ECALL_VERDICT_INFO", "info" },
  { GST_ECALL_VERDICT_PASS, "GST_ECALL_VERDICT_PASS", "pass" },
  { GST_ECALL_VERDICT_INVALID, "GST_ECALL_VERDICT_INVALID", "invalid" },
  { GST_ECALL_VERDICT_FAIL, "GST_ECALL_VERDICT_FAIL", "fail" },
  { 0, NULL, NULL },
};

GType
gst_ecall_verdict_get_type (void)
{
  static gsize type;

  if (g_once_init_enter (&type))
    g_once_init_leave (&type, g_enum_register_static ("GstEcallVerdict", verdicts));
  return type;
}

/**
 * gst_ecall_verdict_get_name:
 * @verdict: a verdict
 *
 * Spells a verdict as results and reports do.
 *
 * Returns: `pass`, `fail`, `invalid` or `info`
 */
const char *
gst_ecall_verdict_get_name (GstEcallVerdict verdict)
{
  g_return_val_if_fail (verdict <= GST_ECALL_VERDICT_FAIL, "invalid");

  return verdicts[verdict].value_nick;
}

/**
 * gst_ecall_result_new_from_structure:
 * @structure: (nullable): any structure, such as a meter's `result` property
 *
 * Gives a structure typed getters.
 *
 * Returns: (transfer full) (nullable): a copy as a result, or %NULL if it is no `ecall-result`
 */
GstEcallResult *
gst_ecall_result_new_from_structure (const GstStructure *structure)
{
  if (!structure || !gst_structure_has_name (structure, GST_ECALL_RESULT_NAME))
    return NULL;

  GstStructure *fields = gst_structure_copy (structure);
  ecall_field_ensure_array (fields, "warnings");
  ecall_field_ensure_array (fields, "checks");
  ecall_field_ensure_structure (fields, "details");
  ecall_field_ensure_array (fields, "curves");
  ecall_field_ensure_structure (fields, "settings");

  /* Another element or a file may state both, and then a failure stands but a pass does not. */
  if (gst_structure_has_field (fields, "withheld")) {
    gst_structure_remove_field (fields, "withheld");
    gst_ecall_result_set_withheld (
        (GstEcallResult *) fields, gst_structure_get_string (structure, "withheld"));
  }
  return (GstEcallResult *) fields;
}

/**
 * gst_ecall_result_from_message:
 * @message: any message from a bus
 *
 * Picks results out of the messages on a bus. It is no constructor, since in Python one of those
 * cannot return nothing.
 *
 * Returns: (transfer full) (nullable): the result that it carries, if any
 */
GstEcallResult *
gst_ecall_result_from_message (GstMessage *message)
{
  g_return_val_if_fail (GST_IS_MESSAGE (message), NULL);

  return gst_ecall_result_new_from_structure (gst_message_get_structure (message));
}

/**
 * gst_ecall_result_copy:
 * @result: a result
 *
 * Copies a result; the points of its curves are shared.
 *
 * Returns: (transfer full): a copy
 */
GstEcallResult *
gst_ecall_result_copy (const GstEcallResult *result)
{
  return (GstEcallResult *) gst_structure_copy (FIELDS (result));
}

/**
 * gst_ecall_result_free: (skip)
 * @result: (transfer full): a result
 *
 * Frees the result, together with its checks, curves and strings.
 */
void
gst_ecall_result_free (GstEcallResult *result)
{
  gst_structure_free ((GstStructure *) result);
}

/**
 * gst_ecall_result_get_verdict:
 * @result: a result
 *
 * Gets the outcome of the test. Only %GST_ECALL_VERDICT_PASS is a pass.
 *
 * Returns: its verdict; one that this version does not know counts as invalid
 */
GstEcallVerdict
gst_ecall_result_get_verdict (const GstEcallResult *result)
{
  const char *name = ecall_field_text (FIELDS (result), "verdict");

  for (const GEnumValue *verdict = verdicts; verdict->value_nick; verdict++) {
    if (g_str_equal (name, verdict->value_nick))
      return (GstEcallVerdict) verdict->value;
  }
  return GST_ECALL_VERDICT_INVALID;
}

/**
 * gst_ecall_result_get_structure:
 * @result: a result
 *
 * Gives access to fields that have no getter.
 *
 * Returns: (transfer none): all its fields
 */
const GstStructure *
gst_ecall_result_get_structure (const GstEcallResult *result)
{
  return FIELDS (result);
}

/**
 * gst_ecall_result_get_element:
 * @result: a result
 *
 * Tells which meter or command gave the result, such as `freqmask`.
 *
 * Returns: the name of the factory whose element measured it
 */
const char *
gst_ecall_result_get_element (const GstEcallResult *result)
{
  return ecall_field_text (FIELDS (result), "element");
}

/**
 * gst_ecall_result_get_test:
 * @result: a result
 *
 * Tells which test was made, such as `send`.
 *
 * Returns: which of that element's tests it is
 */
const char *
gst_ecall_result_get_test (const GstEcallResult *result)
{
  return ecall_field_text (FIELDS (result), "test");
}

/**
 * gst_ecall_result_get_band:
 * @result: a result
 *
 * Tells whether the test was made in narrowband or in wideband.
 *
 * Returns: `narrow` or `wide`; empty where there is no band
 */
const char *
gst_ecall_result_get_band (const GstEcallResult *result)
{
  return ecall_field_text (FIELDS (result), "band");
}

/**
 * gst_ecall_result_get_clause:
 * @result: a result
 *
 * Gets the number of the test's clause in its standard.
 *
 * Returns: the clause that it answers, such as `8.5.1`
 */
const char *
gst_ecall_result_get_clause (const GstEcallResult *result)
{
  return ecall_field_text (FIELDS (result), "clause");
}

/**
 * gst_ecall_result_get_condition:
 * @result: a result
 *
 * Gets the condition of the test, such as the seat or the volume.
 *
 * Returns: (nullable): what tells it from other results of the same test
 */
const char *
gst_ecall_result_get_condition (const GstEcallResult *result)
{
  return gst_structure_get_string (FIELDS (result), "condition");
}

/**
 * gst_ecall_result_get_value:
 * @result: a result
 *
 * Gets the test's main figure. Other checks may fail the test even if this one is within its limit.
 *
 * Returns: the headline figure, or NaN if there is none
 */
double
gst_ecall_result_get_value (const GstEcallResult *result)
{
  return ecall_field_number (FIELDS (result), "value");
}

/**
 * gst_ecall_result_get_unit:
 * @result: a result
 *
 * Gets the unit of gst_ecall_result_get_value(), such as `dB`.
 *
 * Returns: the unit of the headline figure; empty if there is none
 */
const char *
gst_ecall_result_get_unit (const GstEcallResult *result)
{
  return ecall_field_text (FIELDS (result), "unit");
}

/**
 * gst_ecall_result_get_uncertainty:
 * @result: a result
 *
 * Reads the `value` of the field `uncertainty`, which also lists its parts.
 *
 * Returns: how far the headline figure may be from the truth, 95 times in 100; NaN if that was not
 * evaluated
 */
double
gst_ecall_result_get_uncertainty (const GstEcallResult *result)
{
  return ecall_field_number (ecall_uncertainty_of (result), "value");
}

/**
 * gst_ecall_result_get_reason:
 * @result: a result
 *
 * Tells why the recording allowed no judgement, if the verdict is `invalid`.
 *
 * Returns: (nullable): why it is invalid, and what to do
 */
const char *
gst_ecall_result_get_reason (const GstEcallResult *result)
{
  return gst_structure_get_string (FIELDS (result), "reason");
}

/**
 * gst_ecall_result_get_withheld:
 * @result: a result
 *
 * Tells a pass that was withheld from a figure that has no limit. Both have the verdict `info`.
 *
 * Returns: (nullable): why it cannot pass, though it has its figure and nothing failed
 */
const char *
gst_ecall_result_get_withheld (const GstEcallResult *result)
{
  return gst_structure_get_string (FIELDS (result), "withheld");
}

/**
 * gst_ecall_result_get_checks:
 * @result: a result
 *
 * Lists each comparison of a figure with its limits.
 *
 * Returns: (transfer container) (element-type GstEcallCheck): its checks
 */
GList *
gst_ecall_result_get_checks (const GstEcallResult *result)
{
  return ecall_field_list (FIELDS (result), "checks");
}

/**
 * gst_ecall_result_get_curves:
 * @result: a result
 *
 * Lists the curves that a report would plot.
 *
 * Returns: (transfer container) (element-type GstEcallCurve): its curves
 */
GList *
gst_ecall_result_get_curves (const GstEcallResult *result)
{
  return ecall_field_list (FIELDS (result), "curves");
}

/**
 * gst_ecall_result_get_details:
 * @result: a result
 *
 * Gets the figures beside the headline one. The manual lists them for each test.
 *
 * Returns: (transfer none): further figures, by name
 */
const GstStructure *
gst_ecall_result_get_details (const GstEcallResult *result)
{
  return ecall_field_structure (FIELDS (result), "details");
}

/**
 * gst_ecall_result_get_settings:
 * @result: a result
 *
 * Gets the properties that the figure was measured with.
 *
 * Returns: (transfer none): the element's settings, by name
 */
const GstStructure *
gst_ecall_result_get_settings (const GstEcallResult *result)
{
  return ecall_field_structure (FIELDS (result), "settings");
}

/**
 * gst_ecall_result_get_warning_codes:
 * @result: a result
 *
 * Lists the warnings, in order.
 *
 * Returns: (transfer container) (element-type utf8): the code of each of its warnings
 */
GList *
gst_ecall_result_get_warning_codes (const GstEcallResult *result)
{
  GList *list = ecall_field_list (FIELDS (result), "warnings");

  for (GList *item = list; item; item = item->next)
    item->data = (gpointer) ecall_field_text (item->data, "code");
  return list;
}

/**
 * gst_ecall_result_get_warning:
 * @result: a result
 * @code: the code of a warning, such as `uncalibrated`
 *
 * Looks a warning up.
 *
 * Returns: (nullable): the message of the first warning with that code
 */
const char *
gst_ecall_result_get_warning (const GstEcallResult *result, const char *code)
{
  g_autoptr (GList) warnings = ecall_field_list (FIELDS (result), "warnings");

  for (const GList *item = warnings; item; item = item->next) {
    if (g_strcmp0 (ecall_field_text (item->data, "code"), code) == 0)
      return ecall_field_text (item->data, "message");
  }
  return NULL;
}
