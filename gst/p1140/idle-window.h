/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.7.1.2, step 3: which part of a recording is the idle channel noise. */
#pragma once

#include "channel.h"

#include <gst/dsp/weighting.h>

/* The second after the activation signal and its reverberation, or as much of it as the unit stays
 * active for. FALSE if the result is invalid. */
gboolean p1140_find_idle_window (
    const P1140Input *input, DspWeighting weighting, DspSpan *window, P1140Result *result);
