/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gaussian.h"

#include <math.h>

static float
uniform_signed (GRand *random)
{
  return (float) (gint32) g_rand_int (random) / 2147483648.0F;
}

/* Marsaglia's polar method, which gives two values at a time. */
void
gaussian_fill (GRand *random, float *values, gsize count)
{
  for (gsize filled = 0; filled < count;) {
    float x = uniform_signed (random);
    float y = uniform_signed (random);
    float square = x * x + y * y;

    if (square >= 1 || square == 0)
      continue;
    float scale = sqrtf (-2 * logf (square) / square);
    values[filled++] = x * scale;
    if (filled < count)
      values[filled++] = y * scale;
  }
}
