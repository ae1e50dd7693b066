/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The noise of a recording, from the pauses of its reference, and what it leaves of a figure. */
#pragma once

#include "path.h"

typedef struct {
  DspSpectra *spectrum; /* x; NULL if there is no pause, and then the rest is 0 */
  double power;
  double duration_s; /* that it was taken over */
  double swing_db; /* the standard deviation of its level over some 70 ms */
} P1140Noise;

typedef enum {
  P1140_PAUSES_STEADY, /* those between sounds, but for frames far above the others */
  P1140_PAUSES_WHOLE, /* the same with those frames */
  P1140_PAUSES_LONG, /* steady, and so long after a sound that even a late echo has died */
} P1140Pauses;

/* The noise on @measured. With too few such pauses, it takes any that there are. The measured
 * channel's memo owns it. */
const P1140Noise *p1140_pause_noise (const P1140Channel *reference, const P1140Channel *measured,
    const DspAlignment *alignment, P1140Pauses pauses);

/* Its power in @band. */
double p1140_noise_power (const P1140Noise *noise, DspRange band);

/* How far the noise in @band, over a signal of @duration_s, may be from that power. */
double p1140_noise_doubt (const P1140Noise *noise, DspRange band, double duration_s);

/* A figure, and what it would be at the two ends of the noise's doubt. */
typedef struct {
  double value;
  double best;
  double worst;
} P1140Bounded;

/* Sets the result's value, and checks it. Only what fails at its best is a failure, and only what
 * holds at its worst is a pass; between them the pass is withheld. */
void p1140_check_bounded (
    P1140Result *result, P1140Force force, const char *name, P1140Bounded figure, P1140Limit limit);
