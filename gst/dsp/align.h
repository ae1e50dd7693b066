/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whether y follows x, and by what lag at each time. */
#pragma once

#include "coarse.h"

/* A time of x over which the lag was seen to keep to the alignment's line, but for an offset. */
typedef struct {
  double from_s;
  double to_s;
  double offset_s;
  gboolean rough; /* its offset is good to a few milliseconds only */
  gboolean glides; /* the change to the next piece is spread over the time between them */
} DspPiece;

/* A copy borrows the pieces. */
typedef struct {
  gboolean related; /* if not, there are no pieces */
  DspCoarseBand band; /* in which it was found */
  double lag_s; /* of the longest piece, at middle_s; good to about 0.1 ms */
  double middle_s;
  double drift; /* seconds of lag gained each second */
  gboolean drifts; /* enough to matter, and to be sure of */
  DspPiece *pieces;
  guint n_pieces;
  double found_share; /* of the time in which x is active */
  double longest_missing_s; /* the longest time for which x is loud, and not found in y */
  double lost_s; /* the same, but y is as loud as ever */
  double lost_at_s;
} DspAlignment;

/* Starts from the lags within DSP_TRACK_REACH_S of @centre_s. */
DspAlignment *dsp_align (const DspCoarse *x, const DspCoarse *y, double centre_s);
void dsp_alignment_free (DspAlignment *alignment);

/* The drift to allow for. */
static inline double
dsp_alignment_drift (const DspAlignment *alignment)
{
  return alignment->drifts ? alignment->drift : 0;
}

/* Whether the lag changes by more than a drift. */
static inline gboolean
dsp_alignment_steps (const DspAlignment *alignment)
{
  return alignment->n_pieces > 1;
}

/* The lag at the time @time_s of x. */
double dsp_alignment_lag_s (const DspAlignment *alignment, double time_s);

/* How wrong that may be: nothing, but near a step. */
double dsp_alignment_doubt_s (const DspAlignment *alignment, double time_s);

/* The sample of y that goes with the sample @index of x. */
static inline gssize
dsp_alignment_map (const DspAlignment *alignment, DspSignal x, gssize index)
{
  return index + dsp_signal_count (x, dsp_alignment_lag_s (alignment, (double) index / x.rate_hz));
}

typedef struct {
  double lowest_s;
  double highest_s;
} DspLagRange;

/* The extremes of the lag over the pieces, less lag_s; with @drifting, the drift counts too. */
DspLagRange dsp_alignment_range (const DspAlignment *alignment, gboolean drifting);
