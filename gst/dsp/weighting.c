/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "weighting.h"

#include <math.h>

/* clang-format off */
static const DspPoint psophometric[] = {
  { 16.66, -85 }, { 50, -63 }, { 100, -41 }, { 200, -21 }, { 300, -10.6 }, { 400, -6.3 },
  { 500, -3.6 }, { 600, -2.0 }, { 700, -0.9 }, { 800, 0 }, { 900, 0.6 }, { 1000, 1.0 },
  { 1200, 0 }, { 1400, -0.9 }, { 1600, -1.7 }, { 1800, -2.4 }, { 2000, -3.0 }, { 2500, -4.2 },
  { 3000, -5.6 }, { 3500, -8.5 }, { 4000, -15 }, { 4500, -25 }, { 5000, -36 }, { 6000, -43 },
};

static const DspPoint irs_send[] = {
  { 100, -31.7 }, { 125, -24.7 }, { 160, -17.2 }, { 200, -13.3 }, { 250, -10.3 }, { 300, -8.5 },
  { 315, -8.3 }, { 400, -7.0 }, { 500, -6.3 }, { 600, -6.0 }, { 630, -5.9 }, { 800, -4.9 },
  { 1000, -3.7 }, { 1250, -2.3 }, { 1600, -0.5 }, { 2000, 0.1 }, { 2500, 1.3 }, { 3000, 2.0 },
  { 3150, 2.1 }, { 3500, -0.3 }, { 4000, -3.5 }, { 5000, -9.0 }, { 6300, -23 }, { 8000, -40 },
};

static const DspPoint irs_receive[] = {
  { 100, -27.2 }, { 125, -18.8 }, { 160, -10.8 }, { 200, -2.7 }, { 250, 2.7 }, { 315, 7.2 },
  { 400, 9.9 }, { 500, 11.3 }, { 630, 11.9 }, { 800, 12.3 }, { 1000, 12.6 }, { 1250, 12.5 },
  { 1600, 13.0 }, { 2000, 13.1 }, { 2500, 13.1 }, { 3150, 12.6 }, { 4000, -31.6 }, { 5000, -54.9 },
  { 6300, -67.5 }, { 8000, -90 },
};

static const DspPoint free_field[] = {
  { 200, 0 }, { 250, 0.5 }, { 315, 1 }, { 400, 1.5 }, { 500, 2 }, { 630, 2.5 }, { 800, 3.5 },
  { 1000, 3.5 }, { 1250, 3.5 }, { 1600, 5 }, { 2000, 12.5 }, { 2500, 18.5 }, { 3150, 15.5 },
  { 4000, 13 }, { 5000, 11 }, { 6300, 5 }, { 8000, 2 }, { 10000, 7 },
};

static const DspPoint diffuse_field[] = {
  { 200, 0 }, { 250, 0.5 }, { 315, 0.5 }, { 400, 1 }, { 500, 1.5 }, { 630, 2 }, { 800, 4 },
  { 1000, 5 }, { 1250, 6.5 }, { 1600, 8 }, { 2000, 10.5 }, { 2500, 14 }, { 3150, 12 },
  { 4000, 11.5 }, { 5000, 11 }, { 6300, 8 }, { 8000, 6.5 }, { 10000, 10.5 },
};
/* clang-format on */

const DspCurve dsp_head_free_field = DSP_CURVE (free_field);
const DspCurve dsp_head_diffuse_field = DSP_CURVE (diffuse_field);

double
dsp_weighting_a_db (double hz)
{
  const double f2 = MAX (hz * hz, 1e-6);
  const double poles = (f2 + 20.6 * 20.6) * sqrt ((f2 + 107.7 * 107.7) * (f2 + 737.9 * 737.9)) *
      (f2 + 12194.0 * 12194.0);

  return 2.0 + 20 * log10 (12194.0 * 12194.0 * f2 * f2 / poles);
}

double
dsp_weighting_psophometric_db (double hz)
{
  return dsp_curve_db ((DspCurve) DSP_CURVE (psophometric), hz);
}

double
dsp_weighting_irs_send_db (double hz)
{
  return dsp_curve_skirted_db ((DspCurve) DSP_CURVE (irs_send), hz);
}

double
dsp_weighting_irs_receive_db (double hz)
{
  return dsp_curve_skirted_db ((DspCurve) DSP_CURVE (irs_receive), hz);
}
