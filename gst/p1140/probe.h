/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The probe: bursts after the test signal, whose arrival shows that the call was still up. */
#pragma once

#include "channel.h"

/* Looks for a probe in @recording, which is one of @input's, and ends its channels before it. FALSE
 * if it was played and did not arrive; the result is then invalid. */
gboolean p1140_take_probe (const P1140Input *input, P1140Recording *recording, P1140Result *result);

/* A sound like speech that starts on @measured from the sample @from on, and ends again. For a
 * probe that no channel shows being played. Empty if there is none. */
DspSpan p1140_find_sound_after (const P1140Input *input, const P1140Channel *measured, gssize from);

/* Makes the result invalid for a probe that did not reach @measured. Returns FALSE. */
gboolean p1140_probe_lost (const P1140Channel *measured, P1140Result *result);
