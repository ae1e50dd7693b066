/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Marks that a broken capture leaves in the samples. */
#pragma once

#include "scan.h"

/* Whether samples between these two values hold nothing but an offset, or 16-bit dither. */
gboolean dsp_is_silence (float lowest, float highest);

/* The samples in flat tops, at whatever level the signal was cut off; 0 if it was not. */
gsize dsp_count_clipped (const DspScan *scan);

/* The first stretch, if any, in which two channels of one capture go still at the same instant, in
 * mid-signal, and resume together. */
gboolean dsp_find_dropout (const DspScan *reference, const DspScan *measured, DspSpan *dropout);

/* Whether the signal keeps repeating itself within 40 ms, as a tone or a buzz does. */
gboolean dsp_is_tone (const DspScan *scan);
