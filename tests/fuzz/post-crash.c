/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The answers file of the post-crash test. What is saved must read back the same. */
#include "fuzz.h"

#include <gst/ecall/postcrash/form.h>

void
fuzz_one (const guint8 *data, gsize size)
{
  g_autofree char *text = fuzz_text (data, size);
  g_auto (Form) form = { 0 };
  g_auto (Form) again = { 0 };
  GError *error = NULL;

  if (!text || !fuzz_accepted (form_parse (&form, text, "input", &error), &error))
    return;

  g_autofree char *saved = form_to_text (&form);
  g_assert_true (form_parse (&again, saved, "saved", NULL));
  for (FormItemId id = 0; id < N_ITEMS; id++) {
    g_assert_cmpstr (form.answers[id].text, ==, again.answers[id].text);
    g_assert_cmpint (form_is_open (&form, id), ==, form_is_open (&again, id));
  }
}
