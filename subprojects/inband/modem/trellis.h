/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The BCJR algorithm for one of the two encoders.
 *
 * Every belief about a bit is its odds, P(1) / P(0), so the exact algorithm needs no logarithm.
 * The block is cut into windows that are worked side by side, which a compiler vectorises. Each
 * window starts from what its neighbours found in the previous pass. */
#ifndef INBAND_TRELLIS_H
#define INBAND_TRELLIS_H

#include "wire.h"

#define TRELLIS_WINDOWS 8
#define TRELLIS_WINDOW_STEPS 144
#define TRELLIS_STEPS (TRELLIS_WINDOWS * TRELLIS_WINDOW_STEPS) /* one more than the encoder's */
#define MAX_ODDS 1e5f

typedef float StateBeliefs[ENCODER_STATES][TRELLIS_WINDOWS];

/* The arrays are indexed by trellis_cell(). */
typedef struct {
  float input[TRELLIS_STEPS];
  float parity[TRELLIS_STEPS];
  /* What the code and all other bits say of each. */
  float input_extrinsic[TRELLIS_STEPS];
  float parity_extrinsic[TRELLIS_STEPS];
  StateBeliefs starts, ends;
} Trellis;

typedef struct {
  StateBeliefs forward[TRELLIS_WINDOW_STEPS + 1];
} TrellisScratch;

static inline int
trellis_cell (int step)
{
  return step % TRELLIS_WINDOW_STEPS * TRELLIS_WINDOWS + step / TRELLIS_WINDOW_STEPS;
}

static inline float
limit_odds (float odds)
{
  odds = odds < MAX_ODDS ? odds : MAX_ODDS;
  return odds > 1 / MAX_ODDS ? odds : 1 / MAX_ODDS;
}

void inband_trellis_reset (Trellis *trellis);
void inband_trellis_process (Trellis *trellis, TrellisScratch *scratch);

#endif
