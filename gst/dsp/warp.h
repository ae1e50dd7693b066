/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A signal put on the time axis of the one that it follows. */
#pragma once

#include "align.h"

/* @length samples: sample n is the one of @y that goes with sample n of x, or 0 where @y has none.
 * Release them with g_free(). */
float *dsp_warp (DspSignal y, const DspAlignment *alignment, gsize length);
