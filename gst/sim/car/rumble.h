/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Noise from 20 to 80 Hz in the cabin. Its waves are longer than the car, so every microphone
 * hears the same. */
#pragma once

#include "settings.h"

#include <gst/dsp/stream/biquad.h>
#include <gst/dsp/stream/noise.h>

typedef struct {
  DspNoise noise;
  float white_rms; /* 0 for no rumble */
  DspCascade band;
} IvsRumble;

IvsRumble ivs_rumble_init (const IvsSettings *settings, guint rate_hz);

/* Adds to the unit's microphone and to every acoustic input of the bench. */
void ivs_rumble_add (IvsRumble *rumble, IvsBlock *block, gsize count);
