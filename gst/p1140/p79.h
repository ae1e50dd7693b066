/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Loudness ratings of ITU-T P.79. */
#pragma once

#define P79_BANDS 20

/* Index 0 is band 1, 100 Hz. NAN: the band takes no part. */
typedef struct {
  double db[P79_BANDS];
} P79Bands;

extern const P79Bands p79_send_narrowband; /* Table 1 */
extern const P79Bands p79_send_wideband; /* Table A.2 */
extern const P79Bands p79_receive; /* Table A.2 */

/* Equation 5-1, on sensitivities in dBV/Pa or dBPa/V. */
double p79_rating_db (const P79Bands *sensitivity, const P79Bands *weights);
