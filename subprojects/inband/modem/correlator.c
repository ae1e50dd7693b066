/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "correlator.h"

#include <math.h>
#include <string.h>

#define HIGH_PASS_TAPS (2 * HIGH_PASS_DELAY + 1)
/* The power below which a line counts as silent: about one step of 16-bit audio. */
#define FLOOR_POWER (1.0f * HIGH_PASS_TAPS * HIGH_PASS_TAPS)
#define SCAN_BLOCK 16

void
inband_correlator_reset (Correlator *correlator)
{
  memset (correlator, 0, sizeof *correlator);
  correlator->signal.end = -HIGH_PASS_DELAY;
}

/* Each sample less the mean around it, scaled to stay an integer. */
void
inband_correlator_push (Correlator *correlator, const int16_t in[INBAND_FRAME_SAMPLES])
{
  int32_t samples[2 * HIGH_PASS_DELAY + INBAND_FRAME_SAMPLES], sum = 0;

  for (int n = 0; n < 2 * HIGH_PASS_DELAY; n++)
    sum += samples[n] = correlator->recent[n];
  for (int n = 0; n < INBAND_FRAME_SAMPLES; n++) {
    sum += samples[2 * HIGH_PASS_DELAY + n] = in[n];
    history_push (
        &correlator->signal, (float) (HIGH_PASS_TAPS * samples[n + HIGH_PASS_DELAY] - sum));
    sum -= samples[n];
  }
  memcpy (correlator->recent, samples + INBAND_FRAME_SAMPLES, sizeof correlator->recent);
}

static const float *
pulse_at (const Correlator *correlator, int64_t last_pulse, int pulse)
{
  return history_at (
      &correlator->signal, last_pulse - PULSE_SPACING * (PREAMBLE_PULSES - 1 - pulse));
}

static int
span_of (int pulses)
{
  return (pulses - 1) * PULSE_SPACING + 1;
}

Match
inband_correlator_match (const Correlator *correlator, int64_t last_pulse, int first, int count)
{
  const float *signal = pulse_at (correlator, last_pulse, first);
  int span = span_of (count);
  float sum = 0, under_pulses = FLOOR_POWER * (float) count;
  float energy = FLOOR_POWER * (float) span + dot_product (signal, signal, span);

  for (int k = 0; k < count; k++) {
    float sample = signal[k * PULSE_SPACING];

    sum += sample * (float) inband_preamble_signs[first + k];
    under_pulses += sample * sample;
  }
  return (Match){
    .whole = sum / sqrtf ((float) count * energy),
    .pulses = sum / sqrtf ((float) count * under_pulses),
    .amplitude = fabsf (sum) / (float) (count * HIGH_PASS_TAPS),
  };
}

void
inband_correlator_scan (
    const Correlator *correlator, int64_t from, int count, float whole[INBAND_FRAME_SAMPLES])
{
  int first = PREAMBLE_PULSES - count, span = span_of (count);
  const float *signal = pulse_at (correlator, from, first);
  float energies[INBAND_FRAME_SAMPLES];
  double energy = 0;

  /* The samples are integers, so this sum is exact and falls back to 0 after a loud passage. */
#pragma omp simd reduction(+ : energy)
  for (int n = 0; n < span - 1; n++)
    energy += (double) signal[n] * signal[n];
  for (int n = 0; n < INBAND_FRAME_SAMPLES; n++) {
    energy += (double) signal[n + span - 1] * signal[n + span - 1];
    energies[n] = (float) count * ((float) energy + FLOOR_POWER * (float) span);
    energy -= (double) signal[n] * signal[n];
  }

  for (int block = 0; block < INBAND_FRAME_SAMPLES; block += SCAN_BLOCK) {
    float sums[SCAN_BLOCK] = { 0 };

    for (int k = 0; k < count; k++) {
      const float *samples = signal + block + k * PULSE_SPACING;
      float sign = inband_preamble_signs[first + k];

#pragma GCC unroll 16
      for (int n = 0; n < SCAN_BLOCK; n++)
        sums[n] += sign * samples[n];
    }
#pragma omp simd
    for (int n = 0; n < SCAN_BLOCK; n++)
      whole[block + n] = sums[n] / sqrtf (energies[block + n]);
  }
}

void
inband_correlator_sums (
    const Correlator *correlator, int64_t from, int count, float *sums, int places)
{
  memset (sums, 0, (size_t) places * sizeof *sums);
  for (int k = PREAMBLE_PULSES - count; k < PREAMBLE_PULSES; k++) {
    const float *samples = pulse_at (correlator, from, k);
    float sign = inband_preamble_signs[k];

#pragma omp simd
    for (int n = 0; n < places; n++)
      sums[n] += sign * samples[n];
  }
}

/* The top of the parabola through the peak and its neighbours. */
float
inband_correlator_fraction (const Correlator *correlator, int64_t last_pulse, int count)
{
  float sums[3];

  inband_correlator_sums (correlator, last_pulse - 1, count, sums, 3);

  float curvature = 2 * sums[1] - sums[0] - sums[2];

  if (curvature * sums[1] <= 0)
    return 0;
  return fmaxf (-0.5f, fminf (0.5f, 0.5f * (sums[2] - sums[0]) / curvature));
}
