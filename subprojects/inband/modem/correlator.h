/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Compares the line with the preamble's pulses, whatever its level. */
#ifndef INBAND_CORRELATOR_H
#define INBAND_CORRELATOR_H

#include "history.h"
#include "wire.h"

/* The line without its lowest frequencies, which takes the floor out of a raised preamble. The
 * filter has no phase shift, so `signal` ends this many samples before the input does. */
#define HIGH_PASS_DELAY 4

typedef struct {
  History signal;
  int32_t recent[2 * HIGH_PASS_DELAY];
} Correlator;

/* Both are normalised correlations, signed like the line's polarity. One alone can be met by
 * chance: `whole` by a few clicks, `pulses` by noise. */
typedef struct {
  float whole; /* against every sample that the pulses span */
  float pulses; /* against only the samples under the pulses */
  float amplitude;
} Match;

void inband_correlator_reset (Correlator *correlator);
void inband_correlator_push (Correlator *correlator, const int16_t in[INBAND_FRAME_SAMPLES]);

/* Matches `count` pulses from pulse `first` on, of a preamble that ends at `last_pulse`. */
Match inband_correlator_match (
    const Correlator *correlator, int64_t last_pulse, int first, int count);

/* Match.whole of the preamble's last `count` pulses, ending at each of a frame of positions. */
void inband_correlator_scan (
    const Correlator *correlator, int64_t from, int count, float whole[INBAND_FRAME_SAMPLES]);

/* The plain correlation with the last `count` pulses, ending at each of `places` positions. */
void inband_correlator_sums (
    const Correlator *correlator, int64_t from, int count, float *sums, int places);

/* How far from `last_pulse` the peak of the last `count` pulses really lies: -0.5 to 0.5. */
float inband_correlator_fraction (const Correlator *correlator, int64_t last_pulse, int count);

#endif
