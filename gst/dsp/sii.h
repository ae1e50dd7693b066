/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The speech intelligibility index of ANSI S3.5-1997, by its third-octave procedure. */
#pragma once

/* From 160 Hz to 8 kHz. The first is band 3 of bands.h. */
#define DSP_SII_BANDS 18
#define DSP_SII_FIRST_BAND 3

typedef struct {
  double db[DSP_SII_BANDS];
} DspSiiBands;

/* @speech and @noise are levels per hertz in the free field, in dB re 20 uPa. @threshold is the
 * listener's, in dB HL. */
double dsp_sii (const DspSiiBands *speech, const DspSiiBands *noise, const DspSiiBands *threshold);

/* What to take off a band's level to get its level per hertz. @band counts from 0. */
double dsp_sii_bandwidth_db (int band);

/* How much louder the band is at the eardrum than in the free field. */
double dsp_sii_eardrum_gain_db (int band);
