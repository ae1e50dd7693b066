/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The gain of a send path that is open, from a recording of speech through it. Speech holds a gate
 * open through its soft sounds, and those show the gain before any compression. */
#pragma once

#include "path.h"

typedef struct P1140OpenGain P1140OpenGain;

/* From the input's baseline. NULL if the result is invalid. */
P1140OpenGain *p1140_open_gain_new (const P1140Input *input, P1140Result *result);
void p1140_open_gain_free (P1140OpenGain *gain);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (P1140OpenGain, p1140_open_gain_free)

/* @sent through the path's average response. Release it with g_free(). */
float *p1140_open_gain_predict (const P1140OpenGain *gain, DspSignal sent);

/* The power that the open path gives for a sound of which that response makes @predicted power. NAN
 * if the speech has too few sounds of that level. */
double p1140_open_gain_power (const P1140OpenGain *gain, double predicted);
