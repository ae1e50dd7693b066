/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sensitivity per third octave, which ratings and masks both start from. */
#pragma once

#include "p79.h"
#include "pause.h"

/* In dBV/Pa or dBPa/V; NAN above Nyquist, and where there was no stimulus. */
typedef struct {
  P79Bands bands; /* as the clause takes it: noise and all */
  P79Bands signal; /* with the noise of the pauses taken off */
  P79Bands lowest; /* what that may be; DSP_SILENCE_DB or less where the band may be noise alone */
  P79Bands highest;
  int n_bands; /* those that begin below Nyquist */
  const char *unit;
} P1140Sensitivity;

/* 8.3.2, 8.3.3. FALSE if the result is invalid. */
gboolean p1140_measure_sensitivity (const P1140Input *input, P1140Pauses pauses,
    P1140Sensitivity *sensitivity, P1140Result *result);

/* How a sensitivity is rated. */
typedef struct {
  const char *name;
  const P79Bands *weights;
  P1140Limit limit;
} P1140Rating;

/* 8.3.3: the rating of a receive sensitivity. */
double p1140_rlr_db (const P79Bands *sensitivity);

double p1140_rating_db (const P1140Rating *rating, const P79Bands *sensitivity);

/* Reports the rating with its curve, and checks it. FALSE if the stimulus left out too much. */
gboolean p1140_judge_rating (const P1140Input *input, const P1140Sensitivity *sensitivity,
    const P1140Rating *rating, P1140Result *result);
