/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whether y follows x, by what lag, and whether that lag holds. */
#pragma once

#include "coarse.h"

typedef struct {
  gboolean related; /* if not, all the rest is 0 */
  double lag_s; /* at middle_s; good to about 0.1 ms */
  double middle_s;
  double drift; /* seconds of lag gained each second */
  gboolean drifts; /* enough to matter, and to be sure of */
  double jump_s; /* the largest sudden change of the lag; 0 if there is none */
  double jump_at_s;
  double lost_s; /* the longest time for which y is as loud as ever, but unrelated */
  double lost_at_s;
} DspAlignment;

/* Looks at the lags within DSP_TRACK_REACH_S of @centre_s. */
DspAlignment dsp_align (const DspCoarse *x, const DspCoarse *y, double centre_s);

/* The drift to allow for. */
static inline double
dsp_alignment_drift (const DspAlignment *alignment)
{
  return alignment->drifts ? alignment->drift : 0;
}

/* The lag at the time @time_s of x. */
static inline double
dsp_alignment_lag_s (const DspAlignment *alignment, double time_s)
{
  return alignment->lag_s + dsp_alignment_drift (alignment) * (time_s - alignment->middle_s);
}

/* The sample of y that goes with the sample @index of x. */
static inline gssize
dsp_alignment_map (const DspAlignment *alignment, DspSignal x, gssize index)
{
  return index + dsp_signal_count (x, dsp_alignment_lag_s (alignment, (double) index / x.rate_hz));
}
