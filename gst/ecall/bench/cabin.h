/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The paths from a rig's noise loudspeakers to its cabin microphones. */
#pragma once

#include "steps.h"

#include <gst/ecall/stimulus/noisefield.h>

/* A signal for each microphone of a field, in pascals. */
typedef struct {
  P1140Sound sounds[P1140_MAX_MICROPHONES];
  DspSignal signals[P1140_MAX_MICROPHONES]; /* views of them */
} EcallPressures;

/* Takes over @sound. */
void ecall_pressures_set (EcallPressures *pressures, guint microphone, P1140Sound sound);
void ecall_pressures_clear (EcallPressures *pressures);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (EcallPressures, ecall_pressures_clear)

/* What the microphones hear of @playback. */
gboolean ecall_cabin_listen (const EcallStepRun *run, const EcallNoiseField *field,
    const EcallPlayback *playback, EcallPressures *heard, GError **error);

/* Sweeps each loudspeaker. Fails if one is dead, or a microphone is. A subwoofer that the rig does
 * not name becomes that of @field. The result is a cabin as equaliser.h has it. */
DspResponseMatrix *ecall_cabin_measure (
    const EcallStepRun *run, EcallNoiseField *field, GError **error);
