/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "viterbi.h"

#define LONGEST_GLIDE 32
#define JUMPED G_MININT8

struct DspViterbi {
  gssize n_frames; /* so far */
  gssize n_lags;
  float glide_cost;
  float jump_cost;
  float *scores; /* of the best sequence that ends at each lag */
  gint8 *moves; /* for each frame and lag, how much larger the lag before it was */
  gssize *best; /* the lag with the highest score after each frame */
};

DspViterbi *
dsp_viterbi_new (gsize n_frames, gsize n_lags, float glide_cost, float jump_cost)
{
  DspViterbi *viterbi = g_new (DspViterbi, 1);

  *viterbi = (DspViterbi){ 0, (gssize) n_lags, glide_cost, jump_cost, g_new0 (float, n_lags),
    g_new0 (gint8, n_frames * n_lags), g_new (gssize, n_frames) };
  return viterbi;
}

void
dsp_viterbi_free (DspViterbi *viterbi)
{
  g_free (viterbi->scores);
  g_free (viterbi->moves);
  g_free (viterbi->best);
  g_free (viterbi);
}

static void
allow_changes (const DspViterbi *viterbi, gint8 *moves)
{
  float *scores = viterbi->scores;
  const float jumped = scores[viterbi->best[viterbi->n_frames - 1]] - viterbi->jump_cost;
  const float cost = viterbi->glide_cost;
  const gssize n_lags = viterbi->n_lags;

#pragma omp simd
  for (gssize i = 0; i < n_lags; i++) {
    moves[i] = scores[i] < jumped ? JUMPED : 0;
    scores[i] = scores[i] < jumped ? jumped : scores[i];
  }
  for (gssize i = 1; i < n_lags; i++) {
    if (scores[i - 1] - cost > scores[i] && moves[i - 1] > -LONGEST_GLIDE) {
      scores[i] = scores[i - 1] - cost;
      moves[i] = (gint8) (moves[i - 1] - 1);
    }
  }
  for (gssize i = n_lags - 1; i-- > 0;) {
    if (scores[i + 1] - cost > scores[i] && moves[i + 1] < LONGEST_GLIDE) {
      scores[i] = scores[i + 1] - cost;
      moves[i] = (gint8) (moves[i + 1] + 1);
    }
  }
}

void
dsp_viterbi_add (DspViterbi *viterbi, const float *gains, gssize preferred)
{
  float *scores = viterbi->scores, highest = 0;
  const gssize n_lags = viterbi->n_lags;
  gssize best = CLAMP (preferred, 0, n_lags - 1);

  if (viterbi->n_frames > 0)
    allow_changes (viterbi, viterbi->moves + viterbi->n_frames * n_lags);
#pragma omp simd reduction(max : highest)
  for (gssize i = 0; i < n_lags; i++) {
    scores[i] += gains[i];
    highest = highest > scores[i] ? highest : scores[i];
  }
  for (gssize i = 0; i < n_lags && scores[best] < highest; i++)
    best = i;
  viterbi->best[viterbi->n_frames++] = best;
}

gssize *
dsp_viterbi_trace_back (const DspViterbi *viterbi)
{
  gssize *lags = g_new (gssize, viterbi->n_frames);

  for (gssize i = viterbi->n_frames - 1, lag = viterbi->best[i]; i >= 0; i--) {
    const gint8 move = viterbi->moves[i * viterbi->n_lags + lag];
    lags[i] = lag;
    lag = move == JUMPED ? viterbi->best[i - 1] : lag + move;
  }
  return lags;
}
