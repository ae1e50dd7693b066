/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/report/report.h>

G_BEGIN_DECLS

/**
 * GstEcallOverview:
 *
 * One table and one page over many runs: a row for each with its notes, the worst margin for each
 * clause, and each figure's trend. Of a report it keeps only those, so it stays small.
 */
#define GST_ECALL_TYPE_OVERVIEW (gst_ecall_overview_get_type ())
GST_ECALL_API
G_DECLARE_FINAL_TYPE (GstEcallOverview, gst_ecall_overview, GST_ECALL, OVERVIEW, GObject)

GST_ECALL_API GstEcallOverview *gst_ecall_overview_new (void);
GST_ECALL_API void gst_ecall_overview_add_report (
    GstEcallOverview *overview, const char *name, GstEcallReport *report);
GST_ECALL_API void gst_ecall_overview_add_trouble (
    GstEcallOverview *overview, const char *name, const char *trouble);
GST_ECALL_API gboolean gst_ecall_overview_save (
    GstEcallOverview *overview, const char *path, GError **error);

G_END_DECLS
