/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "biquad.h"

#include <math.h>

/* A decaying state is cleared below this, long before it could turn denormal and slow. */
#define NEGLIGIBLE 1e-15
#define SAMPLES_BETWEEN_CLEARING 64

/* The bilinear transform of (n2 s^2 + n1 s + n0) / (s^2 + d1 s + 1), with s = j at @frequency. */
static void
add_section (DspCascade *cascade, double frequency, double n2, double n1, double n0, double d1)
{
  const double k = tan (G_PI * frequency);
  const double a0 = 1 + d1 * k + k * k;

  g_return_if_fail (cascade->n_sections < DSP_CASCADE_MAX_SECTIONS);
  cascade->sections[cascade->n_sections++] = (DspBiquad){
    .b0 = (n2 + n1 * k + n0 * k * k) / a0,
    .b1 = 2 * (n0 * k * k - n2) / a0,
    .b2 = (n2 - n1 * k + n0 * k * k) / a0,
    .a1 = 2 * (k * k - 1) / a0,
    .a2 = (1 - d1 * k + k * k) / a0,
  };
}

void
dsp_cascade_add_high_pass (DspCascade *cascade, double frequency)
{
  add_section (cascade, frequency, 1, 0, 0, 2 * cos (G_PI / 8));
  add_section (cascade, frequency, 1, 0, 0, 2 * sin (G_PI / 8));
}

void
dsp_cascade_add_low_pass (DspCascade *cascade, double frequency)
{
  add_section (cascade, frequency, 0, 0, 1, 2 * cos (G_PI / 8));
  add_section (cascade, frequency, 0, 0, 1, 2 * sin (G_PI / 8));
}

void
dsp_cascade_add_peak (DspCascade *cascade, double frequency, double q, double gain_db)
{
  const double root_gain = pow (10, gain_db / 40);

  add_section (cascade, frequency, 1, root_gain / q, 1, 1 / (root_gain * q));
}

static inline double
step (DspBiquad *s, double x)
{
  const double y = s->b0 * x + s->z1;

  s->z1 = s->b1 * x + s->z2 - s->a1 * y;
  s->z2 = s->b2 * x - s->a2 * y;
  return y;
}

/* Two sections at a time, in registers, so that the processor overlaps their recursions. */
static void
run (DspBiquad *sections, guint n_sections, float *samples, gsize count)
{
  double values[SAMPLES_BETWEEN_CLEARING];

  for (gsize i = 0; i < count; i++)
    values[i] = samples[i];
  for (guint k = 0; k < n_sections; k += 2) {
    const gboolean is_pair = k + 1 < n_sections;
    DspBiquad first = sections[k], second = is_pair ? sections[k + 1] : (DspBiquad){ .b0 = 1 };

    for (gsize i = 0; i < count; i++)
      values[i] = step (&second, step (&first, values[i]));
    sections[k] = first;
    if (is_pair)
      sections[k + 1] = second;
  }
  for (gsize i = 0; i < count; i++)
    samples[i] = (float) values[i];
}

void
dsp_cascade_process (DspCascade *cascade, float *samples, gsize count)
{
  if (cascade->n_sections == 0)
    return;
  for (gsize first = 0; first < count; first += SAMPLES_BETWEEN_CLEARING) {
    run (cascade->sections, cascade->n_sections, samples + first,
        MIN (SAMPLES_BETWEEN_CLEARING, count - first));
    for (DspBiquad *s = cascade->sections; s < cascade->sections + cascade->n_sections; s++)
      if (fabs (s->z1) + fabs (s->z2) < NEGLIGIBLE)
        s->z1 = s->z2 = 0;
  }
}
