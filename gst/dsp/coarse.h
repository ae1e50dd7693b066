/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One band of a signal at a low rate, which is enough to tell where it lies in another. */
#pragma once

#include "bands.h"
#include "samples.h"

/* Sounds that recur sooner than this are a voice's pitch, not a repeat. */
#define DSP_SHORTEST_REPEAT_S 0.05

typedef enum {
  DSP_COARSE_LOW, /* up to 1.7 kHz, where speech is strongest and codecs keep its waveform */
  DSP_COARSE_HIGH, /* from there up, for a path that passes nothing lower */
} DspCoarseBand;

typedef struct {
  DspSignal signal; /* its rate is rounded */
  double rate_hz;
  DspRange range; /* the frequencies that are worth comparing */
} DspCoarse;

DspCoarse *dsp_coarse_new (DspSignal signal, DspCoarseBand band);
void dsp_coarse_free (DspCoarse *coarse);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (DspCoarse, dsp_coarse_free)

/* @count differences between neighbours from @first on, faded at the ends and 0 outside the
 * signal. They have no offset, and little hum or rumble. */
void dsp_coarse_differences (const DspCoarse *coarse, gssize first, gsize count, float *out);

/* The sum of the squares of those differences. */
double dsp_coarse_energy (const DspCoarse *coarse, gssize first, gsize count);

/* How like @count samples of @x the waveform of @y is, @lag later to within a sample or two: from 0
 * to 1. From DSP_ALIKE on, it is the same sound. */
#define DSP_ALIKE 0.45
double dsp_coarse_likeness (
    const DspCoarse *x, const DspCoarse *y, gssize first, gsize count, gssize lag);

/* Whether @x holds those samples again @shift later, as a periodic test signal does. A match that
 * far from the last one is then no change of the lag. */
gboolean dsp_coarse_repeats (const DspCoarse *x, gssize first, gsize count, gssize shift);

/* How much later @y holds @x, at any lag, by their best match. Something always matches best. */
double dsp_coarse_locate_s (const DspCoarse *x, const DspCoarse *y);
