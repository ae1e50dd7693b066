/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/report/report.h>

G_BEGIN_DECLS

GST_ECALL_API void gst_ecall_report_load_sounds (
    GstEcallReport *report, const char *folder, gboolean verify);

G_END_DECLS
