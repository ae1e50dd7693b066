/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Marks that a broken capture leaves in the samples. */
#pragma once

#include "scan.h"

/* The power of rounding to 16 bits. */
#define DSP_16_BIT_NOISE (1.0 / 32768 / 32768 / 12)

/* Whether a signal with these extremes was rounded to 16 bits. */
gboolean dsp_is_16_bit (float lowest, float highest);

/* Whether samples between these two values hold nothing but an offset, or 16-bit dither. */
gboolean dsp_is_silence (float lowest, float highest);

/* Whether the samples are a speech decoder's own: it leaves the lowest 2 of 16 bits empty. */
gboolean dsp_is_decoded (const DspScan *scan);

/* The samples in flat tops, at whatever level the signal was cut off; 0 if it was not. */
gsize dsp_count_clipped (const DspScan *scan);

/* The first span, if any, in which two channels of one capture go still at the same instant, in
 * mid-signal, and resume together. */
gboolean dsp_find_dropout (const DspScan *reference, const DspScan *measured, DspSpan *dropout);

/* Whether the signal keeps repeating itself within 40 ms, as a tone or a buzz does. */
gboolean dsp_is_tone (const DspScan *scan);
