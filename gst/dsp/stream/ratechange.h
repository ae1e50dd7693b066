/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Block-by-block change of rate by a whole factor, with linear phase and a delay that may be any
 * fraction of a sample. The pass band is flat to 0.425 of the lower rate (3400 Hz at 8 kHz). */
#pragma once

#include <glib.h>

/* The most samples, at the higher rate, that one call takes or gives. */
#define DSP_RATE_CHANGE_MAX_BLOCK 4096

/* The delay that the filter needs, in samples of the lower rate. */
#define DSP_RATE_CHANGE_DELAY 28

/* Works in one direction only: call either _decimate() or _interpolate() on it. */
typedef struct DspRateChange DspRateChange;

/* @extra_delay is in samples of the higher rate. */
DspRateChange *dsp_rate_change_new (guint factor, double extra_delay);
void dsp_rate_change_free (DspRateChange *change);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (DspRateChange, dsp_rate_change_free)

/* The gain, as a factor, at a frequency given as a fraction of the higher rate. */
double dsp_rate_change_gain (const DspRateChange *change, double frequency);

/* Gives an output for the first input of the stream and every factor-th after it, and returns how
 * many those are. */
gsize dsp_rate_change_decimate (DspRateChange *change, const float *in, gsize count, float *out);

/* Gives @count outputs, and takes as many inputs as decimating the same blocks would give. */
void dsp_rate_change_interpolate (DspRateChange *change, const float *in, float *out, gsize count);
