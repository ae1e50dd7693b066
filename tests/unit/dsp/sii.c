/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The SII against the examples of ANSI S3.5 and of open implementations. */
#include <glib.h>
#include <gst/dsp/sii.h>
#include <math.h>

static DspSiiBands
level (double db)
{
  DspSiiBands bands;

  for (int i = 0; i < DSP_SII_BANDS; i++)
    bands.db[i] = db;
  return bands;
}

static void
test_annex_c2 (void)
{
  const DspSiiBands speech = level (54), noise = { { 40, 30, 20 } }, threshold = level (0);

  g_assert_cmpfloat_with_epsilon (dsp_sii (&speech, &noise, &threshold), 0.8513749, 1e-5);
}

/* TO.TST of the standard's developer kit. */
static void
test_developer_kit (void)
{
  const DspSiiBands speech = { { 90, 5, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, -10, -10,
      -10, -10 } };
  const DspSiiBands noise = { { 10, -10, -10, 75, -10, -10, -10, -10, -10, -10, -10, -10, -10, -10,
      10, 10, 10, 10 } };
  const DspSiiBands threshold = { { 90 } };

  g_assert_cmpfloat_with_epsilon (dsp_sii (&speech, &noise, &threshold), 0.445, 0.0005);
}

/* Normal speech at 1 m and at 20 m, heard with two ears. */
static void
test_quiet (void)
{
  DspSiiBands speech = { { 32.41, 34.48, 34.75, 33.98, 34.59, 34.27, 32.06, 28.30, 25.01, 23.00,
      20.15, 17.32, 13.18, 11.55, 9.33, 5.31, 2.59, 1.13 } };
  const DspSiiBands noise = level (-50), threshold = level (-1.7);

  g_assert_cmpfloat_with_epsilon (dsp_sii (&speech, &noise, &threshold), 0.9969, 0.0001);
  for (int i = 0; i < DSP_SII_BANDS; i++)
    speech.db[i] -= 20 * log10 (20);
  g_assert_cmpfloat_with_epsilon (dsp_sii (&speech, &noise, &threshold), 0.8627, 0.0001);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/sii/annex-c2", test_annex_c2);
  g_test_add_func ("/sii/developer-kit", test_developer_kit);
  g_test_add_func ("/sii/quiet", test_quiet);
  return g_test_run ();
}
