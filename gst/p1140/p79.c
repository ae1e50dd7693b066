/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "p79.h"

#include <math.h>

#define EXPONENT 0.175

/* Unverified against a printed P.79. They rate the IRS of P.48 at 0 dB, as they must. */
const P79Bands p79_send_narrowband = { { NAN, NAN, NAN, 76.9, 62.6, 62.0, 44.7, 53.1, 48.5, 47.6,
    50.1, 59.1, 56.7, 72.2, 72.6, 89.2, 117.0, NAN, NAN, NAN } };
const P79Bands p79_send_wideband = { { 154.5, 115.4, 89.0, 77.2, 62.9, 62.3, 45.0, 53.4, 48.8, 47.9,
    50.4, 59.4, 57.0, 72.5, 72.9, 89.5, 117.3, 157.3, 172.2, 181.7 } };
const P79Bands p79_receive = { { 152.8, 116.2, 91.3, 85.3, 75.0, 79.3, 64.0, 73.8, 69.4, 68.3, 69.0,
    75.4, 70.7, 81.7, 76.8, 93.6, 114.1, 144.6, 165.8, 166.7 } };

double
p79_rating_db (const P79Bands *sensitivity, const P79Bands *weights)
{
  double sum = 0;

  for (int i = 0; i < P79_BANDS; i++) {
    const double term = pow (10, 0.1 * EXPONENT * (sensitivity->db[i] - weights->db[i]));
    sum += isnan (term) ? 0 : term;
  }
  return -10 / EXPONENT * log10 (sum);
}
