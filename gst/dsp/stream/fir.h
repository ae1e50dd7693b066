/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A block-by-block FIR filter whose taps may lie far apart, so that it also serves as a delay line
 * and as a set of reflections. The output does not depend on the sizes of the blocks. */
#pragma once

#include <complex.h>
#include <glib.h>

typedef struct {
  gsize delay; /* in samples */
  float gain;
} DspTap;

typedef struct DspFir DspFir;

DspFir *dsp_fir_new (const DspTap *taps, gsize n_taps);

/* The gain, as a factor, at a frequency given as a fraction of the rate. */
typedef double (*DspFirGainFunc) (double frequency, gconstpointer data);

/* A linear-phase filter that delays by @half_length samples and follows @gain as closely as that
 * length allows. */
DspFir *dsp_fir_new_linear_phase (DspFirGainFunc gain, gconstpointer data, gsize half_length);

void dsp_fir_free (DspFir *fir);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (DspFir, dsp_fir_free)

void dsp_fir_scale (DspFir *fir, double factor);

/* @frequency is a fraction of the rate. */
double complex dsp_fir_response (const DspFir *fir, double frequency);

/* Adds the filtered @in to @out, which must be other memory. */
void dsp_fir_add (DspFir *fir, const float *in, float *out, gsize count);

/* Replaces @samples. */
void dsp_fir_process (DspFir *fir, float *samples, gsize count);
