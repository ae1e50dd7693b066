/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The jitter buffer of one direction: a delay that steps, stretches and drifts. */
#pragma once

#include "settings.h"

#include <gst/dsp/stream/delayline.h>

typedef struct IvsJitter IvsJitter;

/* @delay is where it starts, in samples. The lowest of @steps must leave DSP_DELAY_LINE_LEAST of
 * that. @settings and @steps must outlive it. */
IvsJitter *ivs_jitter_new (
    const IvsSettings *settings, const IvsSteps *steps, gsize delay, guint rate_hz);
void ivs_jitter_free (IvsJitter *jitter);

/* Replaces @samples. */
void ivs_jitter_process (IvsJitter *jitter, float *samples, gsize count);
