/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "trace.h"

#include <gst/dsp/level.h>

#define STEP_S 0.001
#define PRIMING_TIME_CONSTANTS 12

P1140Trace
p1140_trace (DspSignal signal, gssize first, gssize length, double time_constant_s, double gain_db)
{
  const gssize step = dsp_signal_count (signal, STEP_S);
  const gssize wanted = lround (PRIMING_TIME_CONSTANTS * time_constant_s / STEP_S);
  /* Whole steps from @first: back for the priming, or on to where the signal begins. */
  const gssize skipped = first >= 0 ? -MIN (wanted, first / step) : (step - 1 - first) / step;
  const DspSignal part = dsp_signal_slice (signal, first + skipped * step, first + length);
  const gssize n_levels = (gssize) part.length / step;
  g_autofree float *levels_db = dsp_level_against_time_db (part, time_constant_s, (gsize) step);
  const gsize count = (gsize) MAX (length / step, 0);
  const P1140Trace trace = { g_new (float, MAX (count, 1)), count, (gsize) step };

  for (gssize i = 0; i < (gssize) count; i++)
    trace.db[i] =
        i >= skipped && i - skipped < n_levels ? levels_db[i - skipped] + (float) gain_db : NAN;
  return trace;
}

P1140Trace
p1140_aligned_trace (const P1140Channel *reference, const P1140Channel *measured,
    const DspAlignment *alignment, DspSpan span, double time_constant_s, double gain_db)
{
  const DspSignal x = reference->signal;
  const gssize length = span.end - span.first;

  if (!dsp_alignment_steps (alignment) && !alignment->drifts)
    return p1140_trace (measured->signal, dsp_alignment_map (alignment, x, span.first), length,
        time_constant_s, gain_db);

  const gssize start = MAX (-dsp_alignment_map (alignment, x, 0), 0);
  const DspSignal aligned = p1140_aligned_channel (reference, measured, alignment).signal;
  return p1140_trace (dsp_signal_slice (aligned, start, (gssize) aligned.length),
      span.first - start, length, time_constant_s, gain_db);
}

double
p1140_trace_doubt_s (const P1140Trace *trace, const P1140Channel *reference,
    const DspAlignment *alignment, gssize first, gsize index)
{
  return dsp_alignment_doubt_s (alignment,
      (double) (first + (gssize) ((index + 1) * trace->step)) / reference->signal.rate_hz);
}

float
p1140_trace_highest_near (const P1140Trace *trace, gsize index, double reach_s)
{
  const gsize reach = (gsize) lround (reach_s / STEP_S);
  float highest_db = trace->db[index];

  for (gsize i = MAX (index, reach) - reach; i <= index + reach && i < trace->count; i++)
    highest_db = trace->db[i] > highest_db ? trace->db[i] : highest_db;
  return highest_db;
}

void
p1140_trace_clear (P1140Trace *trace)
{
  g_clear_pointer (&trace->db, g_free);
}

P1140Limit
p1140_trace_extremes (const P1140Trace *trace)
{
  P1140Limit extremes = { NAN, NAN };

  for (gsize i = 0; i < trace->count; i++) {
    extremes.min = fmin (extremes.min, trace->db[i]);
    extremes.max = fmax (extremes.max, trace->db[i]);
  }
  return extremes;
}

void
p1140_draw_trace (const P1140Input *input, const char *name, const char *unit,
    const P1140Trace *trace, gssize first, P1140Limit limit, P1140Result *result)
{
  const double first_s = p1140_time_s (input, first + (gssize) trace->step);

  p1140_curve_add_series (p1140_add_curve (result, name, "s", unit), first_s,
      (double) trace->step / p1140_measured (input)->signal.rate_hz, trace->db, trace->count,
      limit);
}
