/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "amfm.h"

#include <gst/dsp/stream/gain.h>

#include <math.h>

#define FM_HZ 1.0
#define AM_HZ 3.0
#define AM_DEPTH (2.0 / 3.0)
#define FLAT_UP_TO_HZ 250.0
#define SLOPE_DB_PER_OCTAVE (-5.0)

P1140Sound
p1140_am_fm_new (P1140Comb comb, guint rate_hz)
{
  const P1140Sound sound = p1140_sound_new (1 / FM_HZ, rate_hz);
  g_autofree double *amplitudes = g_new (double, comb.n_tones);

  for (gsize n = 0; n < comb.n_tones; n++)
    amplitudes[n] = dsp_db_to_gain (
        SLOPE_DB_PER_OCTAVE * MAX (0, log2 (comb.tones[n].centre_hz / FLAT_UP_TO_HZ)));
  for (gsize i = 0; i < sound.length; i++) {
    const double angle = 2 * G_PI * i / rate_hz;
    const double sweep = sin (angle * FM_HZ) / FM_HZ;
    double sum = 0;

    for (gsize n = 0; n < comb.n_tones; n++)
      sum += amplitudes[n] *
          cos (angle * comb.tones[n].centre_hz + comb.tones[n].deviation_hz * sweep);
    sound.samples[i] = (float) (sum * (1 + AM_DEPTH * cos (angle * AM_HZ)));
  }
  return sound;
}
