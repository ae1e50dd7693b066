/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The spectrum that P.1140 takes of a noise: Hann frames of 8192 samples at 48 kHz. */
#pragma once

#include "channel.h"

#include <gst/dsp/spectra.h>
#include <gst/dsp/weighting.h>

/* The spectrum (x) of @span of the measured channel, equalised. */
DspSpectra *p1140_noise_spectrum (const P1140Input *input, DspSpan span);

/* Weights the spectrum in place, and gives its level over @range, in dBm0 or dBPa. It warns if the
 * rate does not reach the top of the range. */
double p1140_weigh_noise (const P1140Input *input, DspSpectra *spectrum, DspWeighting weighting,
    DspRange range, P1140Result *result);
