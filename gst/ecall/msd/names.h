/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <glib.h>

/* The names whose bits are set, with commas between, or "none stated". Private: for the library and
 * the tool. */
char *ecall_msd_join_names (guint32 mask, const char *const *names);
