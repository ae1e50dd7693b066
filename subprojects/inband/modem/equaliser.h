/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The filter that estimates a pulse from the samples around it. It starts as the matched filter,
 * and learns the line's response and noise from the burst's own symbols by least squares. */
#ifndef INBAND_EQUALISER_H
#define INBAND_EQUALISER_H

#define EQUALISER_TAPS 24
#define EQUALISER_CENTRE 12

typedef struct {
  float taps[EQUALISER_TAPS]; /* of unit energy */
  float matched[EQUALISER_TAPS];
  float covariance[EQUALISER_TAPS][EQUALISER_TAPS];
  float cross[EQUALISER_TAPS];
  float examples;
} Equaliser;

void inband_equaliser_reset (Equaliser *equaliser, const float pulse[EQUALISER_TAPS]);
/* Adds the example that `samples`, times `gain`, should give `wanted`. */
void inband_equaliser_observe (
    Equaliser *equaliser, const float samples[EQUALISER_TAPS], float gain, float wanted);
/* Fits the taps to the examples so far, and lets these count for less from now on. */
void inband_equaliser_update (Equaliser *equaliser);

#endif
