/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "curve.h"

#include <math.h>

double
dsp_curve_skirted_db (DspCurve curve, double hz)
{
  if (curve.n_points < 2)
    return curve.n_points ? curve.points[0].db : 0;

  gsize low = 0, high = curve.n_points - 1;
  while (high - low > 1) {
    const gsize middle = (low + high) / 2;
    *(curve.points[middle].hz <= hz ? &low : &high) = middle;
  }
  const DspPoint a = curve.points[low], b = curve.points[high];
  if (hz == a.hz || hz == b.hz)
    return hz == a.hz ? a.db : b.db;
  if (isinf (a.db) || isinf (b.db))
    return isinf (a.db) ? a.db : b.db;
  return a.db + (b.db - a.db) * log (MAX (hz, 1e-3) / a.hz) / log (b.hz / a.hz);
}

double
dsp_curve_db (DspCurve curve, double hz)
{
  if (curve.n_points == 0)
    return 0;
  return dsp_curve_skirted_db (
      curve, CLAMP (hz, curve.points[0].hz, curve.points[curve.n_points - 1].hz));
}
