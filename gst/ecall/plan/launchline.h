/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A schedule as shell commands that need nothing but gst-launch-1.0. */
#pragma once

#include <gst/ecall/plan/schedule.h>

/* One line for each selected test that the rig can run. A line that needs a baseline or a
 * reference first writes it to the schedule's output folder, or else to the current one. */
GStrv ecall_launch_lines (const EcallSchedule *schedule, GError **error);
