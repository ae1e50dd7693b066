/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Users' text: encodings, lines, numbers and JSON. */
#include <gst/ecall/util/jsonfile.h>
#include <gst/ecall/util/number.h>
#include <gst/ecall/util/text.h>

#define BYTES(literal) literal, sizeof (literal) - 1

static void
test_encodings (void)
{
  static const struct {
    const char *data;
    gsize size;
  } forms[] = {
    { BYTES ("a\n\xC2\xB5\n") },
    { BYTES ("\xEF\xBB\xBF\x61\r\n\xC2\xB5\r\n") },
    { BYTES ("a\r\xC2\xB5\r\x1A") },
    { BYTES ("\xFF\xFE\x61\0\r\0\n\0\xB5\0\n\0") },
    { BYTES ("\xFE\xFF\0a\0\n\0\xB5\0\n") },
    { BYTES ("a\0\n\0\xB5\0\n\0") },
    { BYTES ("\0a\0\n\0\xB5\0\n") },
    { BYTES ("\xFF\xFE\0\0a\0\0\0\n\0\0\0\xB5\0\0\0\n\0\0\0") },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (forms); i++) {
    g_autofree char *text = ecall_text_decode (forms[i].data, forms[i].size, "f", NULL);

    g_assert_cmpstr (text, ==, "a\n\u00B5\n");
  }
}

static void
assert_refused (const char *data, gsize size, const char *message)
{
  g_autoptr (GError) error = NULL;

  g_assert_null (ecall_text_decode (data, size, "f", &error));
  g_assert_true (g_pattern_match_simple (message, error->message));
}

static void
test_what_is_not_text (void)
{
  assert_refused (BYTES ("a\r\nb\r\n5 \xB5\x01"), "f, line 3: this is not a text file*");
  assert_refused (BYTES ("RIFF\x24\xF0\0\0WAVE"), "*not a text file*");
  assert_refused (BYTES ("\xFF\xFE\x61\0\x62"), "*damaged UTF-16LE*");
}

static void
test_windows_1252 (void)
{
  g_autofree char *mixed = ecall_text_decode (BYTES ("23 \xB0\r\n5 \xC2\xB5s"), "f", NULL);

  g_assert_cmpstr (mixed, ==, "23 \u00B0\n5 \u00B5s");
  for (int byte = 0x80; byte <= 0xFF; byte++) {
    const char line[] = { (char) byte, '\0' };
    g_autofree char *text = ecall_text_decode (line, 1, "f", NULL);
    g_autofree char *by_iconv = g_convert (line, 1, "UTF-8", "CP1252", NULL, NULL, NULL);

    g_assert_cmpstr (text, ==, by_iconv ? by_iconv : "\uFFFD");
  }
}

static void
test_lines (void)
{
  char text[] = "\n \u00A0first\t\n\nsecond line";
  EcallLines lines = { text, 0 };

  g_assert_cmpstr (ecall_lines_next (&lines), ==, "first");
  g_assert_cmpuint (lines.number, ==, 2);
  g_assert_cmpstr (ecall_lines_next (&lines), ==, "second line");
  g_assert_cmpuint (lines.number, ==, 4);
  g_assert_null (ecall_lines_next (&lines));
}

static void
test_numbers_in (void)
{
  static const char *const good[] = { "-1.5", " -1,5 ", "\u22121,50", "-15e-1", "-0,15E+1" };
  static const char *const bad[] = { "", "-", "1.000,5", "1 000", "1.5 dB", "nan", "inf", "0x10",
    "1e999", "\xFF" };
  double number;
  gint64 integer;
  gboolean flag;

  for (gsize i = 0; i < G_N_ELEMENTS (good); i++) {
    g_assert_true (ecall_number_parse (good[i], &number));
    g_assert_cmpfloat (number, ==, -1.5);
  }
  for (gsize i = 0; i < G_N_ELEMENTS (bad); i++)
    g_assert_false (ecall_number_parse (bad[i], &number));
  g_assert_true (ecall_integer_parse (" 48000", 0, 48000, &integer) && integer == 48000);
  g_assert_false (ecall_integer_parse ("48001", 0, 48000, &integer));
  g_assert_false (ecall_integer_parse ("48.000", 0, 48000, &integer));
  g_assert_true (ecall_boolean_parse ("Yes", &flag) && flag);
  g_assert_true (ecall_boolean_parse ("OFF", &flag) && !flag);
  g_assert_false (ecall_boolean_parse ("maybe", &flag));
}

static void
test_numbers_out (void)
{
  g_assert_true (g_str_equal (ecall_fixed (-0.001, 2).text, "0.00"));
  g_assert_true (g_str_equal (ecall_fixed (-12.345678, 3).text, "-12.346"));
  g_assert_true (g_str_equal (ecall_fixed (1e300, 2).text, "1e+300"));
  g_assert_true (g_str_equal (ecall_rounded (46.0, 5).text, "46"));
  g_assert_true (g_str_equal (ecall_exact (0.1).text, "0.1"));
  g_assert_true (g_str_equal (ecall_exact (0.1 + 0.2).text, "0.30000000000000004"));
}

static void
test_json_faults (void)
{
  static const char *const cases[][2] = {
    { " \n", "f: the file is empty*" },
    { "[1]", "f, line 1: expected one JSON object*" },
    { "{}\n{}", "f, line 2: expected one JSON object*" },
    { "{\n\"a\": [1,\n", "f, line 3: the JSON ends early*" },
    { "{\n\"a\": \"b}", "f, line 2: a string lacks*" },
    { "{\n\n'a': 1}", "f, line 3: *single quotes*" },
    { "{\n\"a\": 1\n\"b\": 2}", "f, line 2: this is not valid JSON*" },
    { "{\"a\":[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[", "*more than 32 deep*" },
  };
  g_autoptr (JsonObject) good = ecall_json_parse ("{\"a\": \"\\\"[/'#\"}\n", "f", NULL);

  g_assert_cmpstr (json_object_get_string_member (good, "a"), ==, "\"[/'#");
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;

    g_assert_null (ecall_json_parse (cases[i][0], "f", &error));
    if (!g_pattern_match_simple (cases[i][1], error->message))
      g_test_fail_printf ("\"%s\" is not \"%s\"", error->message, cases[i][1]);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/text/encodings", test_encodings);
  g_test_add_func ("/text/what-is-not-text", test_what_is_not_text);
  g_test_add_func ("/text/lines", test_lines);
  g_test_add_func ("/text/numbers-in", test_numbers_in);
  g_test_add_func ("/text/numbers-out", test_numbers_out);
  g_test_add_func ("/text/json-faults", test_json_faults);
  g_test_add_func ("/text/windows-1252", test_windows_1252);
  return g_test_run ();
}
