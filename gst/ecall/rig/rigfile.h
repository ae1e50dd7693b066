/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sections and keys of a rig file: reading them, and refusing what is wrong. */
#pragma once

#include <gst/ecall/util/keyfile.h>
#include <gst/ecall/rig/roles.h>

typedef struct {
  EcallKeyFile *keys;
  guint64 channels[ECALL_N_ROLES]; /* a bit for each channel; 0 for a role that the rig lacks */
  char *equalisation[ECALL_N_ROLES]; /* a keyword, the absolute path of a curve, or NULL */
  EcallRoles calibration_only; /* inputs that nothing but a calibration may use */
  EcallRoles in_call; /* with channel=call; their channels come after the sound card's */
  guint playback_channels, capture_channels;
  GstEcallRole inboard_ear;
} EcallRigFile;

/* @text is decoded already. Curve files are looked for beside @path, and must be readable. */
EcallRigFile *ecall_rig_file_parse (const char *text, const char *path, GError **error);
void ecall_rig_file_free (EcallRigFile *rig);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallRigFile, ecall_rig_file_free)

/* The key's value, else its default, else NAN. */
double ecall_rig_file_number (const EcallRigFile *rig, const char *section, const char *key);

/* For the rest of the shared library. */
const EcallRigFile *ecall_rig_get_file (GstEcallRig *rig);

/* Like gst_ecall_rig_new_from_file(), but the rig has its calibration-only roles too. */
GstEcallRig *ecall_rig_new_for_calibration (const char *path, GError **error);
