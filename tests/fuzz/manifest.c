/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The table of a manifest. */
#include "fuzz.h"

#include <gst/ecall/plan/manifest/table.h>
#include <string.h>

void
fuzz_one (const guint8 *data, gsize size)
{
  g_autofree char *text = fuzz_text (data, size);
  GError *error = NULL;

  if (!text)
    return;

  g_autoptr (GPtrArray) rows =
      ecall_manifest_parse (text, "input", GST_ECALL_ROLE_EAR_LEFT, &error);
  if (!fuzz_accepted (rows != NULL, &error))
    return;
  for (guint i = 0; i < rows->len; i++) {
    const EcallManifestRow *row = rows->pdata[i];

    g_assert_true (*row->test && row->condition && g_path_is_absolute (row->path));
    g_assert_true (row->role < ECALL_N_ROLES && row->channel < ECALL_MAX_FILE_CHANNELS);
    g_assert_null (strpbrk (row->settings, "!\"'\\/(),\n"));
  }
}
