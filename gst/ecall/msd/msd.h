/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/prelude.h>

G_BEGIN_DECLS

/**
 * GST_ECALL_MSD_MAX_BYTES:
 *
 * What the modem carries. It fills a shorter MSD with zeros.
 */
#define GST_ECALL_MSD_MAX_BYTES 140

/**
 * GstEcallMsd:
 *
 * A Minimum Set of Data (EN 15722) of version 1, 2 or 3 that decodes. It never changes, so threads
 * may share it.
 */
typedef struct GstEcallMsd GstEcallMsd;

#define GST_ECALL_TYPE_MSD (gst_ecall_msd_get_type ())
GST_ECALL_API GType gst_ecall_msd_get_type (void);

GST_ECALL_API GstEcallMsd *gst_ecall_msd_new_from_data (
    const guint8 *data, gsize size, GError **error);
GST_ECALL_API GstEcallMsd *gst_ecall_msd_new_from_hex (const char *hex, GError **error);
GST_ECALL_API GstEcallMsd *gst_ecall_msd_new_from_json (const char *json, GError **error);
GST_ECALL_API GstEcallMsd *gst_ecall_msd_new_from_file (const char *path, GError **error);
GST_ECALL_API GstEcallMsd *gst_ecall_msd_ref (GstEcallMsd *msd);
GST_ECALL_API void gst_ecall_msd_unref (GstEcallMsd *msd);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstEcallMsd, gst_ecall_msd_unref)

GST_ECALL_API GBytes *gst_ecall_msd_get_bytes (const GstEcallMsd *msd);
GST_ECALL_API const char *gst_ecall_msd_get_vin (const GstEcallMsd *msd);
GST_ECALL_API GDateTime *gst_ecall_msd_get_time (const GstEcallMsd *msd);
GST_ECALL_API gboolean gst_ecall_msd_get_position (
    const GstEcallMsd *msd, double *latitude_deg, double *longitude_deg);

GST_ECALL_API char *gst_ecall_msd_to_hex (const GstEcallMsd *msd);
GST_ECALL_API char *gst_ecall_msd_to_json (const GstEcallMsd *msd);
GST_ECALL_API char *gst_ecall_msd_to_text (const GstEcallMsd *msd);
GST_ECALL_API GstStructure *gst_ecall_msd_to_structure (const GstEcallMsd *msd);

/* The modem carries any 140 bytes, so these three do not decode. */
GST_ECALL_API GBytes *gst_ecall_msd_parse_hex (const char *hex, GError **error);
GST_ECALL_API GBytes *gst_ecall_msd_load_bytes (const char *path, GError **error);
GST_ECALL_API gboolean gst_ecall_msd_save_bytes (GBytes *bytes, const char *path, GError **error);

G_END_DECLS
