/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/prelude.h>

G_BEGIN_DECLS

GST_ECALL_API char *gst_ecall_tables_get_stored_path (void);
GST_ECALL_API gboolean gst_ecall_tables_import (const char *path, GError **error);
GST_ECALL_API gboolean gst_ecall_tables_remove (GError **error);
GST_ECALL_API char *gst_ecall_tables_describe (
    const char *path, gboolean *are_stand_ins, GError **error);
GST_ECALL_API gboolean gst_ecall_tables_keep_reading (const char *reading, GError **error);

G_END_DECLS
