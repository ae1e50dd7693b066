/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Weightings, bands and levels against the standards' figures. */
#include <gst/dsp/level.h>
#include <gst/dsp/spectra.h>
#include <gst/dsp/weighting.h>
#include <gst/ecall/meter/soundfile.h>

static void
test_a_weighting (void)
{
  /* IEC 61672, from 100 Hz to 10 kHz */
  static const double table_db[] = { -19.1, -16.1, -13.4, -10.9, -8.6, -6.6, -4.8, -3.2, -1.9, -0.8,
    0, 0.6, 1, 1.2, 1.3, 1.2, 1, 0.5, -0.1, -1.1, -2.5 };

  for (int i = 0; i < (int) G_N_ELEMENTS (table_db); i++)
    g_assert_cmpfloat_with_epsilon (
        dsp_weighting_a_db (dsp_band_centre_hz (i + 1)), table_db[i], 0.055);
}

static double
psophometric_loss_db (int low_hz, int high_hz)
{
  double sum = 0;

  for (int hz = low_hz; hz < high_hz; hz++)
    sum += dsp_power (dsp_weighting_psophometric_db (hz + 0.5));
  return -dsp_db (sum / (high_hz - low_hz));
}

static void
test_psophometric_weighting (void)
{
  g_assert_cmpfloat (dsp_weighting_psophometric_db (800), ==, 0);
  g_assert_cmpfloat_with_epsilon (psophometric_loss_db (300, 3400), 2.51, 0.005);
  g_assert_cmpfloat_with_epsilon (psophometric_loss_db (0, 4000), 3.48, 0.005);
}

static void
test_bands (void)
{
  g_assert_cmpfloat_with_epsilon (dsp_third_octave (dsp_band_centre_hz (17)).high_hz, 4467, 0.5);
  g_assert_cmpfloat_with_epsilon (dsp_third_octave (dsp_band_centre_hz (20)).high_hz, 8913, 0.5);
  g_assert_cmpfloat_with_epsilon (dsp_octave (1000).low_hz, 707.9, 0.05);
  g_assert_cmpfloat (dsp_band_nominal_hz (-1), ==, 63);
  g_assert_cmpfloat (dsp_band_nominal_hz (6), ==, 315);
  g_assert_cmpfloat (dsp_band_nominal_hz (19), ==, 6300);
}

static void
test_every_sample_counts_the_same (void)
{
  enum {
    LENGTH = 5000
  };

  for (int at = 0; at < LENGTH - 1; at += 37) {
    float samples[LENGTH] = { 0 };
    samples[at] = 1;
    samples[at + 1] = -1;
    g_autoptr (DspSpectra) spectra =
        dsp_spectra_even ((DspSignal){ samples, LENGTH, 8000 }, DSP_NO_SIGNAL, 0, 0, 1024);
    g_assert_cmpfloat_with_epsilon (
        dsp_spectra_sum (spectra, spectra->x, (DspRange){ 0, 4000 }) * LENGTH, 2, 0.002);
  }
}

/* A sine that is on for 2 s in every 4 is active for those and the hangover of 0.2 s. */
static void
test_active_level_of_bursts (void)
{
  enum {
    RATE_HZ = 8000,
    LENGTH = 40 * RATE_HZ
  };
  g_autofree float *samples = g_new (float, LENGTH);

  for (int i = 0; i < LENGTH; i++)
    samples[i] = i / (2 * RATE_HZ) % 2 ? 0 : 0.1F * sinf ((float) (i % 8) * (float) G_PI / 4);
  const DspSignal signal = { samples, LENGTH, RATE_HZ };
  g_assert_cmpfloat_with_epsilon (dsp_db (dsp_mean_power (signal)), -26.02, 0.01);
  g_assert_cmpfloat_with_epsilon (dsp_active_level_db (signal), -23.01 + dsp_db (2 / 2.27), 0.1);
  g_assert_cmpfloat (dsp_active_level_db (dsp_signal_slice (signal, 2 * RATE_HZ, 4 * RATE_HZ)), ==,
      DSP_SILENCE_DB);
}

