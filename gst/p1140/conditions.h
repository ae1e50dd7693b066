/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The conditions of a test: its stimulus, its level, and scales that can be believed. One that is
 * broken withholds the pass; a failure stands. */
#pragma once

#include "channel.h"

/* For a figure that depends on the scales of the measured channels, or of the reference too. If one
 * is unknown, this withholds the pass, and gives P1140_SHOULD. */
P1140Force p1140_calibrated_force (
    const P1140Input *input, gboolean with_reference, P1140Result *result);

/* Withholds the pass if a channel is louder, by its scale, than it can be. */
void p1140_check_scales (const P1140Input *input, P1140Result *result);

/* Whether speech that reaches @slot with this loud @power is fainter than from any unit, so that
 * the scale is wrong, or it is crosstalk. FALSE if the scale is unknown. */
gboolean p1140_is_too_faint (const P1140Input *input, P1140Slot slot, double power);

/* Warns unless the user said how the ear is equalised. */
void p1140_note_equalisation (const P1140Channel *ear, P1140Result *result);

/* Whether the reference is broadband, and lasts @shortest_s; if not, the result is invalid. */
gboolean p1140_require_stimulus (const P1140Input *input, double shortest_s, P1140Result *result);

/* How much longer P.501's single-talk sequence is than from its first sound to its last. */
#define P1140_USUAL_PAUSE_FACTOR 1.03

/* Holds the level of the talker in @slot against the clause's. It warns from 1 dB off, and further
 * off it withholds the pass. */
void p1140_compare_level (const P1140Input *input, P1140Slot slot, double found_db,
    double clause_db, P1140Result *result);

/* The same for the average level, pauses included (7.1). The test signal is @pause_factor times as
 * long as from its first sound to its last. */
void p1140_check_level (const P1140Input *input, P1140Slot slot, double clause_db,
    double pause_factor, P1140Result *result);

/* The level that 7.1 gives for the talker in @slot. */
double p1140_nominal_level_db (const P1140Input *input, P1140Slot slot);
