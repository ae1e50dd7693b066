/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A path's frequency response from a logarithmic sweep. Its harmonics come before the response, so
 * that a loudspeaker's distortion stays out of it. */
#pragma once

#include "fft.h"
#include "samples.h"

#define DSP_SWEEP_S 2.3
/* What is kept of a response, about the time at which it is expected. */
#define DSP_SWEEP_BEFORE_S 0.04
#define DSP_SWEEP_AFTER_S 0.22

typedef struct DspSweep DspSweep;

/* From 15 Hz to near half of @rate_hz, with a peak of 1. It is as a converter takes it whose clock
 * is fast by @drift, such as 1e-4. */
DspSweep *dsp_sweep_new (guint rate_hz, double drift);
void dsp_sweep_free (DspSweep *sweep);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (DspSweep, dsp_sweep_free)

DspSignal dsp_sweep_get_signal (const DspSweep *sweep);

/* Fills the size / 2 + 1 @bins with the response that made @heard of the sweep. Its time counts
 * from the sample @start, which need not be whole. @size must hold all that is kept. */
void dsp_sweep_find_response (
    const DspSweep *sweep, DspSignal heard, double start, float complex *bins, gsize size);