typedef struct {
  const char *name;
  guint rate_hz; /* of a file with no header */
  double long_term_dbov;
  double active_dbov;
} Vector;

/* Third-party recordings. NULL, and the test is skipped, if they are not there. */
static float *
load (const Vector *vector, DspSignal *signal)
{
  g_autofree char *path = g_build_filename (g_getenv ("ECALL_SHARED"), "audio", vector->name, NULL);
  g_autofree char *bytes = NULL;
  float *samples = NULL;

  if (!g_file_get_contents (path, &bytes, &signal->length, NULL)) {
    g_test_skip ("needs third-party recordings in ../shared");
    return NULL;
  }
  if (vector->rate_hz) {
    signal->length /= 2;
    signal->rate_hz = vector->rate_hz;
    samples = g_new (float, signal->length);
    for (gsize i = 0; i < signal->length; i++)
      samples[i] = (float) GINT16_FROM_LE (((gint16 *) bytes)[i]) / 32768;
  } else {
    g_autoptr (EcallSoundFile) file = ecall_sound_file_open (path, NULL);
    signal->rate_hz = ecall_sound_file_get_rate_hz (file);
    samples = ecall_sound_file_read (file, 0, &signal->length, NULL);
  }
  signal->samples = samples;
  return samples;
}

/* What actlev, of the ITU-T software tool library, reads. */
static const Vector vectors[] = {
  { "p501/FB_male_female_single-talk_seq.wav", 0, -27.055, -26.307 },
  { "p501/FB_male_female_single-talk_seq_compressed.wav", 0, -15.322, -14.595 },
  { "p501/FB_male_female_double-talk_seq.wav", 0, -30.773, -26.870 },
  { "p56/voice.src", 16000, -25.478, -25.329 },
  { "p56/voice.src", 8000, -25.478, -25.022 },
  { "p56/voice.nrm", 16000, -30.151, -29.992 },
};

static void
test_p56_vectors (void)
{
  for (gsize i = 0; i < G_N_ELEMENTS (vectors); i++) {
    DspSignal signal;
    g_autofree float *samples = load (&vectors[i], &signal);
    if (!samples)
      return;
    g_assert_cmpfloat_with_epsilon (
        dsp_db (dsp_mean_power (signal)), vectors[i].long_term_dbov, 0.01);
    g_assert_cmpfloat_with_epsilon (dsp_active_level_db (signal), vectors[i].active_dbov, 0.1);
  }
}

static void
test_third_octaves_of_p501_speech (void)
{
  /* From one transform of the whole file */
  static const double levels_dbov[] = { -47.21, -41.83, -40.27, -36.28, -36.59, -38.38, -37.24,
    -35.80, -37.34, -40.13, -40.63, -43.04, -45.56, -46.57, -44.82, -44.62, -46.09, -44.27, -45.62,
    -45.24 };
  DspSignal signal;
  g_autofree float *samples = load (&vectors[0], &signal);

  if (!samples)
    return;
  g_autoptr (DspSpectra) spectra = dsp_spectra_even (signal, DSP_NO_SIGNAL, 0, 0, 65536);
  for (int i = 0; i < (int) G_N_ELEMENTS (levels_dbov); i++) {
    const DspRange band = dsp_third_octave (dsp_band_centre_hz (i + 1));
    g_assert_cmpfloat_with_epsilon (
        dsp_db (dsp_spectra_sum (spectra, spectra->x, band)), levels_dbov[i], 0.05);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/weighting/a", test_a_weighting);
  g_test_add_func ("/weighting/psophometric", test_psophometric_weighting);
  g_test_add_func ("/bands/edges", test_bands);
  g_test_add_func ("/spectra/even", test_every_sample_counts_the_same);
  g_test_add_func ("/spectra/p501", test_third_octaves_of_p501_speech);
  g_test_add_func ("/level/bursts", test_active_level_of_bursts);
  g_test_add_func ("/level/p56", test_p56_vectors);
  return g_test_run ();
}
