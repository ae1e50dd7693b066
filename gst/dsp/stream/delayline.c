/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "delayline.h"

#include <math.h>

/* The interpolator is tabulated at this many fractions of a sample, and linear between them. */
enum {
  N_FRACTIONS = 64,
  N_TAPS = 2 * DSP_DELAY_LINE_LEAST
};

struct DspDelayLine {
  float taps[N_FRACTIONS + 1][N_TAPS];
  gsize length, latest;
  float *ring; /* newest first, and stored twice over so that no read wraps round */
};

/* A sinc under a Blackman window, @offset samples from its centre. */
static double
interpolator (double offset)
{
  const double hann = pow (cos (G_PI * offset / N_TAPS), 2);

  return offset == 0 ? 1 : hann * (0.36 + 0.64 * hann) * sin (G_PI * offset) / (G_PI * offset);
}

DspDelayLine *
dsp_delay_line_new (gsize longest)
{
  DspDelayLine *line = g_new0 (DspDelayLine, 1);

  for (int fraction = 0; fraction <= N_FRACTIONS; fraction++)
    for (int k = 0; k < N_TAPS; k++)
      line->taps[fraction][k] =
          (float) interpolator (k + 1 - DSP_DELAY_LINE_LEAST - (double) fraction / N_FRACTIONS);
  line->length = longest + N_TAPS;
  line->ring = g_new0 (float, 2 * line->length);
  return line;
}

void
dsp_delay_line_free (DspDelayLine *line)
{
  if (!line)
    return;
  g_free (line->ring);
  g_free (line);
}

void
dsp_delay_line_push (DspDelayLine *line, float sample)
{
  line->latest = (line->latest > 0 ? line->latest : line->length) - 1;
  line->ring[line->latest] = line->ring[line->latest + line->length] = sample;
}

float
dsp_delay_line_read (const DspDelayLine *line, double delay)
{
  const gsize whole = (gsize) delay;
  const float *nearest = line->ring + line->latest + whole;
  const double fraction = (delay - (double) whole) * N_FRACTIONS;

  if (fraction == 0)
    return *nearest;

  const float *samples = nearest + 1 - DSP_DELAY_LINE_LEAST;
  const float *below = line->taps[(int) fraction], *above = line->taps[(int) fraction + 1];
  const float share = (float) (fraction - floor (fraction));
  float sum = 0;

#pragma omp simd reduction(+ : sum)
  for (int k = 0; k < N_TAPS; k++)
    sum += samples[k] * (below[k] + share * (above[k] - below[k]));
  return sum;
}
