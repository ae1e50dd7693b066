/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "warp.h"

#include "filter.h"
#include "kernels.h"

#include <math.h>
#include <string.h>

/* The lag holds for a block, and is rounded to a fraction of a sample. */
#define BLOCK_S 0.002
#define FRACTIONS 32
#define N_TAPS (2 * DSP_SINC_REACH)

static void
copy_padded (DspSignal y, gssize first, gsize count, float *out)
{
  const DspSignal part = dsp_signal_slice (y, first, first + (gssize) count);

  memset (out, 0, count * sizeof *out);
  if (part.length)
    memcpy (out + MAX (-first, 0), part.samples, part.length * sizeof *out);
}

float *
dsp_warp (DspSignal y, const DspAlignment *alignment, gsize length)
{
  const gsize block = (gsize) dsp_signal_count (y, BLOCK_S);
  g_autofree float *taps = g_new (float, FRACTIONS *N_TAPS);
  g_autofree float *padded = g_new (float, block + N_TAPS);
  float *out = g_new (float, MAX (length, 1));

  for (int fraction = 0; fraction < FRACTIONS; fraction++)
    for (int i = 0; i < N_TAPS; i++)
      taps[fraction * N_TAPS + i] =
          (float) dsp_windowed_sinc (i - DSP_SINC_REACH + 1 - (double) fraction / FRACTIONS);

  /* Only the lag's changes need the fractions, so a steady one is a plain copy. */
  const double whole = round (alignment->lag_s * y.rate_hz);
  for (gsize done = 0; done < length; done += block) {
    const gsize count = MIN (block, length - done);
    const double time_s = ((double) done + (double) count / 2) / y.rate_hz;
    const double change = (dsp_alignment_lag_s (alignment, time_s) - alignment->lag_s) * y.rate_hz;
    const double position = (double) done + whole + round (change * FRACTIONS) / FRACTIONS;
    const gssize first = (gssize) floor (position);
    const gssize fraction = lround ((position - (double) first) * FRACTIONS);

    if (fraction == 0) {
      copy_padded (y, first, count, out + done);
      continue;
    }
    copy_padded (y, first - DSP_SINC_REACH + 1, count + N_TAPS, padded);
    dsp_strided_dots (out + done, count, padded, 1, taps + fraction * N_TAPS, N_TAPS);
  }
  return out;
}
