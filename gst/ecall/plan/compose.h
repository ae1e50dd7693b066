/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The fragments of a schedule with the rig's settings filled in. */
#pragma once

#include <gst/ecall/plan/schedule.h>
#include <gst/ecall/stimulus/noisefield.h>

/* What @acquisition plays on @output, up to its caps. A reference is the sound that the output is
 * meant to make: on the role's own scale, and with no equalisation. */
char *ecall_compose_stimulus (const EcallSchedule *schedule, const EcallAcquisition *acquisition,
    GstEcallRole output, gboolean as_reference, GError **error);

/* The acquisition's noise as one microphone of @field is to hear it, with no equalisation: in
 * pascals as a reference, and else on the role's scale. */
char *ecall_compose_original (const EcallSchedule *schedule, const EcallAcquisition *acquisition,
    const EcallNoiseField *field, guint microphone, gboolean as_reference);

/* What the noise loudspeaker on @channel plays, for a pipeline that reads the rig's file. */
char *ecall_compose_loudspeaker (const EcallSchedule *schedule, const EcallAcquisition *acquisition,
    const char *rig_path, guint channel, GError **error);

/* Whether the item's meter judges the noise field, and whether the run must give it the original.
 */
gboolean ecall_item_tests_field (const EcallItem *item);
gboolean ecall_item_needs_original (const EcallItem *item);

/* Gives such a meter the rig's method and microphones, and the original in pascals. */
void ecall_compose_field_meter (char **meter, GstEcallRig *rig, const char *original_path);

/* Sets *device to the rig's device in the acquisition's arrangement, or to NULL if the rig has
 * none. */
gboolean ecall_compose_device (const EcallSchedule *schedule, const EcallAcquisition *acquisition,
    char **device, GError **error);

/* The last two paths are used only if the item has a baseline, or a reference or an
 * original from a file. */
char *ecall_compose_meter (const EcallSchedule *schedule, const EcallItem *item,
    const char *rig_path, const char *baseline_path, const char *reference_path);
