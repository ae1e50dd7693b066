/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <glib/gstdio.h>
#include <gst/ecall/rig/curve.h>
#include <math.h>
#include <string.h>

static void
test_spellings (void)
{
  static const char *const spellings[] = {
    "100 -1.5\n10000 2.5\n",
    "100,-1.5\n10000,2.5",
    "100, -1.5\n10000, 2.5",
    "100 -1,5\n10000 2,5",
    "Frequenz;Pegel\n100;-1,5\n;\n10000;2,5;\n",
    "# measured\nHead 2, left\nHz\tdB\n100,0\t\u22121,5\n1e4\t+2,5\n",
    "\"Hz\",\"dB\"\n\"100\",\"-1,5\"\n\"10000\",\"2,5\"\n,\n",
    "* Freq(Hz) SPL(dB) Phase(degrees)\n100.0 -1.5 12\n10000.0 2.5 -170\n",
    "100,-1.5,3\n10000,2.5,4",
    "100;-1,5;3,1\n10000;2,5;4",
    "0\t-inf\n100\t-1.5\n10000\t2.5\n",
    "0.366 -140\n100 -1.5\n10000 2.5\n100000 -130\n",
    "100 Hz -1.5 dB # by hand\n10000 Hz 2.5 dB\n",
    "\"Sens Factor =-1.2dB, SERNO: 7001234\"\n100 -1.5\n10000 2.5\n",
    "4128C head\n2024-05-01 10:22\n1/3 octave\nSerial;12345\n100;-1.5\n10000;2.5\n",
    "01.05.2024 10:22\n100 -1.5\n; the middle\n10000 2.5\nEnd of data\nChecked by;7\n",
    "Sensitivity\t-38.2\n100\t-1.5\n10000\t2.5\n2024-05-01\n",
  };
  for (gsize i = 0; i < G_N_ELEMENTS (spellings); i++) {
    g_autoptr (GError) error = NULL;
    g_autoptr (EcallCurve) curve = ecall_curve_parse (spellings[i], "curve", &error);
    g_assert_no_error (error);
    g_autofree char *points = ecall_curve_to_property (curve);
    g_assert_cmpstr (points, ==, "100:-1.5 10000:2.5");
  }
}

static void
test_refusals (void)
{
  static const char *const cases[][2] = {
    { "100,1,5\n200,2,5", "line 1: expected two numbers" },
    { "1OO 1\n200 2\n300 3", "line 1: expected two numbers" },
    { "100 1\n\n200 nan", "line 3: expected two numbers" },
    { "100;1\n1.000;2", "line 2: the frequencies must rise" },
    { "0.1 1\n1 2\n20 0", "in kHz" },
    { "l0 1\n200 2\n300 3", "line 1: expected two numbers" },
    { "lO 1\n200 2\n300 3", "line 1: expected two numbers" },
    { "Head\nx10\t1\n200\t2\n300\t3", "line 2: expected two numbers" },
    { "10 -l.5\n200 2\n300 3", "line 1: expected two numbers" },
    { "10-1.5\n200 2\n300 3", "line 1: expected two numbers" },
    { "Hz;dB\nten;1\n200;2\n300;3", "line 2: expected two numbers" },
    { "100 1\n200 2\nsee note\n300 3", "line 3: expected two numbers" },
    { "100 1\n200 2\n3O0 3", "line 3: expected two numbers" },
    { "100;1;5\n200;;7\n300;1;5", "line 2: expected two numbers" },
    { "Hz;Left;Right\n100;1;5\n300;1;5", "one level in dB" },
    { "Hz;Phase;dB\n100;1;5\n300;1;5", "one level in dB" },
    { "200 1\n100 2", "line 2: the frequencies must rise" },
    { "100 1\n200 300", "line 2: 300 is beyond" },
    { "100 1\n", "at least two rows" },
    { "", "at least two rows" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;
    g_assert_null (ecall_curve_parse (cases[i][0], "curve", &error));
    g_assert_nonnull (strstr (error->message, cases[i][1]));
  }
}

static void
test_an_fft_export (void)
{
  g_autoptr (GString) text = g_string_new (NULL);
  for (int bin = 0; bin <= 65536; bin++)
    g_string_append_printf (text, "%.4f %.4f 0\n", bin * 0.3662, 5 * sin (bin / 1000.0));
  g_autoptr (EcallCurve) curve = ecall_curve_parse (text->str, "curve", NULL);
  g_assert_cmpuint (curve->n_points, <=, ECALL_CURVE_MAX_POINTS);
  for (int hz = 20; hz < 23000; hz += 7)
    g_assert_cmpfloat_with_epsilon (
        dsp_curve_db (ecall_curve_view (curve), hz), 5 * sin (hz / 366.2), 0.02);
}

static void
test_absolute_levels (void)
{
  static const double offsets_db[] = { 0, 6, -6, -20, -26, -38, 20, 74, 94 };
  g_autofree char *path = NULL;

  g_close (g_file_open_tmp (NULL, &path, NULL), NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (offsets_db); i++) {
    const double db = offsets_db[i];
    g_autofree char *text = g_strdup_printf ("100 %g\n1000 %g\n3000 %g\n", db, db + 5, db + 18);
    g_autoptr (GError) error = NULL;

    g_file_set_contents (path, text, -1, NULL);
    g_autoptr (EcallCurve) curve = ecall_curve_load (path, &error);
    g_assert_true (
        fabs (db) < 10 ? curve != NULL : strstr (error->message, "ubtract the level") != NULL);
  }
  g_unlink (path);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/curve/spellings", test_spellings);
  g_test_add_func ("/curve/refusals", test_refusals);
  g_test_add_func ("/curve/an-fft-export", test_an_fft_export);
  g_test_add_func ("/curve/absolute-levels", test_absolute_levels);
  return g_test_run ();
}
