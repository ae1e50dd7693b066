/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "roles.h"

const char *const ecall_seats[] = { "driver", "co-driver", "rear-left", "rear-right", NULL };

int
ecall_role_from_name (const char *name)
{
  for (int role = 0; role < ECALL_N_ROLES; role++) {
    if (g_ascii_strcasecmp (name, gst_ecall_role_get_name (role)) == 0)
      return role;
  }
  return -1;
}

GstEcallRole
ecall_role_get_monitor (GstEcallRole output)
{
  static const GstEcallRole monitors[ECALL_N_OUTPUTS] = {
    [GST_ECALL_ROLE_MOUTH] = GST_ECALL_ROLE_MRP,
    [GST_ECALL_ROLE_DOWNLINK] = GST_ECALL_ROLE_DOWNLINK_LOOPBACK,
    [GST_ECALL_ROLE_NOISE] = GST_ECALL_ROLE_CABIN_MIC,
  };
  return monitors[output];
}

GstEcallRole
ecall_role_hearing_loudspeaker (GstEcallRig *rig)
{
  const GstEcallRole choices[] = { GST_ECALL_ROLE_SPEAKER_MIC, gst_ecall_rig_get_inboard_ear (rig),
    GST_ECALL_ROLE_EAR_LEFT, GST_ECALL_ROLE_EAR_RIGHT };
  for (gsize i = 0; i < G_N_ELEMENTS (choices); i++) {
    if (gst_ecall_rig_get_channel (rig, choices[i]) >= 0)
      return choices[i];
  }
  return GST_ECALL_ROLE_CABIN_MIC;
}

gboolean
ecall_rig_has_call (GstEcallRig *rig)
{
  return gst_ecall_rig_get_value (rig, "rig", "call") != NULL;
}

gboolean
ecall_rig_is_in_call (GstEcallRig *rig, GstEcallRole role)
{
  return ecall_role_is_electrical (role) && ecall_rig_has_call (rig);
}

guint
ecall_rig_count_card_channels (GstEcallRig *rig, gboolean playback)
{
  if (ecall_rig_has_call (rig))
    return (guint) gst_ecall_rig_get_channel (
        rig, playback ? GST_ECALL_ROLE_DOWNLINK : GST_ECALL_ROLE_DOWNLINK_LOOPBACK);
  return playback ? gst_ecall_rig_get_playback_channels (rig)
                  : gst_ecall_rig_get_capture_channels (rig);
}

char *
ecall_roles_to_string (EcallRoles roles)
{
  GString *text = g_string_new (NULL);
  for (int role = 0; role < ECALL_N_ROLES; role++) {
    if (roles & ECALL_ROLE_BIT (role))
      g_string_append_printf (text, "%s%s", text->len ? ", " : "", gst_ecall_role_get_name (role));
  }
  return g_string_free (text, FALSE);
}
