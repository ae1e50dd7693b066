/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds whether and where y holds x, from segments of most of a second. */
#pragma once

#include "coarse.h"

/* Lags are sought this far to either side of where the search is centred. */
#define DSP_TRACK_REACH_S 0.65

typedef struct {
  double time_s; /* the segment's middle, in x */
  double length_s;
  double lag_s; /* where it was found; else where it was expected */
  double strength; /* of the match, in standard deviations of chance; 0 if it was not found */
  double power; /* of x */
  gboolean alike; /* not found, yet the sounds agree there, as a tone's or a sweep's do */
  gboolean rough; /* found by its spectrum alone, to within DSP_ROUGH_LAG_S */
} DspTrackPoint;

#define DSP_ROUGH_LAG_S 0.006
/* Lags that are closer than this are the same. */
#define DSP_SMALLEST_STEP_S 0.0006

/* A match that chance does not give. */
#define DSP_TRACK_STRONG 12.0

/* A DspTrackPoint for each segment in which x is active, in order; NULL if y does not follow x.
 * Unless one lag recurs, they are not @convincing: chance, or a lag that keeps changing. */
GArray *dsp_track (const DspCoarse *x, const DspCoarse *y, double centre_s, gboolean *convincing);
