/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "figures.h"

const char *
p1140_band_name (P1140Band band)
{
  return band == P1140_BAND_WIDE ? "wide" : "narrow";
}
