/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The parameters of the test signals that their generators and the meters both need. */

#pragma once

#include <stdbool.h>
#include <stddef.h>

/* The composite source signal of P.501, single-talk form: a voiced sound, pseudo-random noise and
 * a pause. Every second period is inverted. */
#define P1140_CSS_VOICED_S 0.04862
#define P1140_CSS_PN_S 0.2
#define P1140_CSS_ACTIVE_S (P1140_CSS_VOICED_S + P1140_CSS_PN_S)
#define P1140_CSS_PAUSE_S 0.10138
#define P1140_CSS_PERIOD_S 0.35

/* 8.2.2.1: the noise part for delay, 16k samples at 48 kHz. */
#define P1140_CSS_LONG_PN_S (16384.0 / 48000.0)

/* 8.7.1.2: the bursts that activate the unit before its idle noise is taken. */
#define P1140_ACTIVATION_BURSTS 4

/* Table 8-3: bursts of P1140_CSS_ACTIVE_S, whose levels are those of the active part. */
#define P1140_RAMP_PERIOD_S 0.7
#define P1140_RAMP_FIRST_DBPA (-23.0)
#define P1140_RAMP_STEP_DB 1.0
/* P.1140 does not say how many. These reach from -23 to -4 dBPa. */
#define P1140_RAMP_BURSTS 20
/* A word counts, for its level and its length, while it is within this much of its loud parts. */
#define P1140_WORD_RANGE_DB 10.0
#define P1140_SHORTEST_WORD_S 0.13
#define P1140_LONGEST_WORD_S 0.5

/* One tone of an AM-FM comb. It sweeps from centre - deviation to centre + deviation. */
typedef struct {
  double centre_hz;
  double deviation_hz;
} P1140CombTone;

typedef struct {
  const P1140CombTone *tones;
  size_t n_tones;
} P1140Comb;

/* Figures 8-8 and 9-8. The narrowband comb is the wideband one from its second tone up to 4 kHz. */
static inline P1140Comb
p1140_comb (bool receive, bool wideband)
{
  enum {
    NARROWBAND_TONES = 15
  };
  /* clang-format off */
  static const P1140CombTone send_tones[] = {
    { 125, 2.5 }, { 250, 5 }, { 500, 10 }, { 750, 15 }, { 1000, 20 }, { 1250, 25 }, { 1500, 30 },
    { 1750, 35 }, { 2000, 40 }, { 2250, 40 }, { 2500, 40 }, { 2750, 40 }, { 3000, 40 },
    { 3250, 40 }, { 3500, 40 }, { 3750, 40 }, { 4000, 40 }, { 4250, 40 }, { 4500, 40 },
    { 4750, 40 }, { 5000, 40 }, { 5250, 40 }, { 5500, 40 }, { 5750, 40 }, { 6000, 40 },
    { 6250, 40 }, { 6500, 40 }, { 6750, 40 }, { 7000, 40 },
  };
  static const P1140CombTone receive_tones[] = {
    { 180, 2.5 }, { 270, 5 }, { 540, 10 }, { 810, 15 }, { 1080, 20 }, { 1350, 25 }, { 1620, 30 },
    { 1890, 35 }, { 2160, 35 }, { 2400, 35 }, { 2650, 35 }, { 2900, 35 }, { 3150, 35 },
    { 3400, 35 }, { 3650, 35 }, { 3900, 35 }, { 4150, 35 }, { 4400, 35 }, { 4650, 35 },
    { 4900, 35 }, { 5150, 35 }, { 5400, 35 }, { 5650, 35 }, { 5900, 35 }, { 6150, 35 },
    { 6400, 35 }, { 6650, 35 }, { 6900, 35 },
  };
  /* clang-format on */
  const P1140CombTone *tones = receive ? receive_tones : send_tones;
  const size_t bytes = receive ? sizeof receive_tones : sizeof send_tones;

  if (wideband)
    return (P1140Comb){ tones, bytes / sizeof *tones };
  return (P1140Comb){ tones + 1, NARROWBAND_TONES };
}
