/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/prelude.h>

G_BEGIN_DECLS

/**
 * GST_ECALL_RESULT_NAME:
 *
 * The name of a result's #GstStructure, in element messages and downstream events.
 */
#define GST_ECALL_RESULT_NAME "ecall-result"

/**
 * GST_ECALL_MODEM_EVENT_NAME:
 *
 * The name of the #GstStructure that tells of one thing that a modem heard.
 */
#define GST_ECALL_MODEM_EVENT_NAME "ecall-modem"

/**
 * GstEcallVerdict:
 * @GST_ECALL_VERDICT_INFO: a figure that no limit applies to, or whose pass is withheld
 * @GST_ECALL_VERDICT_PASS: every binding check holds
 * @GST_ECALL_VERDICT_INVALID: the recording allows no judgement
 * @GST_ECALL_VERDICT_FAIL: a binding check does not hold
 *
 * The outcome of a test. Of several verdicts, the highest is that of the whole.
 */
typedef enum {
  GST_ECALL_VERDICT_INFO,
  GST_ECALL_VERDICT_PASS,
  GST_ECALL_VERDICT_INVALID,
  GST_ECALL_VERDICT_FAIL,
} GstEcallVerdict;

#define GST_ECALL_TYPE_VERDICT (gst_ecall_verdict_get_type ())
GST_ECALL_API GType gst_ecall_verdict_get_type (void);
GST_ECALL_API const char *gst_ecall_verdict_get_name (GstEcallVerdict verdict);

/**
 * GstEcallResult:
 *
 * The outcome of one test: a typed view of an `ecall-result` structure.
 */
typedef struct GstEcallResult GstEcallResult;

#define GST_ECALL_TYPE_RESULT (gst_ecall_result_get_type ())
GST_ECALL_API GType gst_ecall_result_get_type (void);

GST_ECALL_API GstEcallResult *gst_ecall_result_new_from_structure (const GstStructure *structure);
GST_ECALL_API GstEcallResult *gst_ecall_result_from_message (GstMessage *message);
GST_ECALL_API GstEcallResult *gst_ecall_result_copy (const GstEcallResult *result);
GST_ECALL_API void gst_ecall_result_free (GstEcallResult *result);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstEcallResult, gst_ecall_result_free)

/* Reading */

GST_ECALL_API const GstStructure *gst_ecall_result_get_structure (const GstEcallResult *result);
GST_ECALL_API const char *gst_ecall_result_get_element (const GstEcallResult *result);
GST_ECALL_API const char *gst_ecall_result_get_test (const GstEcallResult *result);
GST_ECALL_API const char *gst_ecall_result_get_band (const GstEcallResult *result);
GST_ECALL_API const char *gst_ecall_result_get_clause (const GstEcallResult *result);
GST_ECALL_API const char *gst_ecall_result_get_condition (const GstEcallResult *result);
GST_ECALL_API char *gst_ecall_result_get_title (const GstEcallResult *result);
GST_ECALL_API GstEcallVerdict gst_ecall_result_get_verdict (const GstEcallResult *result);
GST_ECALL_API double gst_ecall_result_get_value (const GstEcallResult *result);
GST_ECALL_API const char *gst_ecall_result_get_unit (const GstEcallResult *result);
GST_ECALL_API double gst_ecall_result_get_uncertainty (const GstEcallResult *result);
GST_ECALL_API const char *gst_ecall_result_get_reason (const GstEcallResult *result);
GST_ECALL_API const char *gst_ecall_result_get_withheld (const GstEcallResult *result);
GST_ECALL_API GList *gst_ecall_result_get_warning_codes (const GstEcallResult *result);
GST_ECALL_API const char *gst_ecall_result_get_warning (
    const GstEcallResult *result, const char *code);
GST_ECALL_API GList *gst_ecall_result_get_checks (const GstEcallResult *result);
GST_ECALL_API GList *gst_ecall_result_get_curves (const GstEcallResult *result);
GST_ECALL_API const GstStructure *gst_ecall_result_get_details (const GstEcallResult *result);
GST_ECALL_API const GstStructure *gst_ecall_result_get_settings (const GstEcallResult *result);

/* Building. The verdict follows from the calls, in any order. */

GST_ECALL_API GstEcallResult *gst_ecall_result_new (
    const char *element, const char *test, const char *band, const char *clause);
GST_ECALL_API void gst_ecall_result_set_condition (GstEcallResult *result, const char *condition);
GST_ECALL_API void gst_ecall_result_set_title (GstEcallResult *result, const char *title);
GST_ECALL_API void gst_ecall_result_set_value (
    GstEcallResult *result, double value, const char *unit);
