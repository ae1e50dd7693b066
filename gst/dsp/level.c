/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "level.h"

#include "kernels.h"

static float
mean_of (DspSignal signal)
{
  return signal.length ? (float) (dsp_sum (signal.samples, signal.length) / signal.length) : 0;
}

double
dsp_mean_power (DspSignal signal)
{
  const gsize block = 1024;
  const double mean = mean_of (signal);
  double energy = 0;

  for (gsize first = 0; first < signal.length; first += block) {
    const gsize count = MIN (block, signal.length - first);
    const DspMoments moments = dsp_moments (signal.samples + first, count);
    energy += count * (moments.power + (moments.mean - mean) * (moments.mean - mean));
  }
  return signal.length ? energy / signal.length : 0;
}

/* An offset that is no more than the signal's own mean over a finite time is left alone: taking it
 * off would lay a floor under digital silence. */
static float
offset_of (DspSignal signal)
{
  const gsize block = MAX (signal.rate_hz / 20, 1);
  const gsize n_blocks = signal.length / block;
  DspMoments quietest = { mean_of (signal), G_MAXFLOAT };

  for (gsize i = 0; i < n_blocks; i++) {
    const DspMoments moments = dsp_moments (signal.samples + i * block, block);
    if (moments.power < quietest.power)
      quietest = moments;
  }
  return quietest.power == 0 ? quietest.mean : mean_of (signal);
}

float *
dsp_level_against_time_db (DspSignal signal, double time_constant_s, gsize step)
{
  const double decay = exp (-1 / (time_constant_s * signal.rate_hz));
  const double step_decay = pow (decay, (double) step);
  const float offset = offset_of (signal);
  const gsize count = signal.length / step;
  g_autofree float *weights = g_new (float, step);
  float *levels_db = g_new (float, MAX (count, 1));
  double power = 0;

  for (gsize i = 0; i < step; i++)
    weights[i] = (float) ((1 - decay) * pow (decay, (double) (step - 1 - i)));
  for (gsize i = 0; i < count; i++) {
    power = step_decay * power +
        dsp_weighted_energy (signal.samples + i * step, offset, weights, step) + 1e-40;
    levels_db[i] = (float) dsp_db (power);
  }
  return levels_db;
}

/* P.56 has the thresholds 2^-15 to 2^-1; we add more at both ends, for floats in pascals. */
#define P56_LOWEST_EXPONENT (-24)
#define P56_THRESHOLDS 36
#define P56_MARGIN_DB 15.9
#define P56_TIME_CONSTANT_S 0.03
#define P56_HANGOVER_S 0.2

/* For each threshold, the samples during which the envelope is at it or was so lately. The
 * envelope is slow, so it advances a millisecond at a time. */
static void
count_active_samples (DspSignal signal, double *counts)
{
  const gsize step = MAX (signal.rate_hz / 1000, 1);
  const double decay = exp (-(double) step / (P56_TIME_CONSTANT_S * signal.rate_hz));
  const float mean = mean_of (signal);
  gsize active_until[P56_THRESHOLDS] = { 0 };
  double once = 0, twice = 0;

  for (gsize first = 0; first + step <= signal.length; first += step) {
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (gsize i = first; i < first + step; i++)
      sum += fabsf (signal.samples[i] - mean);
    once = decay * once + (1 - decay) * sum / (double) step + 1e-40;
    twice = decay * twice + (1 - decay) * once;

    const int reached = ilogb (twice) - P56_LOWEST_EXPONENT;
    for (int j = 0; j < P56_THRESHOLDS; j++) {
      if (j <= reached)
        active_until[j] = first + step + dsp_signal_count (signal, P56_HANGOVER_S);
      if (first < active_until[j])
        counts[j] += (double) step;
    }
  }
}

double
dsp_active_level_db (DspSignal signal)
{
  const double energy = dsp_mean_power (signal) * signal.length;
  double counts[P56_THRESHOLDS] = { 0 };
  double last_db = 0, last_margin_db = 0;

  count_active_samples (signal, counts);
  for (int j = 0; j < P56_THRESHOLDS && counts[j] > 0; j++) {
    const double level_db = dsp_db (energy / counts[j]);
    const double margin_db = level_db - 20 * log10 (ldexp (1, P56_LOWEST_EXPONENT + j));
    if (margin_db <= P56_MARGIN_DB) {
      const double share = (last_margin_db - P56_MARGIN_DB) / (last_margin_db - margin_db);
      return j == 0 ? DSP_SILENCE_DB : last_db + share * (level_db - last_db);
    }
    last_db = level_db;
    last_margin_db = margin_db;
  }
  return DSP_SILENCE_DB;
}

/* Hoare's selection: afterwards no value before @rank is larger, and none after it smaller. */
static void
select_rank (float *values, gssize count, gssize rank)
{
  for (gssize low = 0, high = count - 1; low < high;) {
    const float pivot = values[rank];
    gssize i = low, j = high;
    while (i <= j) {
      while (values[i] < pivot)
        i++;
      while (values[j] > pivot)
        j--;
      if (i <= j) {
        const float swapped = values[i];
        values[i++] = values[j];
        values[j--] = swapped;
      }
    }
    if (j < rank)
      low = i;
    if (rank < i)
      high = j;
  }
}

double
dsp_percentile (const float *values, gsize count, double percent)
{
  g_autofree float *copy = g_memdup2 (values, count * sizeof *values);
  const double position = percent / 100 * (double) (count - 1);
  const gsize rank = (gsize) position;

  select_rank (copy, (gssize) count, (gssize) rank);
  float next = copy[MIN (rank + 1, count - 1)];
  for (gsize i = rank + 2; i < count; i++)
    next = MIN (next, copy[i]);
  return copy[rank] + (position - (double) rank) * (next - copy[rank]);
}
