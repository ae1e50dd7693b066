/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The frequency weightings of the standards. */
#pragma once

#include "curve.h"

typedef double (*DspWeighting) (double hz);

/* IEC 61672 */
double dsp_weighting_a_db (double hz);
/* ITU-T O.41 */
double dsp_weighting_psophometric_db (double hz);
/* ITU-T P.830, modified IRS */
double dsp_weighting_irs_send_db (double hz);
/* ITU-T P.48: the IRS's receive sensitivity in dBPa/V, whose loudness rating is 0 dB. */
double dsp_weighting_irs_receive_db (double hz);

/* ITU-T P.58 Tables 2 and 3: what an artificial head adds at its eardrum. */
extern const DspCurve dsp_head_free_field;
extern const DspCurve dsp_head_diffuse_field;
