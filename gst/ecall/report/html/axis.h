/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One axis of a plot: its range, its ticks, and where a value lies on it. */
#pragma once

#include <glib.h>

#define ECALL_AXIS_MAX_TICKS 48

typedef struct {
  double value;
  gboolean labelled;
} EcallTick;

typedef struct {
  gboolean logarithmic;
  double from_px, to_px;
  double low, high; /* start as +inf and -inf */
  gboolean fractional; /* some value is not a whole number */
  EcallTick ticks[ECALL_AXIS_MAX_TICKS];
  int n_ticks;
} EcallAxis;

EcallAxis ecall_axis_new (gboolean logarithmic, double from_px, double to_px);

/* FALSE for a gap, and for what the axis cannot show. */
gboolean ecall_axis_can_show (const EcallAxis *axis, double value);
void ecall_axis_include (EcallAxis *axis, double value);

/* Pads the range by that part of it at each end, and places up to about `n_ticks` round ticks. */
void ecall_axis_finish (EcallAxis *axis, double padding, int n_ticks);

/* A value beyond the range lies on its edge. */
double ecall_axis_px (const EcallAxis *axis, double value);
