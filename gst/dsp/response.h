/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The path from x to y, out of their spectra. Each series has spectra->size values with no lag in
 * the middle, at size / 2. Release them with dsp_fft_free(). */
#pragma once

#include "spectra.h"

float *dsp_response_correlation (const DspSpectra *spectra);

/* The impulse response: the correlation without the colour and the repeats of x. With @range it is
 * taken over those frequencies alone, faded at both ends so that peaks stand clear. */
float *dsp_response_impulse (const DspSpectra *spectra, const DspRange *range);

/* The correlation that there would be if the path had only the lags in @kept. */
float *dsp_response_partial_correlation (const DspSpectra *spectra, DspSpan kept);

/* @x through the path's lags from -@before_s to @after_s. Release it with g_free(). */
float *dsp_response_predict (
    const DspSpectra *spectra, DspSignal x, double before_s, double after_s);
