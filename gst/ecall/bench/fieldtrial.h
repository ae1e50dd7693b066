/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plays a noise through a design of the noise field's filters, and finds what is wrong with it. */
#pragma once

#include "cabin.h"

#include <gst/p1140/sound-field.h>

/* Plays @original, which has ECALL_PROBE_SILENCE_S at each end. @filters take pascals. */
gboolean ecall_field_trial_play (const EcallStepRun *run, const EcallNoiseField *field,
    const DspFilterMatrix *filters, const EcallPressures *original, EcallPressures *heard,
    GError **error);

/* By how much each of the P1140_FIELD_BANDS is too loud; NAN where the background hides it. */
void ecall_field_trial_find_errors (DspSignal original, DspSignal heard, double *errors_db);

/* Holds a trial against 6.2 or B.5. Returns its figures in words, or NULL if it misses a limit. */
char *ecall_field_trial_judge (const EcallNoiseField *field, const EcallPressures *original,
    const EcallPressures *heard, GError **error);
