/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A cascade of second-order recursive filters. Frequencies are fractions of the rate, below 0.5. */
#pragma once

#include <glib.h>

#define DSP_CASCADE_MAX_SECTIONS 4

typedef struct {
  double b0, b1, b2, a1, a2;
  double z1, z2;
} DspBiquad;

/* A zeroed cascade passes everything unchanged. */
typedef struct {
  DspBiquad sections[DSP_CASCADE_MAX_SECTIONS];
  guint n_sections;
} DspCascade;

/* Fourth-order Butterworth, 24 dB an octave. Each takes two sections. */
void dsp_cascade_add_high_pass (DspCascade *cascade, double frequency);
void dsp_cascade_add_low_pass (DspCascade *cascade, double frequency);

/* A bell of @gain_db. It takes one section. */
void dsp_cascade_add_peak (DspCascade *cascade, double frequency, double q, double gain_db);

void dsp_cascade_process (DspCascade *cascade, float *samples, gsize count);
