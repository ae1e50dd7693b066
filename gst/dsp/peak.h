/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Peaks of a band-limited series, between its samples. */
#pragma once

#include "samples.h"

typedef struct {
  double position; /* in samples */
  double value; /* with its sign */
} DspPeak;

/* From the sample at @index and its two neighbours: quick, and good to a twentieth of a sample. */
DspPeak dsp_peak_estimate (const float *values, gssize index);

/* The highest crest of the magnitude in @span, fully interpolated. Its value is 0 if there is none.
 * A slope that runs out of @span is no crest. */
DspPeak dsp_peak_find (const float *values, gsize count, DspSpan span);
