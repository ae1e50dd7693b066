/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Files that a rig names, and that lie beside it. */
#pragma once

#include <gst/ecall/rig/rig.h>

/* The absolute path of @name. It takes the backslashes of a path that was typed on Windows. */
char *ecall_side_file_find (const char *name, const char *rig_path);

/* The same for the value of a key; NULL if that is unset or "none". */
char *ecall_rig_find_side_file (GstEcallRig *rig, const char *section, const char *key);

/* A name that is free beside the rig, such as "mouth-20260314-091500.txt". Each calibration writes
 * a new file, so that the rig on disk never pairs its old scale with the new file. */
char *ecall_rig_name_side_file (GstEcallRig *rig, const char *role, const char *ending);
