/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Follows the lag of y behind x through a recording, stretch by stretch. */
#pragma once

#include "coarse.h"

/* Lags are sought this far to either side of where the search is centred. */
#define DSP_TRACK_REACH_S 0.65

typedef struct {
  double time_s; /* the stretch's middle, in x */
  double length_s;
  double lag_s; /* where it was found; else where it was expected */
  double strength; /* of the match, in standard deviations of chance; 0 if it was not found */
  double power; /* of x */
  double gain; /* y's power over x's */
  gboolean alike; /* not found, as in a tone or a sweep, yet the waveforms agree */
} DspTrackPoint;

/* A match that chance does not give. */
#define DSP_TRACK_STRONG 12.0

/* A DspTrackPoint for each stretch in which x is active, in order; NULL if y does not follow x. */
GArray *dsp_track (const DspCoarse *x, const DspCoarse *y, double centre_s);
