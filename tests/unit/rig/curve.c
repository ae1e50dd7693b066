/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <gst/ecall/rig/curve.h>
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
    { "100;1\n1.000;2", "line 2: 1.000 is not from 5" },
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
test_too_many_points (void)
{
  g_autoptr (GString) text = g_string_new (NULL);
  for (int hz = 10; hz <= 10 + ECALL_CURVE_MAX_POINTS; hz++)
    g_string_append_printf (text, "%d 0\n", hz);
  g_autoptr (GError) error = NULL;
  g_assert_null (ecall_curve_parse (text->str, "curve", &error));
  g_assert_nonnull (strstr (error->message, "line 20001: more than 20000 points"));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/curve/spellings", test_spellings);
  g_test_add_func ("/curve/refusals", test_refusals);
  g_test_add_func ("/curve/too-many-points", test_too_many_points);
  return g_test_run ();
}
