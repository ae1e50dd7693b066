/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sensitivity per third octave, which ratings and masks both start from. */
#pragma once

#include "p79.h"
#include "path.h"

typedef struct {
  P79Bands bands; /* dBV/Pa or dBPa/V; NAN above Nyquist, and where there was no stimulus */
  int n_bands; /* those that begin below Nyquist */
  const char *unit;
} P1140Sensitivity;

/* 8.3.2, 8.3.3. FALSE if the result is invalid. */
gboolean p1140_measure_sensitivity (
    const P1140Input *input, P1140Sensitivity *sensitivity, P1140Result *result);

/* The same from spectra: @paths has one for each measured channel, by slot. @noises is NULL, or has
 * for each a spectrum (x) to take off. */
P1140Sensitivity p1140_sensitivity_of (
    const P1140Input *input, const DspSpectra *const *paths, const DspSpectra *const *noises);

/* 8.3.3: the rating of a receive sensitivity. */
double p1140_rlr_db (const P1140Sensitivity *sensitivity);

/* Reports the rating by @weights, with its curve. FALSE if the stimulus left out too much. */
gboolean p1140_report_rating (const P1140Input *input, const P1140Sensitivity *sensitivity,
    const P79Bands *weights, double rating_db, P1140Result *result);
