/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The formulas of P.79 and G.122 against figures that were worked out apart from this code. */
#include <gst/dsp/bands.h>
#include <gst/dsp/level.h>
#include <gst/dsp/weighting.h>
#include <gst/p1140/figures.h>
#include <gst/p1140/g122.h>
#include <gst/p1140/p79.h>

#define assert_db(found, expected) g_assert_cmpfloat_with_epsilon (found, expected, 0.0011)

/* P.48, and the loss of an earphone's coupling */
static const P79Bands irs_send = { { -45.8, -36.1, -25.6, -19.2, -14.3, -10.8, -8.4, -6.9, -6.1,
    -4.9, -3.7, -2.3, -0.6, 0.3, 1.8, 1.8, -37.2, -52.2, -73.6, -90 } };
static const P79Bands irs_receive = { { -27.2, -18.8, -10.8, -2.7, 2.7, 7.2, 9.9, 11.3, 11.9, 12.3,
    12.6, 12.5, 13, 13.1, 13.1, 12.6, -31.6, -54.9, -67.5, -90 } };
static const P79Bands coupling_loss = { { 20, 16.5, 12.5, 8.4, 4.9, 1, -0.7, -2.2, -2.6, -3.2, -2.3,
    -1.2, -0.1, 3.6, 7.4, 6.7, 8.8, 10, 12.5, 15 } };

static void
test_flat_responses (void)
{
  const P79Bands flat = { { 0 } };

  assert_db (p79_rating_db (&flat, &p79_send_narrowband), -5.549);
  assert_db (p79_rating_db (&flat, &p79_send_wideband), -6.091);
  assert_db (p79_rating_db (&flat, &p79_receive), 8.886);
}

static void
test_the_irs_rates_0_db (void)
{
  P79Bands at_the_ear, modified;

  for (int i = 0; i < P79_BANDS; i++) {
    at_the_ear.db[i] = irs_receive.db[i] - coupling_loss.db[i];
    modified.db[i] = dsp_weighting_irs_send_db (dsp_band_nominal_hz (i + 1));
  }
  assert_db (p79_rating_db (&irs_send, &p79_send_narrowband), 0.007);
  assert_db (p79_rating_db (&irs_send, &p79_send_wideband), -0.011);
  assert_db (p79_rating_db (&at_the_ear, &p79_receive), -0.011);
  assert_db (p79_rating_db (&irs_receive, &p79_receive), -0.433);
  assert_db (p79_rating_db (&modified, &p79_send_narrowband), -0.823);
  assert_db (p79_rating_db (&modified, &p79_send_wideband), -0.996);
}

/* A service manual pairs an SLR of 8 dB with -11.3 dBm0/Pa. */
static void
test_dbm0_against_dbv (void)
{
  P79Bands flat;

  for (int i = 0; i < P79_BANDS; i++)
    flat.db[i] = -11.3 + P1140_DBM0_IN_DBV;
  g_assert_cmpfloat_with_epsilon (p79_rating_db (&flat, &p79_send_narrowband), 7.97, 0.005);
  g_assert_cmpfloat_with_epsilon (P1140_DBM0_IN_DBV, dsp_db (0.001 * 600), 0.001);
  g_assert_cmpfloat_with_epsilon (
      dsp_db (0.5) + P1140_G711_SCALE_DBV - P1140_DBM0_IN_DBV, 3.14, 0.005);
}

static void
test_the_trapezoidal_rule (void)
{
  static const DspPoint three[] = { { 300, 40 }, { 1000, 50 }, { 3400, 60 } };
  static const DspPoint twelve[] = { { 300, 40 }, { 400, 42 }, { 500, 44 }, { 630, 46 },
    { 800, 48 }, { 1000, 50 }, { 1250, 52 }, { 1600, 54 }, { 2000, 56 }, { 2500, 58 }, { 3150, 60 },
    { 3400, 60 } };
  static const DspPoint flat[] = { { 100, 46 }, { 8000, 46 } };

  assert_db (g122_echo_loss_db ((DspCurve) DSP_CURVE (three)), 45.222);
  assert_db (g122_echo_loss_db ((DspCurve) DSP_CURVE (twelve)), 46.459);
  assert_db (g122_echo_loss_db ((DspCurve) DSP_CURVE (flat)), 46);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/p79/flat", test_flat_responses);
  g_test_add_func ("/p79/irs", test_the_irs_rates_0_db);
  g_test_add_func ("/p79/dbm0", test_dbm0_against_dbv);
  g_test_add_func ("/g122/trapezoid", test_the_trapezoidal_rule);
  return g_test_run ();
}
