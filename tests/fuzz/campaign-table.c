/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A campaign's table of trials. */
#include "fuzz.h"

#include <gst/ecall/campaign/table.h>

void
fuzz_one (const guint8 *data, gsize size)
{
  GError *error = NULL;
  g_autoptr (GArray) rows = table_parse (data, size, "input", &error);
  g_autoptr (GString) text = g_string_new (NULL);

  if (!fuzz_accepted (rows != NULL, &error))
    return;
  for (guint i = 0; i < rows->len; i++) {
    const TableRow *row = &g_array_index (rows, TableRow, i);

    for (const TableLeg *leg = row->legs; leg < row->legs + VOICE_DIRECTIONS; leg++) {
      g_assert_cmpuint (leg->delay1_samples, <=, VOICE_MAX_DELAY1_SAMPLES);
      g_assert_cmpuint (leg->delay2_samples, <=, VOICE_MAX_DELAY2_SAMPLES);
    }
    table_append_row (text, row);
  }
  g_assert_true (g_utf8_validate (text->str, -1, NULL));
}
