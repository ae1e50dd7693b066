/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What else is on the measured channel in double talk: the other talker, echo and noise. */
#pragma once

#include "path.h"

/* Takes the mouth's own sound off the microphone at the loudspeaker, in the recording and in its
 * baseline, if there is a channel for the mouth. */
void p1140_cancel_crosstalk (P1140Input *input);

/* The power that @aligned, which is on the talker's time axis, often reaches in the talker's
 * pauses. */
double p1140_interference (const P1140Channel *talker, const P1140Channel *aligned);
