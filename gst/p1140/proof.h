/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Proof that a test took place. Where silence is the best score, a pass needs each talker to have
 * played, and each path to have been alive to the end. Call these once the checks are made. */
#pragma once

#include "path.h"

/* Whether a probe shows, or the user vouches, that the measured path was alive. */
static inline gboolean
p1140_is_alive (const P1140Input *input)
{
  return input->recording.probe_arrived || input->settings.assume_alive;
}

/* Whether a call carried @span of @reference to its end. Crosstalk has no delay, so is no call. */
gboolean p1140_is_carried (
    const P1140Channel *reference, const DspAlignment *alignment, DspSpan span);

/* Withholds the pass, as nothing shows the measured path alive. */
void p1140_withhold_unproven (const P1140Input *input, P1140Result *result);

/* 8.8: that the uplink was alive, and that the downlink reached the loudspeaker. */
void p1140_prove_echo_test (const P1140Input *input, P1140Result *result);

/* 8.10.1, 8.10.2: that the other talker spoke into the reference's, and came through the unit. */
void p1140_prove_double_talk (const P1140Input *input, P1140Result *result);

/* Where no channel can show that the other talker played. */
void p1140_note_talker_unproven (P1140Result *result);

/* Where no channel can show that the loudspeaker played. */
void p1140_note_downlink_unproven (const P1140Input *input, P1140Result *result);

/* Fails a signal that does not follow its reference, on a path that is alive. */
void p1140_check_follows (gboolean follows, P1140Result *result);
