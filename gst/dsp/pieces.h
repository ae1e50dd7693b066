/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From lags that were found here and there to a line with steps. */
#pragma once

#include "align.h"
#include "track.h"

/* Fits @points, which are DspTrackPoints of @x. Those that no others bear out lose their
 * strength. If none is left, the result is not related. */
DspAlignment *dsp_fit_pieces (const DspCoarse *x, GArray *points);
