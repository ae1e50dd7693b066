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

/* The same for @measured during @span of the reference. */
P1140Trace p1140_aligned_trace (const P1140Channel *reference, const P1140Channel *measured,
    const DspAlignment *alignment, DspSpan span, double time_constant_s, double gain_db);

/* How wrong the alignment may be at value @index of a trace that starts at the sample @first. */
double p1140_trace_doubt_s (const P1140Trace *trace, const P1140Channel *reference,
    const DspAlignment *alignment, gssize first, gsize index);

/* The highest value within @reach_s of value @index; NAN if that one is. */
float p1140_trace_highest_near (const P1140Trace *trace, gsize index, double reach_s);

void p1140_trace_clear (P1140Trace *trace);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (P1140Trace, p1140_trace_clear)

/* The lowest and highest value, NAN aside; both NAN if there is none. */
P1140Limit p1140_trace_extremes (const P1140Trace *trace);

/* Draws a trace that starts at the sample @first of the window. */
void p1140_draw_trace (const P1140Input *input, const char *name, const char *unit,
    const P1140Trace *trace, gssize first, P1140Limit limit, P1140Result *result);
