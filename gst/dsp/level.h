/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Levels, and levels against time. */
#pragma once

#include "samples.h"

#include <math.h>

/* What silence reads, so that no figure is infinite. */
#define DSP_SILENCE_DB (-300.0)

static inline double
dsp_db (double power)
{
  return power > 1e-30 ? 10 * log10 (power) : DSP_SILENCE_DB;
}

static inline double
dsp_power (double db)
{
  return pow (10, db / 10);
}

/* The mean square about the mean; 0 with no samples. */
double dsp_mean_power (DspSignal signal);

/* The square of @signal, less its mean, averaged exponentially from its first sample on, in dB.
 * Value i is the level after (i + 1) * @step samples. Gives length / step values; release them with
 * g_free(). */
float *dsp_level_against_time_db (DspSignal signal, double time_constant_s, gsize step);

/* The active speech level of ITU-T P.56, method B; DSP_SILENCE_DB where there is no speech. */
double dsp_active_level_db (DspSignal signal);

/* The value that @percent of the others lie below, interpolated. @count is at least 1. */
double dsp_percentile (const float *values, gsize count, double percent);
