/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <gst/dsp/lag.h>

#define RATE_HZ 8000
#define PLAYED 4000
#define HEARD 8000
#define PERIOD 500
#define TELEPHONE_BAND ((DspRange){ 300, 3400 })

static float played[PLAYED], heard[HEARD];

/* Plays noise that repeats after @period, and hears @count samples of it, @lag later. */
static void
play (gsize period, gsize lag, gsize count, float gain)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  for (gsize i = 0; i < PLAYED; i++)
    played[i] = i < period ? (float) g_rand_double_range (random, -1, 1) : played[i - period];
  for (gsize i = 0; i < HEARD; i++)
    heard[i] = i >= lag && i < lag + count ? gain * played[(i - lag) % period] : 0;
}

static DspMatch
find (DspRange whitened)
{
  return dsp_lag_find ((DspSignal){ played, PLAYED, RATE_HZ }, (DspSignal){ heard, HEARD, RATE_HZ },
      HEARD - PLAYED, whitened);
}

static void
test_lag_and_polarity (void)
{
  static const gsize lags[] = { 0, 1, 1234, HEARD - PLAYED };
  for (gsize i = 0; i < G_N_ELEMENTS (lags); i++) {
    gboolean is_inverted = i % 2 == 1;
    play (PLAYED, lags[i], PLAYED, is_inverted ? -0.1f : 0.1f);
    DspMatch plain = find (DSP_NOT_WHITENED), whitened = find (TELEPHONE_BAND);
    g_assert_cmpfloat_with_epsilon (plain.lag, (double) lags[i], 0.1);
    g_assert_cmpfloat_with_epsilon (whitened.lag, (double) lags[i], 0.1);
    g_assert_cmpfloat_with_epsilon (plain.likeness, 1, 0.01);
    g_assert_true (plain.is_inverted == is_inverted && whitened.is_inverted == is_inverted);
  }
}

static void
test_first_of_equal_matches (void)
{
  play (PERIOD, 77, HEARD, 1);
  /* The later periods are a little louder, and so match a little better. */
  for (gsize i = PLAYED + 77; i < HEARD; i++)
    heard[i] *= 1.005f;
  g_assert_cmpfloat_with_epsilon (find (DSP_NOT_WHITENED).lag, 77, 0.1);
}

static void
test_silence (void)
{
  play (PLAYED, 0, 0, 1);
  g_assert_cmpfloat (find (DSP_NOT_WHITENED).likeness, ==, 0);
  g_assert_cmpfloat (find (TELEPHONE_BAND).prominence, ==, 0);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/lag/lag-and-polarity", test_lag_and_polarity);
  g_test_add_func ("/lag/first-of-equal-matches", test_first_of_equal_matches);
  g_test_add_func ("/lag/silence", test_silence);
  return g_test_run ();
}
