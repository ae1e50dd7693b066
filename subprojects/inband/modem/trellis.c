/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "trellis.h"

#include <string.h>

/* Keeps the products of beliefs clear of denormal numbers. */
#define MIN_BELIEF 1e-12f

static void
set_known_ends (Trellis *trellis)
{
  for (int state = 0; state < ENCODER_STATES; state++)
    trellis->starts[state][0] = trellis->ends[state][TRELLIS_WINDOWS - 1] =
        state == 0 ? 1 : MIN_BELIEF;
}

void
inband_trellis_reset (Trellis *trellis)
{
  for (int cell = 0; cell < TRELLIS_STEPS; cell++)
    trellis->input[cell] = trellis->parity[cell] = trellis->input_extrinsic[cell] =
        trellis->parity_extrinsic[cell] = 1;
  for (int state = 0; state < ENCODER_STATES; state++)
    for (int window = 0; window < TRELLIS_WINDOWS; window++)
      trellis->starts[state][window] = trellis->ends[state][window] = 1.0f / ENCODER_STATES;
  set_known_ends (trellis);

  /* The spare step holds the emptied encoder at rest. */
  trellis->input[trellis_cell (ENCODER_STEPS)] = 1 / MAX_ODDS;
}

/* The loops over states are unrolled, so that the encoder's rules fold into constants. */
static void
step_forward (const float *restrict input, const float *restrict parity,
    float (*restrict before)[TRELLIS_WINDOWS], float (*restrict after)[TRELLIS_WINDOWS])
{
  for (int w = 0; w < TRELLIS_WINDOWS; w++) {
    const float branch[2][2] = { { 1, parity[w] }, { input[w], input[w] * parity[w] } };
    float next[ENCODER_STATES] = { 0 }, sum = 0;

#pragma GCC unroll 16
    for (int edge = 0; edge < 2 * ENCODER_STATES; edge++) {
      int state = edge / 2, bit = edge % 2;

      next[wire_next_state (state, bit)] +=
          before[state][w] * branch[bit][wire_parity (state, bit)];
    }
#pragma GCC unroll 8
    for (int state = 0; state < ENCODER_STATES; state++)
      sum += next[state];

    float scale = 1 / sum;

#pragma GCC unroll 8
    for (int state = 0; state < ENCODER_STATES; state++)
      after[state][w] = next[state] * scale + MIN_BELIEF;
  }
}

static void
step_backward (Trellis *restrict trellis, int cell, float (*restrict forward)[TRELLIS_WINDOWS],
    float (*restrict backward)[TRELLIS_WINDOWS])
{
  for (int w = 0; w < TRELLIS_WINDOWS; w++) {
    float input = trellis->input[cell + w], parity = trellis->parity[cell + w];
    const float branch[2][2] = { { 1, parity }, { input, input * parity } };
    float previous[ENCODER_STATES] = { 0 }, paths[2][2] = { { 0 } }, sum = 0;

#pragma GCC unroll 16
    for (int edge = 0; edge < 2 * ENCODER_STATES; edge++) {
      int state = edge / 2, bit = edge % 2, check = wire_parity (state, bit);
      float onward = backward[wire_next_state (state, bit)][w];

      previous[state] += onward * branch[bit][check];
      paths[bit][check] += onward * forward[state][w];
    }
    trellis->input_extrinsic[cell + w] =
        limit_odds ((paths[1][0] + paths[1][1] * parity) / (paths[0][0] + paths[0][1] * parity));
    trellis->parity_extrinsic[cell + w] =
        limit_odds ((paths[0][1] + paths[1][1] * input) / (paths[0][0] + paths[1][0] * input));

#pragma GCC unroll 8
    for (int state = 0; state < ENCODER_STATES; state++)
      sum += previous[state];

    float scale = 1 / sum;

#pragma GCC unroll 8
    for (int state = 0; state < ENCODER_STATES; state++)
      backward[state][w] = previous[state] * scale + MIN_BELIEF;
  }
}

void
inband_trellis_process (Trellis *trellis, TrellisScratch *scratch)
{
  StateBeliefs *forward = scratch->forward, backward;

  memcpy (forward[0], trellis->starts, sizeof backward);
  for (int step = 0; step < TRELLIS_WINDOW_STEPS; step++)
    step_forward (trellis->input + step * TRELLIS_WINDOWS, trellis->parity + step * TRELLIS_WINDOWS,
        forward[step], forward[step + 1]);

  memcpy (backward, trellis->ends, sizeof backward);
  for (int step = TRELLIS_WINDOW_STEPS - 1; step >= 0; step--)
    step_backward (trellis, step * TRELLIS_WINDOWS, forward[step], backward);

  for (int state = 0; state < ENCODER_STATES; state++) {
    for (int window = 1; window < TRELLIS_WINDOWS; window++) {
      trellis->starts[state][window] = forward[TRELLIS_WINDOW_STEPS][state][window - 1];
      trellis->ends[state][window - 1] = backward[state][window];
    }
  }
}
