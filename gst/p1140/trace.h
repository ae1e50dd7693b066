/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Levels against time of channels that are aligned with one another, a value each millisecond. */
#pragma once

#include "path.h"

typedef struct {
  float *db;
  gsize count;
  gsize step; /* in samples */
} P1140Trace;

/* The level of @length samples of @signal from @first on, plus @gain_db. What comes before primes
 * the average; what the signal lacks is NAN. */
P1140Trace p1140_trace (
    DspSignal signal, gssize first, gssize length, double time_constant_s, double gain_db);

/* The level in dBm0 or dBPa of @channel, which is in @slot, during @span of what it is aligned to.
 */
P1140Trace p1140_aligned_trace (const P1140Input *input, P1140Slot slot,
    const P1140Channel *channel, const DspAlignment *alignment, DspSpan span,
    double time_constant_s);

void p1140_trace_clear (P1140Trace *trace);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (P1140Trace, p1140_trace_clear)

/* The lowest and highest value, NAN aside; both NAN if there is none. */
P1140Limit p1140_trace_extremes (const P1140Trace *trace);

/* Draws a trace that starts at the sample @first of the window. */
void p1140_draw_trace (const P1140Input *input, const char *name, const char *unit,
    const P1140Trace *trace, gssize first, P1140Limit limit, P1140Result *result);
