/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Equalisation curves, and through them the decoding of text and numbers. */
#include "fuzz.h"

#include <gst/ecall/rig/curve.h>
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
    g_assert_cmpfloat (curve->points[i].hz, >, curve->points[i - 1].hz);
    g_assert_true (isfinite (dsp_curve_db (
        ecall_curve_view (curve), (curve->points[i].hz + curve->points[i - 1].hz) / 2)));
  }
  g_assert_true (isfinite (dsp_curve_db (ecall_curve_view (curve), 0)));
  g_assert_true (isfinite (dsp_curve_db (ecall_curve_view (curve), 1000)));
  g_free (ecall_curve_to_property (curve));
}
