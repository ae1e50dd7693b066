/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decibels to and from a factor on samples. */
#pragma once

#include <gst/dsp/level.h>

static inline double
dsp_db_to_gain (double db)
{
  return exp (db * (G_LN10 / 20));
}

static inline double
dsp_gain_to_db (double gain)
{
  return dsp_db (gain * gain);
}
