/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "names.h"

char *
ecall_msd_join_names (guint32 mask, const char *const *names)
{
  GString *text = g_string_new (mask ? "" : "none stated");

  for (guint i = 0; names[i]; i++) {
    if (mask >> i & 1U)
      g_string_append_printf (text, "%s%s", text->len ? ", " : "", names[i]);
  }
  return g_string_free (text, FALSE);
}
