/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The filters that make loudspeakers reproduce a noise at microphones (6.2, B.4). A cabin has the
 * loudspeakers as inputs and the microphones as outputs, in pascals for a sample of 1. A design
 * has them the other way round. */
#pragma once

#include <gst/dsp/bands.h>
#include <gst/dsp/curve.h>
#include <gst/dsp/matrix.h>

#define P1140_NO_SUBWOOFER (-1)

/* Where a loudspeaker's level is taken. */
#define P1140_MIDRANGE ((DspRange){ 200, 5000 })
#define P1140_SUBWOOFER_RANGE ((DspRange){ 50, 100 })

/* The size of the transform, and so the length of the filters: about a third of a second. */
gsize p1140_equaliser_size (guint rate_hz);

/* The mean power gain of one path in @range, with each octave counting the same. */
double p1140_cabin_gain (
    const DspResponseMatrix *cabin, guint microphone, guint loudspeaker, DspRange range);

/* 6.2, for the cabin's first microphone: magnitudes and fixed delays. */
DspResponseMatrix *p1140_equaliser_simple (const DspResponseMatrix *cabin, int subwoofer);

/* The third octaves that the simple method makes flat. */
DspRange p1140_equaliser_simple_range (int subwoofer);

/* B.4. @reference is the noise of B.3 at each microphone, in pascals. */
DspResponseMatrix *p1140_equaliser_multi_point (
    const DspResponseMatrix *cabin, int subwoofer, const DspSignal *reference);

/* B.4: by how much, and where, one loudspeaker's share of @reference comes nearest to the limit on
 * drive. It is over the limit above 0 dB. */
DspPoint p1140_equaliser_drive (
    const DspResponseMatrix *cabin, const DspResponseMatrix *design, const DspSignal *reference);

/* Applies a zero-phase filter to one input of @design, as B.4's D(f) is. */
void p1140_equaliser_correct (DspResponseMatrix *design, guint microphone, DspCurve gain_db);
