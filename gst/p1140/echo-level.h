/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the tests of 8.8 share: the uplink's level against time, held against its noise. */
#pragma once

#include "pause.h"
#include "trace.h"

#define P1140_ECHO_POINTS \
  { \
    P1140_POINT_DOWNLINK, P1140_POINT_UPLINK, [P1140_OTHER_TALKER] = P1140_POINT_MRP, \
                                              [P1140_OTHER_OUTPUT] = P1140_POINT_ANY_MICROPHONE \
  }
#define P1140_ECHO_FLAGS (P1140_MAY_MUTE | P1140_PROBE_ON_OTHER | P1140_LEVEL_BINDS)

/* 8.8.1.2 */
#define P1140_ECHO_NOISE_LIMIT_DBM0 (-63.0)
/* 8.8.2, 8.8.3 */
#define P1140_ECHO_TIME_CONSTANT_S 0.035
#define P1140_ECHO_CHANGE_LIMIT_DB 6.0

/* 8.8.1.2: shows the idle noise against its limit. Above that the pass is withheld, and this gives
 * FALSE. */
gboolean p1140_check_idle_noise (
    const P1140Input *input, const P1140Noise *noise, P1140Result *result);

typedef struct {
  P1140Trace trace; /* dBm0 */
  const P1140Channel *reference;
  DspAlignment alignment;
  gssize first; /* the reference's sample at which the trace starts */
  const P1140Noise *noise;
  double noise_dbm0;
} P1140EchoLevel;

/* The uplink of @recording during @span of its reference. */
P1140EchoLevel p1140_echo_level (
    const P1140Input *input, const P1140Recording *recording, DspAlignment alignment, DspSpan span);
void p1140_echo_level_clear (P1140EchoLevel *level);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (P1140EchoLevel, p1140_echo_level_clear)

/* "The complete test signal": with its pauses, and the time after it that a late echo needs. */
DspSpan p1140_echo_span (const P1140Channel *reference);

/* Whether there is any value in @trace; if not, the result is invalid. */
gboolean p1140_echo_require_values (
    const P1140Input *input, const P1140Trace *trace, P1140Result *result);

/* Whether the level @db is higher than the noise alone ever swings. */
gboolean p1140_echo_is_heard (const P1140EchoLevel *level, double db);

/* The standard deviation that the noise gives to the level @db. */
double p1140_echo_swing_db (const P1140EchoLevel *level, double db);

/* How wrong the alignment may be at value @index. */
double p1140_echo_doubt_s (const P1140EchoLevel *level, gsize index);

/* Sets and checks a change of the echo. @change_db gives it with each level moved this many of its
 * standard deviations in the unit's favour, or NAN if no echo is heard. */
typedef double (*P1140ChangeFunc) (gconstpointer data, double deviations);
void p1140_check_echo_change (const P1140Input *input, const P1140EchoLevel *level,
    P1140ChangeFunc change_db, gconstpointer data, const char *name, P1140Limit limit,
    P1140Result *result);

/* Runs @judge, which makes the checks. Rumble would hide an echo, so where it is most of the noise,
 * a unit that does not fail in spite of it is judged without it. */
void p1140_judge_echo (const P1140Input *input, void (*judge) (const P1140Input *, P1140Result *),
    P1140Result *result);

/* The same, once the reference is seen to be speech at the nominal level (8.8.2, 8.8.3). */
void p1140_judge_echo_of_speech (const P1140Input *input,
    void (*judge) (const P1140Input *, P1140Result *), P1140Result *result);
