/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Filtering and resampling of whole signals. Release what they return with g_free(). */
#pragma once

#include "samples.h"
#include "weighting.h"

/* As long as @signal; tap @origin is the one with no delay. The signal's mean is left out. */
float *dsp_convolve (DspSignal signal, const float *taps, gsize n_taps, gssize origin);

/* As long as @signal, with no delay or phase shift. It resolves about 10 Hz. */
typedef double (*DspGainFunc) (double hz, gconstpointer data);
float *dsp_filter_by_gain (DspSignal signal, DspGainFunc gain_db, gconstpointer data);
float *dsp_filter_by_weighting (DspSignal signal, DspWeighting weighting);

/* @count values of @signal from the time @position on, which may lie between samples. */
float *dsp_interpolate (DspSignal signal, double position, gsize count);

/* The weight of a sample @distance away from a point that is interpolated. */
#define DSP_SINC_REACH 32
double dsp_windowed_sinc (double distance);

/* At another rate, with no delay, and flat up to the lower Nyquist frequency. */
float *dsp_resample (DspSignal signal, guint rate_hz, gsize *length);
