/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/report/result.h>

G_BEGIN_DECLS

/**
 * GstEcallMeter:
 *
 * The base class of the meters: pass-through audio filters that collect a window of their one
 * interleaved input, run a test of ITU-T P.1140 on it, and publish a #GstEcallResult. Make one with
 * gst_element_factory_make(). Its properties are read as it goes from READY to PAUSED.
 */
typedef struct GstEcallMeter GstEcallMeter;
typedef struct GstEcallMeterClass GstEcallMeterClass;

#define GST_ECALL_TYPE_METER (gst_ecall_meter_get_type ())
#define GST_ECALL_METER(object) \
  (G_TYPE_CHECK_INSTANCE_CAST ((object), GST_ECALL_TYPE_METER, GstEcallMeter))
#define GST_ECALL_IS_METER(object) (G_TYPE_CHECK_INSTANCE_TYPE ((object), GST_ECALL_TYPE_METER))

GST_ECALL_API GType gst_ecall_meter_get_type (void);

GST_ECALL_API GstEcallResult *gst_ecall_meter_get_result (GstEcallMeter *meter);

GST_ECALL_API GstEcallResult *gst_ecall_measure (const char *meter, const char *const *settings,
    GBytes *samples, guint channels, guint rate, GError **error);

GST_ECALL_API GstEcallResult *gst_ecall_measure_files (
    const char *meter, const char *const *settings, const char *const *paths, GError **error);
GST_ECALL_API gboolean gst_ecall_describe_sound_file (
    const char *path, guint *channels, guint *rate, guint64 *frames, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstEcallMeter, gst_object_unref)

G_END_DECLS
