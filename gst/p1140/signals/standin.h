/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stand-ins for the speech of P.501: other speech, cut to the same timing. */
#pragma once

#include "speech.h"

/* Fills each of @segments from @reel, which is speech without long pauses. Segments whose bit is
 * set in @raised get a second, higher voice: the same speech, played faster. */
P1140Sound p1140_stand_in_new (
    DspSignal reel, const P1140Segment *segments, guint raised, guint rate_hz);

/* Halves the swings of the level, in dB. */
void p1140_stand_in_even_out (P1140Sound speech);

/* Brings the crest factor down to that of the compressed sequence, 7.3.3. */
void p1140_stand_in_compress (P1140Sound speech);
