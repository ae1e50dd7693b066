/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A periodic signal matches at every period. Only its start and its end tell which lag is true. */
#pragma once

#include "align.h"

/* The period of @x where @alignment first finds it; 0 if it does not repeat. */
double dsp_find_period_s (const DspCoarse *x, const DspAlignment *alignment);

/* What to add to the lags of @alignment, in whole periods of @x, so that the envelopes agree best.
 * The lag stays within DSP_TRACK_REACH_S of @centre_s. 0 if x does not repeat. */
double dsp_resolve_repeats_s (
    const DspCoarse *x, const DspCoarse *y, const DspAlignment *alignment, double centre_s);
