/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bands.h"

#include <math.h>

double
dsp_band_nominal_hz (int band)
{
  static const double decade_hz[] = { 100, 125, 160, 200, 250, 315, 400, 500, 630, 800 };
  const int decade = (int) floor ((band - 1) / 10.0);

  return decade_hz[band - 1 - 10 * decade] * pow (10, decade + 2) / 100;
}

double
dsp_band_centre_hz (int band)
{
  return 1000 * pow (10, (band - 11) / 10.0);
}

DspRange
dsp_third_octave (double centre_hz)
{
  return (DspRange){ centre_hz * pow (10, -0.05), centre_hz * pow (10, 0.05) };
}

DspRange
dsp_octave (double centre_hz)
{
  return (DspRange){ centre_hz * pow (10, -0.15), centre_hz * pow (10, 0.15) };
}
