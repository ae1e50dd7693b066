/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sound.h"

#include <gst/dsp/level.h>
#include <gst/dsp/kernels.h>

#include <math.h>
#include <string.h>

#define FADE_S 0.005

P1140Sound
p1140_sound_new (double duration_s, guint rate_hz)
{
  const gsize length = (gsize) MAX (1, llround (duration_s * rate_hz));

  return (P1140Sound){ g_new0 (float, length), length, rate_hz };
}

P1140Sound
p1140_sound_resample (DspSignal signal, guint rate_hz)
{
  P1140Sound sound = { .rate_hz = rate_hz };

  sound.samples = dsp_resample (signal, rate_hz, &sound.length);
  return sound;
}

void
p1140_sound_clear (P1140Sound *sound)
{
  g_free (sound->samples);
  *sound = (P1140Sound){ 0 };
}

P1140Sound
p1140_sound_part (P1140Sound sound, double start_s, double duration_s)
{
  const gsize first = MIN (sound.length, (gsize) llround (start_s * sound.rate_hz));
  const gsize length = MIN (sound.length - first, (gsize) llround (duration_s * sound.rate_hz));

  return (P1140Sound){ sound.samples + first, length, sound.rate_hz };
}

void
p1140_sound_fill (P1140Sound sound, DspSignal cycle, gsize first)
{
  if (cycle.length == 0)
    return;
  for (gsize done = 0; done < sound.length;) {
    const gsize from = (first + done) % cycle.length;
    const gsize count = MIN (sound.length - done, cycle.length - from);

    memcpy (sound.samples + done, cycle.samples + from, count * sizeof (float));
    done += count;
  }
}

void
p1140_sound_filter (P1140Sound *sound, DspGainFunc gain_db, gconstpointer data)
{
  g_autofree float *unfiltered = sound->samples;

  sound->samples = dsp_filter_by_gain (p1140_sound_view (*sound), gain_db, data);
}

static double
curve_db (double hz, gconstpointer curve)
{
  return dsp_curve_db (*(const DspCurve *) curve, hz);
}

void
p1140_sound_shape (P1140Sound *sound, DspCurve gain_db)
{
  p1140_sound_filter (sound, curve_db, &gain_db);
}

static double
inverse_db (double hz, gconstpointer curve)
{
  return -curve_db (hz, curve);
}

void
p1140_sound_equalise (P1140Sound *sound, DspCurve response_db)
{
  p1140_sound_filter (sound, inverse_db, &response_db);
}

void
p1140_sound_scale (P1140Sound sound, double factor)
{
#pragma omp simd
  for (gsize i = 0; i < sound.length; i++)
    sound.samples[i] *= (float) factor;
}

void
p1140_sound_normalise (P1140Sound sound)
{
  const double power = dsp_mean_power (p1140_sound_view (sound));

  if (power > 0)
    p1140_sound_scale (sound, 1 / sqrt (power));
}

static void
fade (P1140Sound sound, gboolean at_end)
{
  const gsize count = MIN (sound.length, (gsize) (FADE_S * sound.rate_hz));

  for (gsize i = 0; i < count; i++)
    sound.samples[at_end ? sound.length - 1 - i : i] *=
        (float) (0.5 - 0.5 * cos (G_PI * (i + 0.5) / count));
}

void
p1140_sound_fade_in (P1140Sound sound)
{
  fade (sound, FALSE);
}

void
p1140_sound_fade_out (P1140Sound sound)
{
  fade (sound, TRUE);
}

double
p1140_sound_peak (P1140Sound sound)
{
  return dsp_largest_magnitude (sound.samples, sound.length);
}
