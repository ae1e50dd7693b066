/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "css.h"

#include "parameters.h"

#include <gst/dsp/curve.h>
#include <gst/dsp/fft.h>
#include <gst/dsp/stream/gain.h>
#include <gst/dsp/stream/noise.h>

#include <math.h>

#define TABLE_RATE_HZ 44100.0
/* The usual noise part repeats a block of 8192 samples at the table's rate. The long one is a
 * single block, since a repeat would give the correlation a second peak. */
#define PN_BLOCK_S (8192 / TABLE_RATE_HZ)
#define PN_CREST_DB 11.0
#define PN_CREST_TOLERANCE_DB 0.5
#define MAX_PN_TRIES 200

/* One pitch period of the voiced sound. */
static const gint16 voiced_period[] = { -76, 112, 298, 472, 628, 776, 916, 1068, 1234, 1398, 1572,
  1752, 1932, 2098, 2244, 2360, 2456, 2538, 2626, 2730, 2824, 2904, 2964, 2996, 3032, 3072, 3116,
  3158, 3180, 3180, 3168, 3146, 3132, 3122, 3108, 3096, 3076, 3038, 2992, 2930, 2866, 2808, 2764,
  2728, 2686, 2632, 2572, 2496, 2432, 2382, 2362, 2368, 2392, 2410, 2430, 2444, 2460, 2472, 2452,
  2398, 2300, 2178, 2068, 1976, 1892, 1824, 1772, 1742, 1750, 1760, 1762, 1736, 1684, 1624, 1572,
  1516, 1460, 1390, 1306, 1170, 968, 702, 394, 76, -244, -594, -968, -1384, -1846, -2356, -2898,
  -3462, -4024, -4590, -5154, -5716, -6298, -6912, -7556, -8194, -8719, -8998, -8898, -8378, -7492,
  -6414, -5334, -4428, -3772, -3360, -3128, -3002, -2924, -2870, -2830, -2800, -2792, -2806, -2844,
  -2888, -2898, -2846, -2698, -2460, -2166, -1846, -1544, -1274, -1032, -818, -626, -456, -298,
  -130 };

/* The noise part's spectrum. It has no lines outside these. */
static const DspPoint pn_spectrum[] = { { 50, -0.8 }, { 100, 9.2 }, { 200, 19.6 }, { 215, 18.8 },
  { 500, 13.1 }, { 1000, 8.0 }, { 2850, 0.4 }, { 3600, -1.3 }, { 5000, -3.5 }, { 7690, -6.6 },
  { 7800, -7.8 }, { 8700, -20 } };

/* A sum of the table's harmonics, which is exact at any rate. */
static void
make_voiced (P1140Sound part)
{
  const int period = G_N_ELEMENTS (voiced_period);
  const double pitch_hz = TABLE_RATE_HZ / period;

  for (int harmonic = 1; harmonic * pitch_hz < MIN (part.rate_hz, TABLE_RATE_HZ) / 2; harmonic++) {
    const double complex step = cexp (2 * G_PI * I * harmonic * pitch_hz / part.rate_hz);
    double complex line = 0;

    for (int i = 0; i < period; i++)
      line += voiced_period[i] * cexp (-2 * G_PI * I * harmonic * i / period);
    for (gsize i = 0; i < part.length; i++, line *= step)
      part.samples[i] += (float) creal (line);
  }
  p1140_sound_normalise (part);
}

/* Lines of a set magnitude, each with a phase of 0 or pi. */
static void
try_pn (P1140Sound part, gsize size, guint32 seed)
{
  const DspCurve curve = DSP_CURVE (pn_spectrum);
  dsp_fft_auto float complex *lines = dsp_fft_alloc_complex (size / 2 + 1);
  dsp_fft_auto float *block = dsp_fft_alloc_real (size);
  DspNoise noise = dsp_noise_init (seed);

  dsp_noise_add (&noise, 1, block, size / 2);
  for (gsize k = 1; k < size / 2; k++) {
    const double hz = (double) k * part.rate_hz / size;

    if (hz >= pn_spectrum[0].hz && hz <= pn_spectrum[curve.n_points - 1].hz)
      lines[k] = (float) copysign (dsp_db_to_gain (dsp_curve_db (curve, hz)), block[k]);
  }
  dsp_fft_inverse (lines, block, size);
  p1140_sound_fill (part, (DspSignal){ block, size, part.rate_hz }, 0);
  p1140_sound_normalise (part);
}

/* Random phases give a crest factor of 9 to 15 dB, and P.501 asks for 11. */
static void
make_pn (P1140Sound part, double pn_s)
{
  const gsize size =
      pn_s > P1140_CSS_PN_S ? part.length : (gsize) lround (PN_BLOCK_S * part.rate_hz);

  for (guint32 seed = 1; seed <= MAX_PN_TRIES; seed++) {
    try_pn (part, size, seed);
    if (fabs (dsp_gain_to_db (p1140_sound_peak (part)) - PN_CREST_DB) < PN_CREST_TOLERANCE_DB)
      return;
  }
}

/* @n_bursts bursts, @period_s apart, each the inverse of the one before and @step_db louder. */
static P1140Sound
make_bursts (double pn_s, double period_s, guint n_bursts, double step_db, guint rate_hz)
{
  const P1140Sound sound = p1140_sound_new (n_bursts * period_s, rate_hz);
  const P1140Sound first = p1140_sound_part (sound, 0, period_s);

  make_voiced (p1140_sound_part (first, 0, P1140_CSS_VOICED_S));
  make_pn (p1140_sound_part (first, P1140_CSS_VOICED_S, pn_s), pn_s);
  for (guint i = 1; i < n_bursts; i++) {
    const P1140Sound burst = p1140_sound_part (sound, i * period_s, period_s);

    p1140_sound_fill (burst, p1140_sound_view (first), 0);
    p1140_sound_scale (burst, (i % 2 ? -1 : 1) * dsp_db_to_gain (i * step_db));
  }
  return sound;
}

P1140Sound
p1140_css_new (double pn_s, guint rate_hz)
{
  return make_bursts (pn_s, P1140_CSS_VOICED_S + pn_s + P1140_CSS_PAUSE_S, 2, 0, rate_hz);
}

P1140Sound
p1140_css_new_ramp (guint rate_hz)
{
  return make_bursts (
      P1140_CSS_PN_S, P1140_RAMP_PERIOD_S, P1140_RAMP_BURSTS, P1140_RAMP_STEP_DB, rate_hz);
}
