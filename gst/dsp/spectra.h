/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Averaged power spectra of one signal or two, and their cross spectrum. */
#pragma once

#include "bands.h"
#include "fft.h"
#include "samples.h"

/* Bins are mean squares: those of a spectrum add up to the power of its signal, less any offset. */
typedef struct {
  gsize size; /* of a frame; there are size / 2 + 1 bins */
  gsize n_bins;
  double bin_hz;
  float *x;
  float *y;
  float complex *cross; /* conj (X) Y */
} DspSpectra;

void dsp_spectra_free (DspSpectra *spectra);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (DspSpectra, dsp_spectra_free)

/* For the one signal @x. */
#define DSP_NO_SIGNAL ((DspSignal){ NULL, 0, 0 })

/* Every sample counts the same, as in one transform of the whole signal: flat-topped frames of
 * @size overlap by their edges, whose squares add to 1. Sample n of @x goes with sample
 * n + lag + drift * n of @y, and samples that either lacks are 0. The mean is over @x's length. */
DspSpectra *dsp_spectra_even (DspSignal x, DspSignal y, double lag, double drift, gsize size);

/* One transform of all of @x, with no window. */
DspSpectra *dsp_spectra_whole (DspSignal x);

/* Hann frames of @length samples, filled up to @size, that start at @starts in @x and @lag later
 * in @y. */
DspSpectra *dsp_spectra_at (DspSignal x, DspSignal y, gssize lag, const gssize *starts,
    gsize n_starts, gsize length, gsize size);

/* Hann frames of @longest samples from end to end of @x, overlapping by two thirds or more. A
 * shorter signal makes one frame. */
DspSpectra *dsp_spectra_hann (DspSignal x, gsize longest);

/* The sum of @bins (x or y) over @range, as far as it is below Nyquist. A bin on an edge counts by
 * its share. */
double dsp_spectra_sum (const DspSpectra *spectra, const float *bins, DspRange range);
double complex dsp_spectra_sum_cross (const DspSpectra *spectra, DspRange range);

/* The share of y's power in @range that a fixed linear path from x explains. */
double dsp_spectra_explained (const DspSpectra *spectra, DspRange range);
