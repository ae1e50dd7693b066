/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Equalisation curves, and through them the decoding of text and numbers. */
#include "fuzz.h"

#include <gst/ecall/runner/curve.h>
#include <math.h>

void
fuzz_one (const guint8 *data, gsize size)
{
  g_autofree char *text = fuzz_text (data, size);
  GError *error = NULL;

  if (!text)
    return;

  g_autoptr (EcallCurve) curve = ecall_curve_parse (text, "input", &error);
  if (!fuzz_accepted (curve != NULL, &error))
    return;
  g_assert_cmpuint (curve->n_points, >=, 2);
  for (gsize i = 1; i < curve->n_points; i++) {
    g_assert_cmpfloat (curve->hz[i], >, curve->hz[i - 1]);
    g_assert_true (
        isfinite (ecall_curve_response_db (curve, (curve->hz[i] + curve->hz[i - 1]) / 2)));
  }
  g_assert_true (isfinite (ecall_curve_response_db (curve, 0)));
  g_assert_true (isfinite (ecall_curve_response_db (curve, 1000)));
  g_free (ecall_curve_to_property (curve));
}
