/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decibels against frequency, as straight lines between points on a logarithmic frequency axis. */
#pragma once

#include <glib.h>

typedef struct {
  double hz;
  double db;
} DspPoint;

typedef struct {
  const DspPoint *points; /* by rising frequency */
  gsize n_points;
} DspCurve;

#define DSP_CURVE(points) \
  { \
    points, G_N_ELEMENTS (points) \
  }

/* Beyond its ends the curve is level; one with no points is 0. A segment with an infinite end is
 * infinite but for its other end. */
double dsp_curve_db (DspCurve curve, double hz);

/* The same, but the first and last slopes go on, as a filter's skirts do. */
double dsp_curve_skirted_db (DspCurve curve, double hz);
