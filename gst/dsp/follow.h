/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Follows the lag of y behind x in frames of an eighth of a second, through steps and glides. */
#pragma once

#include "track.h"

/* A DspTrackPoint for each frame in which x is active, in order. @seeds are points that were found
 * before, at least one; lags are sought up to @reach_s beyond theirs. */
GArray *dsp_follow (const DspCoarse *x, const DspCoarse *y, const GArray *seeds, double reach_s);
