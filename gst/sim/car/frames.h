/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parts of the unit that work on frames of 16-bit samples: the speech codecs and the Speex echo
 * canceller. Each takes blocks of any size, at the price of a frame of delay. */
#pragma once

#include "settings.h"

typedef struct IvsFramed IvsFramed;

IvsFramed *ivs_framed_new_codec (SpeechCodecId codec, GError **error);
IvsFramed *ivs_framed_new_speex (guint rate_hz, GError **error);
void ivs_framed_free (IvsFramed *framed);

/* The whole delay, in samples; 0 for NULL. */
guint ivs_framed_get_delay (const IvsFramed *framed);

/* Replaces @samples. @played is what goes to the loudspeaker, and NULL for a codec. */
void ivs_framed_process (IvsFramed *framed, float *samples, const float *played, gsize count);
