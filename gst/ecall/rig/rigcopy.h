/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Copies of a rig that travel with a run's recordings. */
#pragma once

#include <gst/ecall/rig/roles.h>

/* Writes each curve of the rig to @folder, as ROLE.curve. The two copies below name those files. */
gboolean ecall_rig_copy_curves (GstEcallRig *rig, const char *folder, GError **error);

/* The whole rig, comments included. Its noise filters are put beside it. */
gboolean ecall_rig_copy (GstEcallRig *rig, const char *path, GError **error);
char *ecall_rig_copy_text (GstEcallRig *rig, GError **error);

/* A rig for a recording that holds just these @inputs, by name and in this order. */
gboolean ecall_rig_copy_inputs (GstEcallRig *rig, GStrv inputs, const char *path, GError **error);

/* What a report calls the rig. A copy has the same name. */
const char *ecall_rig_name (GstEcallRig *rig);
