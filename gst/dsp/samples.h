/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One channel of samples in memory. */
#pragma once

#include <glib.h>

/* A view: whoever made it owns the samples. */
typedef struct {
  const float *samples;
  gsize length;
  guint rate_hz;
} DspSignal;

/* The part of @signal from sample @first up to sample @end, cut to what exists. */
static inline DspSignal
dsp_signal_slice (DspSignal signal, gssize first, gssize end)
{
  first = CLAMP (first, 0, (gssize) signal.length);
  end = CLAMP (end, first, (gssize) signal.length);
  return (DspSignal){ signal.samples + first, (gsize) (end - first), signal.rate_hz };
}

static inline double
dsp_signal_duration_s (DspSignal signal)
{
  return (double) signal.length / signal.rate_hz;
}

/* The nearest whole number of samples. */
static inline gssize
dsp_signal_count (DspSignal signal, double duration_s)
{
  return (gssize) __builtin_llround (duration_s * signal.rate_hz);
}

/* The samples from @first up to @end. */
typedef struct {
  gssize first;
  gssize end;
} DspSpan;
