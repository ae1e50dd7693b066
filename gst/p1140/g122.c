/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "g122.h"

#include <gst/dsp/level.h>

double
g122_echo_loss_db (DspCurve losses)
{
  const DspPoint *points = losses.points;
  double sum = 0;

  for (gsize i = 1; i < losses.n_points; i++)
    sum += (dsp_power (-points[i].db) + dsp_power (-points[i - 1].db)) *
        log10 (points[i].hz / points[i - 1].hz);
  return dsp_db (2 * log10 (points[losses.n_points - 1].hz / points[0].hz)) - dsp_db (sum);
}
