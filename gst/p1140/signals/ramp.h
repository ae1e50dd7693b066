/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The note to 8.9.1.2: a word of one syllable in place of each burst of the activation ramp. */
#pragma once

#include "sound.h"

/* The ramp, made of the loudest sound in @recording. It has no samples if that is no short word. */
P1140Sound p1140_ramp_new_of_word (DspSignal recording);

/* The part of such a ramp that its level goes by. */
DspSignal p1140_ramp_first_word (DspSignal ramp);
