/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/prelude.h>

G_BEGIN_DECLS

/**
 * GstEcallRole:
 * @GST_ECALL_ROLE_MOUTH: output to the artificial mouth
 * @GST_ECALL_ROLE_DOWNLINK: output to the network simulator
 * @GST_ECALL_ROLE_NOISE: output to the background-noise loudspeakers
 * @GST_ECALL_ROLE_MRP: input from the microphone at the mouth reference point
 * @GST_ECALL_ROLE_DOWNLINK_LOOPBACK: input that carries a copy of the downlink
 * @GST_ECALL_ROLE_UPLINK: input from the network simulator
 * @GST_ECALL_ROLE_EAR_LEFT: input from the head's left ear
 * @GST_ECALL_ROLE_EAR_RIGHT: input from the head's right ear
 * @GST_ECALL_ROLE_CABIN_MIC: input from a microphone beside the unit's microphone
 * @GST_ECALL_ROLE_SPEAKER_MIC: input from a microphone at the unit's loudspeaker
 * @GST_ECALL_ROLE_CABIN_MIC_2: input from the second microphone of a multi-point noise field
 * @GST_ECALL_ROLE_CABIN_MIC_3: from its third
 * @GST_ECALL_ROLE_CABIN_MIC_4: from its fourth
 * @GST_ECALL_ROLE_CABIN_MIC_5: from its fifth
 * @GST_ECALL_ROLE_CABIN_MIC_6: from its sixth
 * @GST_ECALL_ROLE_CABIN_MIC_7: from its seventh
 * @GST_ECALL_ROLE_CABIN_MIC_8: from its eighth
 *
 * What a channel of a bench is wired to.
 */
typedef enum {
  GST_ECALL_ROLE_MOUTH,
  GST_ECALL_ROLE_DOWNLINK,
  GST_ECALL_ROLE_NOISE,
  GST_ECALL_ROLE_MRP,
  GST_ECALL_ROLE_DOWNLINK_LOOPBACK,
  GST_ECALL_ROLE_UPLINK,
  GST_ECALL_ROLE_EAR_LEFT,
  GST_ECALL_ROLE_EAR_RIGHT,
  GST_ECALL_ROLE_CABIN_MIC,
  GST_ECALL_ROLE_SPEAKER_MIC,
  GST_ECALL_ROLE_CABIN_MIC_2,
  GST_ECALL_ROLE_CABIN_MIC_3,
  GST_ECALL_ROLE_CABIN_MIC_4,
  GST_ECALL_ROLE_CABIN_MIC_5,
  GST_ECALL_ROLE_CABIN_MIC_6,
  GST_ECALL_ROLE_CABIN_MIC_7,
  GST_ECALL_ROLE_CABIN_MIC_8,
} GstEcallRole;

#define GST_ECALL_TYPE_ROLE (gst_ecall_role_get_type ())
GST_ECALL_API GType gst_ecall_role_get_type (void);
GST_ECALL_API const char *gst_ecall_role_get_name (GstEcallRole role);

/**
 * GstEcallRig:
 *
 * A bench, as a rig file describes it: how to play and capture, and for each #GstEcallRole a
 * channel, a scale and an equalisation. Several threads may read a rig that none is changing.
 */
#define GST_ECALL_TYPE_RIG (gst_ecall_rig_get_type ())
GST_ECALL_API
G_DECLARE_FINAL_TYPE (GstEcallRig, gst_ecall_rig, GST_ECALL, RIG, GObject)

GST_ECALL_API GstEcallRig *gst_ecall_rig_new_from_file (const char *path, GError **error);

GST_ECALL_API const char *gst_ecall_rig_get_path (GstEcallRig *rig);
GST_ECALL_API gboolean gst_ecall_rig_is_live (GstEcallRig *rig);
GST_ECALL_API guint gst_ecall_rig_get_rate (GstEcallRig *rig);
GST_ECALL_API guint gst_ecall_rig_get_playback_channels (GstEcallRig *rig);
GST_ECALL_API guint gst_ecall_rig_get_capture_channels (GstEcallRig *rig);
GST_ECALL_API double gst_ecall_rig_get_send_system_delay_ms (GstEcallRig *rig);
GST_ECALL_API double gst_ecall_rig_get_receive_system_delay_ms (GstEcallRig *rig);
GST_ECALL_API GstEcallRole gst_ecall_rig_get_inboard_ear (GstEcallRig *rig);

GST_ECALL_API gint gst_ecall_rig_get_channel (GstEcallRig *rig, GstEcallRole role);
GST_ECALL_API gboolean gst_ecall_rig_has_channel (
    GstEcallRig *rig, GstEcallRole role, guint channel);
GST_ECALL_API gboolean gst_ecall_rig_get_scale_db (
    GstEcallRig *rig, GstEcallRole role, double *scale_db);
GST_ECALL_API const char *gst_ecall_rig_get_equalisation (GstEcallRig *rig, GstEcallRole role);

GST_ECALL_API const char *gst_ecall_rig_get_value (
    GstEcallRig *rig, const char *section, const char *key);
GST_ECALL_API double gst_ecall_rig_get_number (
    GstEcallRig *rig, const char *section, const char *key);
GST_ECALL_API guint gst_ecall_rig_get_line (GstEcallRig *rig, const char *section, const char *key);
GST_ECALL_API gboolean gst_ecall_rig_set_value (
    GstEcallRig *rig, const char *section, const char *key, const char *value, GError **error);
GST_ECALL_API gboolean gst_ecall_rig_save (GstEcallRig *rig, GError **error);

G_END_DECLS
