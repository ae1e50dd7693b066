/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ratechange.h"

#include "fir.h"

#include <math.h>
#include <string.h>

/* Where the low-pass is 6 dB down, as a fraction of the lower rate. */
#define CUTOFF 0.475

struct DspRateChange {
  guint factor;
  DspFir **phases; /* phase p holds the taps p, p + factor, ... of the low-pass */
  gsize until_next; /* samples of the higher rate before the next one of the lower rate */
  float *high; /* a block of the higher rate, after factor samples kept from the last */
  float *low;
};

/* A sinc under a Blackman window. @time is in samples of the lower rate from its centre. */
static double
low_pass (double time)
{
  const double angle = G_PI * time / DSP_RATE_CHANGE_DELAY;
  const double window = 0.42 + 0.5 * cos (angle) + 0.08 * cos (2 * angle);

  if (fabs (time) >= DSP_RATE_CHANGE_DELAY)
    return 0;
  return window *
      (fabs (time) < 1e-9 ? 2 * CUTOFF : sin (2 * G_PI * CUTOFF * time) / (G_PI * time));
}

DspRateChange *
dsp_rate_change_new (guint factor, double extra_delay)
{
  DspRateChange *change = g_new0 (DspRateChange, 1);
  const gsize first = (gsize) (extra_delay / factor);

  change->factor = factor;
  change->phases = g_new (DspFir *, factor);
  for (guint phase = 0; phase < factor; phase++) {
    DspTap taps[2 * DSP_RATE_CHANGE_DELAY + 1];

    for (gsize k = 0; k < G_N_ELEMENTS (taps); k++) {
      const double time = (double) (first + k) + (phase - extra_delay) / factor;

      taps[k] = (DspTap){ first + k, low_pass (time - DSP_RATE_CHANGE_DELAY) };
    }
    change->phases[phase] = dsp_fir_new (taps, G_N_ELEMENTS (taps));
  }
  change->high = g_new0 (float, DSP_RATE_CHANGE_MAX_BLOCK + 2 * factor);
  change->low = g_new (float, DSP_RATE_CHANGE_MAX_BLOCK);
  return change;
}

void
dsp_rate_change_free (DspRateChange *change)
{
  if (!change)
    return;
  for (guint phase = 0; phase < change->factor; phase++)
    dsp_fir_free (change->phases[phase]);
  g_free (change->phases);
  g_free (change->high);
  g_free (change->low);
  g_free (change);
}

double
dsp_rate_change_gain (const DspRateChange *change, double frequency)
{
  double complex sum = 0;

  for (guint phase = 0; phase < change->factor; phase++)
    sum += cexp (-2 * G_PI * I * frequency * phase) *
        dsp_fir_response (change->phases[phase], frequency * change->factor);
  return cabs (sum) / change->factor;
}

/* Moves on by @count samples of the higher rate, and returns how many of the lower rate those hold.
 */
static gsize
advance (DspRateChange *change, gsize count)
{
  const gsize n_low = (count + change->factor - 1 - change->until_next) / change->factor;

  change->until_next += n_low * change->factor - count;
  return n_low;
}

gsize
dsp_rate_change_decimate (DspRateChange *change, const float *in, gsize count, float *out)
{
  const gsize factor = change->factor;
  const float *first = change->high + factor + change->until_next;
  const gsize n_low = advance (change, count);

  memcpy (change->high + factor, in, count * sizeof (float));
  memset (out, 0, n_low * sizeof (float));
  for (gsize phase = 0; phase < factor; phase++) {
    const float *source = first - phase;

    for (gsize i = 0; i < n_low; i++)
      change->low[i] = source[i * factor];
    dsp_fir_add (change->phases[phase], change->low, out, n_low);
  }
  for (gsize i = 0; i < n_low; i++)
    out[i] /= (float) factor;
  memmove (change->high, change->high + count, factor * sizeof (float));
  return n_low;
}

void
dsp_rate_change_interpolate (DspRateChange *change, const float *in, float *out, gsize count)
{
  const gsize factor = change->factor;
  float *fresh = change->high + change->until_next;
  const gsize n_low = advance (change, count);

  for (gsize phase = 0; phase < factor; phase++) {
    memset (change->low, 0, n_low * sizeof (float));
    dsp_fir_add (change->phases[phase], in, change->low, n_low);
    for (gsize i = 0; i < n_low; i++)
      fresh[i * factor + phase] = change->low[i];
  }
  memcpy (out, change->high, count * sizeof (float));
  memmove (change->high, change->high + count, change->until_next * sizeof (float));
}
