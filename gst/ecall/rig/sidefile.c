/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sidefile.h"

char *
ecall_side_file_find (const char *name, const char *rig_path)
{
  g_autofree char *copy = g_strdup (name);
  g_autofree char *absolute = g_canonicalize_filename (rig_path, NULL);
  g_autofree char *folder = g_path_get_dirname (absolute);

  return g_canonicalize_filename (g_strdelimit (copy, "\\", '/'), folder);
}

char *
ecall_rig_find_side_file (GstEcallRig *rig, const char *section, const char *key)
{
  const char *name = gst_ecall_rig_get_value (rig, section, key);

  if (!name || !*name || g_ascii_strcasecmp (name, "none") == 0)
    return NULL;
  return ecall_side_file_find (name, gst_ecall_rig_get_path (rig));
}

char *
ecall_rig_name_side_file (GstEcallRig *rig, const char *role, const char *ending)
{
  g_autoptr (GDateTime) now = g_date_time_new_now_local ();
  g_autofree char *time = g_date_time_format (now, "%Y%m%d-%H%M%S");

  for (int copy = 1;; copy++) {
    g_autofree char *name = copy == 1 ? g_strdup_printf ("%s-%s%s", role, time, ending)
                                      : g_strdup_printf ("%s-%s-%d%s", role, time, copy, ending);
    g_autofree char *path = ecall_side_file_find (name, gst_ecall_rig_get_path (rig));

    if (!g_file_test (path, G_FILE_TEST_EXISTS))
      return g_steal_pointer (&name);
  }
}
