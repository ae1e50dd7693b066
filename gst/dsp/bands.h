/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Third-octave and octave bands of IEC 61260, base ten. They are numbered as in P.79: 1 is 100 Hz,
 * 11 is 1 kHz, 20 is 8 kHz, and those below 100 Hz go on down through 0. */
#pragma once

typedef struct {
  double low_hz;
  double high_hz;
} DspRange;

/* The round number that labels the band, such as 315 or 6300. */
double dsp_band_nominal_hz (int band);
double dsp_band_centre_hz (int band);

DspRange dsp_third_octave (double centre_hz);
DspRange dsp_octave (double centre_hz);
