/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/report/result.h>

G_BEGIN_DECLS

/**
 * GstEcallReportFormat:
 * @GST_ECALL_REPORT_FORMAT_TEXT: the table for a terminal
 * @GST_ECALL_REPORT_FORMAT_JSON: everything; the one format that can be read again
 * @GST_ECALL_REPORT_FORMAT_HTML: one self-contained page with plots
 * @GST_ECALL_REPORT_FORMAT_JUNIT: XML for a build server
 * @GST_ECALL_REPORT_FORMAT_CSV: a row for each result
 *
 * The forms that a report can take.
 */
typedef enum {
  GST_ECALL_REPORT_FORMAT_TEXT,
  GST_ECALL_REPORT_FORMAT_JSON,
  GST_ECALL_REPORT_FORMAT_HTML,
  GST_ECALL_REPORT_FORMAT_JUNIT,
  GST_ECALL_REPORT_FORMAT_CSV,
} GstEcallReportFormat;

/**
 * GstEcallReport:
 *
 * Results and modem events, with what traces them and one verdict for all. Use a report from one
 * thread at a time.
 */
#define GST_ECALL_TYPE_REPORT (gst_ecall_report_get_type ())
GST_ECALL_API
G_DECLARE_FINAL_TYPE (GstEcallReport, gst_ecall_report, GST_ECALL, REPORT, GObject)

GST_ECALL_API GstEcallReport *gst_ecall_report_new (void);
GST_ECALL_API GstEcallReport *gst_ecall_report_new_from_file (const char *path, GError **error);

GST_ECALL_API void gst_ecall_report_add_result (
    GstEcallReport *report, const GstEcallResult *result);
GST_ECALL_API void gst_ecall_report_add_event (GstEcallReport *report, const GstStructure *event);
GST_ECALL_API void gst_ecall_report_add_not_run (
    GstEcallReport *report, const char *clause, const char *title, const char *reason);
GST_ECALL_API void gst_ecall_report_add_further_study (
    GstEcallReport *report, const char *clause, const char *title);
GST_ECALL_API void gst_ecall_report_add_deviation (
    GstEcallReport *report, const char *code, const char *message);
GST_ECALL_API void gst_ecall_report_add_error (GstEcallReport *report, const char *message);
GST_ECALL_API void gst_ecall_report_add_calibration (
    GstEcallReport *report, const char *role, const char *text, const char *date);
GST_ECALL_API void gst_ecall_report_add_recording (
    GstEcallReport *report, const char *file, const char *sha256);
GST_ECALL_API void gst_ecall_report_set_title (GstEcallReport *report, const char *title);
GST_ECALL_API void gst_ecall_report_set_note (
    GstEcallReport *report, const char *name, const char *text);
GST_ECALL_API void gst_ecall_report_set_setting (
    GstEcallReport *report, const char *name, const char *text);
GST_ECALL_API gboolean gst_ecall_report_apply_limits (
    GstEcallReport *report, const char *path, GError **error);
GST_ECALL_API void gst_ecall_report_compare_with (GstEcallReport *report, GstEcallReport *earlier);

GST_ECALL_API GstEcallVerdict gst_ecall_report_get_verdict (GstEcallReport *report);
GST_ECALL_API GList *gst_ecall_report_get_missing (GstEcallReport *report);
GST_ECALL_API GList *gst_ecall_report_get_deviations (GstEcallReport *report);
GST_ECALL_API gboolean gst_ecall_report_is_accepted (
    GstEcallReport *report, gboolean require_complete);
GST_ECALL_API char *gst_ecall_report_describe (GstEcallReport *report);
GST_ECALL_API GList *gst_ecall_report_get_results (GstEcallReport *report);
GST_ECALL_API const GstStructure *gst_ecall_report_get_structure (GstEcallReport *report);

GST_ECALL_API char *gst_ecall_report_render (GstEcallReport *report, GstEcallReportFormat format);
GST_ECALL_API gboolean gst_ecall_report_check_location (
    const char *path, gboolean append, GError **error);
GST_ECALL_API gboolean gst_ecall_report_save (
    GstEcallReport *report, const char *path, GError **error);
GST_ECALL_API gboolean gst_ecall_report_save_all (
    GstEcallReport *report, const char *folder, GError **error);
GST_ECALL_API GstEcallReport *gst_ecall_report_append (
    GstEcallReport *report, const char *path, GError **error);

G_END_DECLS
