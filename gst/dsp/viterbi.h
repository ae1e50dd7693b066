/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sequence of lags, one for each frame, whose gains most outweigh a cost for each change. */
#pragma once

#include <glib.h>

typedef struct DspViterbi DspViterbi;

/* A change costs @glide_cost for each lag that it passes, and at most @jump_cost. */
DspViterbi *dsp_viterbi_new (gsize n_frames, gsize n_lags, float glide_cost, float jump_cost);
void dsp_viterbi_free (DspViterbi *viterbi);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (DspViterbi, dsp_viterbi_free)

/* Takes the next frame's gain at each lag. Of equal sequences, the one at @preferred wins. */
void dsp_viterbi_add (DspViterbi *viterbi, const float *gains, gssize preferred);

/* After the last frame: the index of each frame's lag. Release them with g_free(). */
gssize *dsp_viterbi_trace_back (const DspViterbi *viterbi);
