/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.7.1.2, step 3: which part of a recording is the idle channel noise. */
#pragma once

#include "channel.h"

#include <gst/dsp/weighting.h>

typedef struct {
  DspSpan span;
  DspSpan activation; /* on the measured channel; empty if there was none */
  gboolean has_reference; /* that shows an activation being played */
} P1140IdleWindow;

/* The second after the activation signal and its reverberation, or as much of it as the unit stays
 * active for. FALSE if the result is invalid. */
gboolean p1140_find_idle_window (
    const P1140Input *input, DspWeighting weighting, P1140IdleWindow *window, P1140Result *result);

/* Proof that the unit was active and the call up during it. Call this once the checks are made. */
void p1140_prove_idle_window (
    const P1140Input *input, const P1140IdleWindow *window, P1140Result *result);
