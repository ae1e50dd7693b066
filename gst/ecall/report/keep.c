/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "keep.h"

#include <gst/ecall/util/file.h>

gboolean
ecall_report_keep_earlier (
    const char *folder, const char *const *others, EcallWork *work, GError **error)
{
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();
  g_autofree char *kept = NULL;

  g_strv_builder_addv (builder, (const char *[]){ ECALL_REPORT_FILE_NAMES, NULL });
  if (others)
    g_strv_builder_addv (builder, (const char **) others);

  g_auto (GStrv) names = g_strv_builder_end (builder);
  if (!ecall_folder_supersede (folder, (const char *const *) names, &kept, error))
    return FALSE;
  if (kept) {
    g_autofree char *path = g_build_filename (folder, kept, NULL);

    ecall_work_notice (work, "The folder held earlier results. They are kept in %s.", path);
  }
  return TRUE;
}
