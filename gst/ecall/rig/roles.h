/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kinds and sets of roles, and the seats. */
#pragma once

#include <gst/ecall/rig/rig.h>

#define ECALL_N_OUTPUTS (GST_ECALL_ROLE_NOISE + 1)
#define ECALL_N_ROLES (GST_ECALL_ROLE_CABIN_MIC_8 + 1)
#define ECALL_MAX_CHANNELS 64
/* A call sends a frame once it is whole, which delays the downlink by its length. */
#define ECALL_CALL_FRAME_MS 20

/* A set of roles, one bit each. */
typedef guint EcallRoles;
#define ECALL_ROLE_BIT(role) (1u << (role))

/* The seats of P.1140 6.3 as a list that ends in NULL; the driver's is first. */
extern const char *const ecall_seats[];

/* In any letter case; -1 for no such role. */
int ecall_role_from_name (const char *name);

static inline gboolean
ecall_role_is_output (GstEcallRole role)
{
  return role < ECALL_N_OUTPUTS;
}

static inline gboolean
ecall_role_is_electrical (GstEcallRole role)
{
  return role == GST_ECALL_ROLE_DOWNLINK || role == GST_ECALL_ROLE_DOWNLINK_LOOPBACK ||
      role == GST_ECALL_ROLE_UPLINK;
}

/* The microphones of a noise field, from 0. */
static inline GstEcallRole
ecall_role_cabin_mic (guint microphone)
{
  return microphone ? GST_ECALL_ROLE_CABIN_MIC_2 + microphone - 1 : GST_ECALL_ROLE_CABIN_MIC;
}

/* The input that hears an output directly, not through the unit under test. */
GstEcallRole ecall_role_get_monitor (GstEcallRole output);

/* The rig's best microphone for the unit's loudspeaker. The rig may lack even that. */
GstEcallRole ecall_role_hearing_loudspeaker (GstEcallRig *rig);

/* Whether the downlink and the uplink are a SIP call of our own, and whether @role is in it. */
gboolean ecall_rig_has_call (GstEcallRig *rig);
gboolean ecall_rig_is_in_call (GstEcallRig *rig, GstEcallRole role);

/* The playback or capture channels, without those of a call, which come last. */
guint ecall_rig_count_card_channels (GstEcallRig *rig, gboolean playback);

/* "mrp, uplink" */
char *ecall_roles_to_string (EcallRoles roles);
