/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gio/gio.h>
#include <gst/ecall/report/report.h>

G_BEGIN_DECLS

GST_ECALL_API GstEcallReport *gst_ecall_tables_verify (
    const char *folder, const char *path, GCancellable *cancellable, GError **error);

G_END_DECLS
