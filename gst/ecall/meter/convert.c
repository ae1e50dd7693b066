/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "convert.h"

#include <gst/ecall/report/uncertainty.h>

/* NULL for a limit line that is nowhere. */
static const double *
line_of (const GArray *series)
{
  for (guint i = 0; i < series->len; i++)
    if (!isnan (g_array_index (series, double, i)))
      return (const double *) series->data;
  return NULL;
}

static void
add_figures (GstEcallResult *result, const P1140Result *found)
{
  gst_ecall_result_set_value (result, found->value, found->unit);
  for (guint i = 0; i < found->checks->len; i++) {
    const P1140Check *check = &g_array_index (found->checks, P1140Check, i);
    gst_ecall_result_add_check (result, check->name, check->value, check->unit, check->limit.min,
        check->limit.max, check->binding, check->ok);
  }
  if (found->withheld)
    gst_ecall_result_withhold (result, "%s", found->withheld);
  for (guint i = 0; i < found->details->len; i++) {
    const P1140Detail *detail = &g_array_index (found->details, P1140Detail, i);
    if (detail->text)
      gst_ecall_result_set_details (result, detail->name, G_TYPE_STRING, detail->text, NULL);
    else
      gst_ecall_result_set_details (result, detail->name, G_TYPE_DOUBLE, detail->number, NULL);
  }
  for (guint i = 0; i < found->curves->len; i++) {
    const P1140Curve *curve = found->curves->pdata[i];
    if (line_of (curve->y))
      gst_ecall_result_add_curve (result, curve->name, curve->x_unit, curve->y_unit, curve->log_x,
          line_of (curve->x), line_of (curve->y), line_of (curve->lower), line_of (curve->upper),
          curve->x->len);
  }
}

static gboolean
add_setting (GQuark name, const GValue *value, gpointer result)
{
  if (!G_VALUE_HOLDS_STRING (value) || g_value_get_string (value))
    gst_ecall_result_set_setting (result, g_quark_to_string (name), value);
  return TRUE;
}

/* The properties that were set, and the channels and scales that came of them and the rig. */
static void
add_settings (GstEcallResult *result, const EcallWindow *window)
{
  const EcallSetup *setup = window->setup;
  g_autoptr (GstStructure) record = gst_structure_copy (setup->record);

  gst_structure_remove_fields (record, "test", "band", "condition", "progress-interval-s", NULL);
  for (P1140Slot slot = 0; slot < P1140_N_SLOTS; slot++) {
    if (window->routing.channels[slot] != ECALL_NO_CHANNEL)
      gst_structure_set (record, ecall_slot_names[slot].channel, G_TYPE_UINT,
          (guint) window->routing.channels[slot], NULL);
    if (setup->slots[slot].calibrated && ecall_slot_names[slot].scale &&
        (slot < P1140_N_MEASURING_SLOTS ? setup->test->points[slot] != P1140_POINT_NONE
                                        : window->routing.channels[slot] != ECALL_NO_CHANNEL))
      gst_structure_set (
          record, ecall_slot_names[slot].scale, G_TYPE_DOUBLE, setup->slots[slot].scale_db, NULL);
  }
  if (setup->interval_s > 0)
    gst_structure_set (record, "start-s", G_TYPE_DOUBLE, window->start_s, NULL);
  if (window->length > 0)
    gst_structure_set (record, "rate-hz", G_TYPE_UINT, window->rate_hz, NULL);
  gst_structure_foreach (record, add_setting, result);
}

GstEcallResult *
ecall_convert_result (const P1140Result *found, const EcallWindow *window)
{
  const EcallSetup *setup = window->setup;
  g_autofree char *clause = p1140_test_clause (setup->test, setup->p1140.band);
  GstEcallResult *result = gst_ecall_result_new (
      setup->element, setup->test->name, p1140_band_name (setup->p1140.band), clause);

  gst_ecall_result_set_title (result, setup->test->title);
  if (setup->condition && *setup->condition)
    gst_ecall_result_set_condition (result, setup->condition);
  if (found->reason) {
    gst_ecall_result_set_invalid (result, "%s", found->reason);
    gst_ecall_result_set_details (result, "invalid-code", G_TYPE_STRING, found->invalid_code, NULL);
  } else {
    add_figures (result, found);
  }
  for (guint i = 0; i < found->warnings->len; i++) {
    const P1140Warning *warning = &g_array_index (found->warnings, P1140Warning, i);
    gst_ecall_result_add_warning (result, warning->code, "%s", warning->message);
  }
  add_settings (result, window);
  ecall_uncertainty_assess (result, &setup->accuracy);
  return result;
}
