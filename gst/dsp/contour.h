/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds lags from how the spectrum changes in time. That is rough, but it outlives time-stretching,
 * steps in quick succession and concealed losses, which leave no waveform to match. */
#pragma once

#include "align.h"
#include "track.h"

/* Looks at the @points, as dsp_follow() gives them, that were not found. Those that show at the lag
 * of @alignment become alike, and those that show elsewhere are found there, as rough ones. */
void dsp_match_contours (
    const DspCoarse *x, const DspCoarse *y, const DspAlignment *alignment, GArray *points);
