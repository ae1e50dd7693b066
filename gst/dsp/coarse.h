/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A signal at about 4 kHz, which is enough to tell where it lies in another. */
#pragma once

#include "bands.h"
#include "samples.h"

/* The frequencies of a coarse signal that are worth comparing. */
#define DSP_COARSE_RANGE ((DspRange){ 150, 1700 })

typedef struct {
  DspSignal signal; /* its rate is rounded */
  double rate_hz;
} DspCoarse;

DspCoarse *dsp_coarse_new (DspSignal signal);
void dsp_coarse_free (DspCoarse *coarse);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (DspCoarse, dsp_coarse_free)

/* @count differences between neighbours from @first on, faded at the ends and 0 outside the
 * signal. They have no offset, and little hum or rumble. */
void dsp_coarse_differences (const DspCoarse *coarse, gssize first, gsize count, float *out);

/* How much later @y holds @x, at any lag, by their best match. Something always matches best. */
double dsp_coarse_locate_s (const DspCoarse *x, const DspCoarse *y);