GST_ECALL_API void gst_ecall_result_set_invalid (GstEcallResult *result, const char *format, ...)
    G_GNUC_PRINTF (2, 3);
GST_ECALL_API void gst_ecall_result_add_check (GstEcallResult *result, const char *name,
    double value, const char *unit, double min, double max, gboolean binding, gboolean ok);
GST_ECALL_API void gst_ecall_result_add_text_check (GstEcallResult *result, const char *name,
    const char *found, const char *expected, gboolean binding, gboolean ok);
GST_ECALL_API void gst_ecall_result_add_warning (
    GstEcallResult *result, const char *code, const char *format, ...) G_GNUC_PRINTF (3, 4);
GST_ECALL_API void gst_ecall_result_add_curve (GstEcallResult *result, const char *name,
    const char *x_unit, const char *y_unit, gboolean log_x, const double *x, const double *y,
    const double *lower, const double *upper, gsize n_points);
GST_ECALL_API void gst_ecall_result_set_details (
    GstEcallResult *result, const char *first_name, ...) G_GNUC_NULL_TERMINATED;
GST_ECALL_API void gst_ecall_result_set_detail (
    GstEcallResult *result, const char *name, const GValue *value);
GST_ECALL_API void gst_ecall_result_set_setting (
    GstEcallResult *result, const char *name, const GValue *value);
GST_ECALL_API void gst_ecall_result_withhold (GstEcallResult *result, const char *format, ...)
    G_GNUC_PRINTF (2, 3);
GST_ECALL_API void gst_ecall_result_set_withheld (GstEcallResult *result, const char *reason);
GST_ECALL_API void gst_ecall_result_withhold_pass (GstEcallResult *result);

/* Publishing */

GST_ECALL_API void gst_ecall_result_publish (
    const GstEcallResult *result, GstElement *element, GstPad *srcpad);
GST_ECALL_API void gst_ecall_modem_event_publish (
    const GstStructure *event, GstElement *element, GstPad *srcpad);

/**
 * GstEcallCheck:
 *
 * One comparison of a figure with its limits.
 */
typedef struct GstEcallCheck GstEcallCheck;

GST_ECALL_API GType gst_ecall_check_get_type (void);
GST_ECALL_API const char *gst_ecall_check_get_name (const GstEcallCheck *check);
GST_ECALL_API double gst_ecall_check_get_value (const GstEcallCheck *check);
GST_ECALL_API const char *gst_ecall_check_get_unit (const GstEcallCheck *check);
GST_ECALL_API double gst_ecall_check_get_min (const GstEcallCheck *check);
GST_ECALL_API double gst_ecall_check_get_max (const GstEcallCheck *check);
GST_ECALL_API double gst_ecall_check_get_margin (const GstEcallCheck *check);
GST_ECALL_API const char *gst_ecall_check_get_source (const GstEcallCheck *check);
GST_ECALL_API const char *gst_ecall_check_get_found (const GstEcallCheck *check);
GST_ECALL_API const char *gst_ecall_check_get_expected (const GstEcallCheck *check);
GST_ECALL_API gboolean gst_ecall_check_is_binding (const GstEcallCheck *check);
GST_ECALL_API gboolean gst_ecall_check_is_ok (const GstEcallCheck *check);

/**
 * GstEcallCurve:
 *
 * A named series of points with its units and limit lines. Each series is a #GBytes of doubles in
 * the machine's byte order: `numpy.frombuffer (curve.get_y ().get_data ())`.
 */
typedef struct GstEcallCurve GstEcallCurve;

GST_ECALL_API GType gst_ecall_curve_get_type (void);
GST_ECALL_API const char *gst_ecall_curve_get_name (const GstEcallCurve *curve);
GST_ECALL_API const char *gst_ecall_curve_get_x_unit (const GstEcallCurve *curve);
GST_ECALL_API const char *gst_ecall_curve_get_y_unit (const GstEcallCurve *curve);
GST_ECALL_API gboolean gst_ecall_curve_is_log_x (const GstEcallCurve *curve);
GST_ECALL_API GBytes *gst_ecall_curve_get_x (const GstEcallCurve *curve);
GST_ECALL_API GBytes *gst_ecall_curve_get_y (const GstEcallCurve *curve);
GST_ECALL_API GBytes *gst_ecall_curve_get_lower (const GstEcallCurve *curve);
GST_ECALL_API GBytes *gst_ecall_curve_get_upper (const GstEcallCurve *curve);

G_END_DECLS
