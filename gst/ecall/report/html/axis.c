/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "axis.h"

#include <math.h>

#define LARGEST 1e12

EcallAxis
ecall_axis_new (gboolean logarithmic, double from_px, double to_px)
{
  return (EcallAxis){ logarithmic, from_px, to_px, INFINITY, -INFINITY };
}

gboolean
ecall_axis_can_show (const EcallAxis *axis, double value)
{
  return fabs (value) < LARGEST && (!axis->logarithmic || value > 1 / LARGEST);
}

void
ecall_axis_include (EcallAxis *axis, double value)
{
  if (!ecall_axis_can_show (axis, value))
    return;
  axis->low = MIN (axis->low, value);
  axis->high = MAX (axis->high, value);
  axis->fractional |= value != round (value);
}

static void
add_tick (EcallAxis *axis, double value, gboolean labelled)
{
  if (value >= axis->low && value <= axis->high && axis->n_ticks < ECALL_AXIS_MAX_TICKS)
    axis->ticks[axis->n_ticks++] = (EcallTick){ value, labelled };
}

/* Steps of 1, 2 or 5 times a power of ten. */
static void
place_even_ticks (EcallAxis *axis, int n_ticks)
{
  double rough = (axis->high - axis->low) / n_ticks;
  double decade = pow (10, floor (log10 (rough)));
  double step = decade *
      (rough > 5 * decade          ? 10
              : rough > 2 * decade ? 5
              : rough > decade     ? 2
                                   : 1);

  if (!axis->fractional)
    step = MAX (step, 1);
  for (int i = 0; i <= n_ticks; i++)
    add_tick (axis, (ceil (axis->low / step) + i) * step, TRUE);
}

static void
place_decade_ticks (EcallAxis *axis)
{
  gboolean roomy = axis->high / axis->low <= 1e4;

  for (int power = (int) floor (log10 (axis->low)); power <= log10 (axis->high); power++) {
    for (int digit = 1; digit <= (roomy ? 9 : 1); digit++)
      add_tick (axis, digit * pow (10, power), digit == 1 || digit == 2 || digit == 5);
  }
}

void
ecall_axis_finish (EcallAxis *axis, double padding, int n_ticks)
{
  if (axis->low > axis->high)
    axis->low = axis->high = 1;

  gboolean flat = axis->high - axis->low < 1e-6 * MAX (1, fabs (axis->high));
  if (axis->logarithmic) {
    double factor = flat ? 2 : pow (axis->high / axis->low, padding);

    axis->low /= factor;
    axis->high *= factor;
  } else {
    double margin = flat ? MAX (1, 1e-3 * fabs (axis->high)) : (axis->high - axis->low) * padding;

    axis->low -= margin;
    axis->high += margin;
  }
  if (axis->logarithmic && axis->high / axis->low > 5)
    place_decade_ticks (axis);
  else
    place_even_ticks (axis, n_ticks);
}

double
ecall_axis_px (const EcallAxis *axis, double value)
{
  double part = axis->logarithmic ? log (value / axis->low) / log (axis->high / axis->low)
                                  : (value - axis->low) / (axis->high - axis->low);

  return axis->from_px + CLAMP (part, 0, 1) * (axis->to_px - axis->from_px);
}
