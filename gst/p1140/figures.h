/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Figures of P.1140 that more than one part of the project needs. The limits of a single test stand
 * in its own file. */
#pragma once

#include <glib.h>

typedef enum {
  P1140_BAND_NARROW, /* clause 8 */
  P1140_BAND_WIDE /* clause 9 */
} P1140Band;

/* 8.2.1: send plus receive delay shall be less than this. */
#define P1140_ROUND_TRIP_LIMIT_MS 170.0

/* 7.1: average levels over the whole test signal. */
#define P1140_SEND_LEVEL_DBPA (-1.7)
#define P1140_RECEIVE_LEVEL_DBM0 (-16.0)
/* 6.5 */
#define P1140_HFRP_LEVEL_DBPA (-25.7)
/* 8.8.1.2 */
#define P1140_TCL_LEVEL_DBM0 (-10.0)
/* 8.8.2.2 */
#define P1140_CSS_LOUD_LEVEL_DBM0 (-5.0)
#define P1140_CSS_SOFT_LEVEL_DBM0 (-25.0)
/* 8.11.1.2 */
#define P1140_SILENT_CALL_FROM_S 11.0
#define P1140_SILENT_CALL_TO_S 19.0

/* 0 dBm0 is 1 mW in 600 ohm. */
#define P1140_DBM0_IN_DBV (-2.218)
/* G.711 A-law: a full-scale sine is +3.14 dBm0, so a signal with RMS 1.0 is this many dBV. */
#define P1140_G711_SCALE_DBV 3.93
/* 0 dBPa in dB SPL: 1 Pa against 20 uPa. */
#define P1140_DBPA_IN_DBSPL 93.98

/* "narrow" or "wide". */
const char *p1140_band_name (P1140Band band);
