/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rig and the plan that are built into the library. */
#pragma once

#include <gio/gio.h>

#define ECALL_BUILT_IN_PLAN "plans/p1140.plan"

/* The text of a file under pipelines/ that builtin.gresource.xml lists. */
static inline char *
ecall_builtin_text (const char *name)
{
  g_autofree char *path = g_strconcat ("/org/freedesktop/gstreamer/ecall/", name, NULL);
  g_autoptr (GBytes) bytes = g_resources_lookup_data (path, G_RESOURCE_LOOKUP_FLAGS_NONE, NULL);
  return g_strdup (g_bytes_get_data (bytes, NULL));
}
