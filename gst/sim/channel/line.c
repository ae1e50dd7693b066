/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "line.h"

#include "gaussian.h"
#include "voicechannel.h"

#include <math.h>

/* PD3 leaves the filter open. This one is 6 dB down at these edges, and flat from 350 to 3400 Hz.
 */
#define LOW_EDGE_HZ 250.0
#define HIGH_EDGE_HZ 3500.0

/* Rounds halves away from zero, and clips, as the code in TS 26.269 5.2.1.5 does. */
static gint16
to_pcm (double value)
{
  return (gint16) CLAMP (value + copysign (0.5, value), G_MININT16, G_MAXINT16);
}

static double
band_pass_gain (double frequency, gconstpointer unused)
{
  return frequency * VOICE_RATE_HZ > LOW_EDGE_HZ && frequency * VOICE_RATE_HZ < HIGH_EDGE_HZ;
}

DspFir *
line_band_pass_new (void)
{
  return dsp_fir_new_linear_phase (band_pass_gain, NULL, LINE_BAND_PASS_DELAY_SAMPLES);
}

void
line_filter (gint16 *frame, DspFir *filter)
{
  float samples[LINE_FRAME_SAMPLES];

  for (int i = 0; i < LINE_FRAME_SAMPLES; i++)
    samples[i] = frame[i];
  dsp_fir_process (filter, samples, LINE_FRAME_SAMPLES);
  for (int i = 0; i < LINE_FRAME_SAMPLES; i++)
    frame[i] = to_pcm (samples[i]);
}

void
line_add_noise (gint16 *frame, double rms, GRand *random)
{
  float noise[LINE_FRAME_SAMPLES];

  gaussian_fill (random, noise, LINE_FRAME_SAMPLES);
  for (int i = 0; i < LINE_FRAME_SAMPLES; i++)
    frame[i] = to_pcm (frame[i] + trunc (rms * noise[i]));
}

void
line_scale (gint16 *frame, double factor)
{
  for (int i = 0; i < LINE_FRAME_SAMPLES; i++)
    frame[i] = to_pcm (frame[i] * factor);
}
