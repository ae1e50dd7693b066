/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The fragments of a schedule with the rig's settings filled in. */
#pragma once

#include <gst/ecall/plan/schedule.h>

/* What @acquisition plays on @output, up to its caps. A reference is the sound that the output is
 * meant to make: on the role's own scale, and with no equalisation. */
char *ecall_compose_stimulus (const EcallSchedule *schedule, const EcallAcquisition *acquisition,
    GstEcallRole output, gboolean as_reference, GError **error);

/* Sets *device to the rig's device in the acquisition's arrangement, or to NULL if the rig has
 * none. */
gboolean ecall_compose_device (const EcallSchedule *schedule, const EcallAcquisition *acquisition,
    char **device, GError **error);

/* The last two paths are used only if the item has a baseline, or a reference from a file. */
char *ecall_compose_meter (const EcallSchedule *schedule, const EcallItem *item,
    const char *rig_path, const char *baseline_path, const char *reference_path);
