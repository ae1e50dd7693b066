/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "traffic.h"

#include <gst/dsp/spectra.h>
#include <gst/dsp/stream/gain.h>
#include <gst/dsp/stream/noise.h>

/* Keeps these noises apart from any other that is made with a small seed. */
#define SEED_OFFSET 0x40000000U
#define SPECTRUM_FRAME_S 0.16
#define ENVELOPE_STEP 16
#define N_TALKERS 6
#define BABBLE_DB (-6.0)
#define ROAD_CYCLE_S 20.0

/* Power density of tyres and engines, as heard through open windows. */
static const DspPoint traffic_spectrum[] = { { 15, -40 }, { 40, -6 }, { 70, 0 }, { 250, -7 },
  { 500, -9 }, { 1000, -10 }, { 2000, -19 }, { 4000, -30 }, { 8000, -42 }, { 20000, -66 } };

static const DspPoint pink_spectrum[] = { { 20, -60 }, { 70, 0 }, { 11200, -22.04 },
  { 16000, -80 } };

/* Over ground, a vehicle's power falls with about the fourth power of its distance. */
typedef struct {
  double nearest_s;
  double width_s; /* from the nearest point to a quarter of the power */
  double power; /* at the nearest point, against the distant traffic */
} Vehicle;

static const Vehicle highway[] = { { 1.1, 0.7, 3 }, { 3.6, 0.6, 5 }, { 5.0, 1.1, 4 },
  { 8.2, 0.6, 3 }, { 10.4, 1.2, 7 }, { 12.9, 0.7, 2 }, { 15.3, 0.6, 5 }, { 17.8, 0.9, 4 } };

static const Vehicle country_road[] = { { 4.0, 0.7, 100 }, { 12.5, 0.6, 160 }, { 17.0, 0.8, 50 } };

static P1140Sound
white_noise (double duration_s, guint rate_hz, guint seed)
{
  const P1140Sound sound = p1140_sound_new (MAX (1, duration_s), rate_hz);
  DspNoise noise = dsp_noise_init (SEED_OFFSET + seed);

  dsp_noise_add (&noise, 1, sound.samples, sound.length);
  return sound;
}

static void
drive_past (P1140Sound noise, const Vehicle *vehicles, gsize n_vehicles)
{
  for (gsize first = 0; first < noise.length; first += ENVELOPE_STEP) {
    const double time_s = (double) first / noise.rate_hz;
    double power = 1;

    for (const Vehicle *vehicle = vehicles; vehicle < vehicles + n_vehicles; vehicle++) {
      const double cycles = (time_s - vehicle->nearest_s) / ROAD_CYCLE_S;
      const double distance = (cycles - floor (cycles + 0.5)) * ROAD_CYCLE_S / vehicle->width_s;

      power += vehicle->power / ((1 + distance * distance) * (1 + distance * distance));
    }
    p1140_sound_scale (
        (P1140Sound){ noise.samples + first, MIN (ENVELOPE_STEP, noise.length - first) },
        sqrt (power));
  }
}

P1140Sound
p1140_traffic_new (P1140Signal scenario, double duration_s, guint rate_hz, guint seed)
{
  P1140Sound sound = white_noise (duration_s, rate_hz, seed);

  p1140_sound_shape (&sound, (DspCurve) DSP_CURVE (traffic_spectrum));
  if (scenario == P1140_SIGNAL_NOISE_A4)
    drive_past (sound, country_road, G_N_ELEMENTS (country_road));
  else if (scenario != P1140_SIGNAL_NOISE_A3)
    drive_past (sound, highway, G_N_ELEMENTS (highway));
  return sound;
}

void
p1140_traffic_add_babble (P1140Sound traffic, DspSignal speech)
{
  const double power_ratio = dsp_mean_power (p1140_sound_view (traffic)) / dsp_mean_power (speech);
  const float gain = (float) (dsp_db_to_gain (BABBLE_DB) * sqrt (power_ratio / N_TALKERS));

  for (gsize talker = 0; talker < N_TALKERS; talker++)
    for (gsize i = 0; i < traffic.length; i++)
      traffic.samples[i] +=
          gain * speech.samples[(i + talker * speech.length / (N_TALKERS + 1)) % speech.length];
}

static double
density_db (double hz, gconstpointer data)
{
  const DspSpectra *spectra = data;

  return dsp_db (spectra->x[MIN (spectra->n_bins - 1, (gsize) lround (hz / spectra->bin_hz))]);
}

P1140Sound
p1140_noise_new_like (DspSignal recording, double duration_s, guint seed)
{
  g_autoptr (DspSpectra) spectra =
      dsp_spectra_hann (recording, dsp_fft_size (dsp_signal_count (recording, SPECTRUM_FRAME_S)));
  P1140Sound sound = white_noise (duration_s, recording.rate_hz, seed);

  p1140_sound_filter (&sound, density_db, spectra);
  p1140_sound_normalise (sound);
  p1140_sound_scale (sound, sqrt (dsp_mean_power (recording)));
  return sound;
}

P1140Sound
p1140_noise_new_pink (double duration_s, guint rate_hz, guint seed)
{
  P1140Sound sound = white_noise (duration_s, rate_hz, seed);

  p1140_sound_shape (&sound, (DspCurve) DSP_CURVE (pink_spectrum));
  return sound;
}
