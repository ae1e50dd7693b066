/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How a result's verdict follows from the calls that build it. */
#include <gst/ecall/report/report.h>
#include <math.h>

static GstEcallResult *
new_result (void)
{
  GstEcallResult *result = gst_ecall_result_new ("echoloss", "tcl", "narrow", "8.8.1");

  gst_ecall_result_set_value (result, 50, "dB");
  return result;
}

static void
check (GstEcallResult *result, gboolean binding, gboolean ok)
{
  gst_ecall_result_add_check (result, "Loss", 50, "dB", 46, INFINITY, binding, ok);
}

#define assert_verdict(result, name) \
  g_assert_cmpstr (gst_ecall_verdict_get_name (gst_ecall_result_get_verdict (result)), ==, name)

static void
test_only_binding_checks_decide (void)
{
  g_autoptr (GstEcallResult) result = new_result ();

  check (result, FALSE, FALSE);
  assert_verdict (result, "info");
  check (result, TRUE, TRUE);
  assert_verdict (result, "pass");
  gst_ecall_result_withhold_pass (result);
  assert_verdict (result, "info");
  check (result, TRUE, FALSE);
  check (result, TRUE, TRUE);
  gst_ecall_result_withhold_pass (result);
  assert_verdict (result, "fail");

  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);
  g_assert_cmpuint (g_list_length (checks), ==, 4);
  g_assert_cmpfloat (gst_ecall_check_get_min (checks->data), ==, 46);
  g_assert_true (isnan (gst_ecall_check_get_max (checks->data)));
}

static void
test_withheld_in_any_order (void)
{
  g_autoptr (GstEcallResult) early = new_result ();
  g_autoptr (GstEcallResult) late = new_result ();

  gst_ecall_result_withhold (early, "Channel %d has no scale.", 1);
  check (early, TRUE, TRUE);
  gst_ecall_result_withhold_pass (early);
  assert_verdict (early, "info");
  g_assert_cmpstr (gst_ecall_result_get_withheld (early), ==, "Channel 1 has no scale.");
  g_assert_cmpfloat (gst_ecall_result_get_value (early), ==, 50);

  check (late, TRUE, TRUE);
  g_assert_null (gst_ecall_result_get_withheld (late));
  gst_ecall_result_withhold_pass (late);
  assert_verdict (late, "info");
  g_assert_cmpstr (gst_ecall_result_get_withheld (late), >, "");

  check (early, TRUE, FALSE);
  gst_ecall_result_withhold (early, "Too late.");
  assert_verdict (early, "fail");
  g_assert_null (gst_ecall_result_get_withheld (early));

  gst_ecall_result_set_invalid (late, "Silent.");
  gst_ecall_result_withhold (late, "Too late.");
  assert_verdict (late, "invalid");
  g_assert_null (gst_ecall_result_get_withheld (late));
}

static void
test_invalid_is_for_good (void)
{
  g_autoptr (GstEcallResult) result = new_result ();

  check (result, TRUE, TRUE);
  gst_ecall_result_set_invalid (result, "Channel %d is silent.", 1);
  gst_ecall_result_set_invalid (result, "Something else.");
  gst_ecall_result_set_value (result, 60, "dB");
  check (result, TRUE, TRUE);
  check (result, TRUE, FALSE);

  assert_verdict (result, "invalid");
  g_assert_cmpstr (gst_ecall_result_get_reason (result), ==, "Channel 1 is silent.");
  g_assert_false (gst_structure_has_field (gst_ecall_result_get_structure (result), "value"));
  g_assert_null (gst_ecall_result_get_checks (result));
}

static void
test_no_pass_without_a_figure (void)
{
  g_autoptr (GstEcallResult) endless = new_result ();
  g_autoptr (GstEcallResult) unknown = new_result ();

  check (endless, TRUE, TRUE);
  gst_ecall_result_set_value (endless, INFINITY, "dB");
  assert_verdict (endless, "invalid");
  gst_ecall_result_add_check (unknown, "Loss", NAN, "dB", 46, NAN, TRUE, TRUE);
  assert_verdict (unknown, "invalid");
}

static void
test_json_has_no_nan_and_is_utf8 (void)
{
  static const double x[] = { 1, 2, 3 }, y[] = { -INFINITY, 0.25, 1e20 }, upper[] = { NAN, 1, 1 };
  g_autoptr (GstEcallResult) result = new_result ();
  g_autoptr (GstEcallReport) report = gst_ecall_report_new ();

  gst_ecall_result_add_curve (result, "Level", "s", "dB", FALSE, x, y, NULL, upper, 3);
  gst_ecall_result_set_details (result, "floor-db", G_TYPE_DOUBLE, -INFINITY, "file", G_TYPE_STRING,
      "caf\xE9.wav", "frames", G_TYPE_UINT64, G_MAXUINT64, "worst", GST_ECALL_TYPE_VERDICT,
      GST_ECALL_VERDICT_FAIL, NULL);
  gst_ecall_report_add_result (report, result);

  g_autofree char *json = gst_ecall_report_render (report, GST_ECALL_REPORT_FORMAT_JSON);
  g_assert_nonnull (strstr (json, "\"y\": [null, 0.25, 1e+20]"));
  g_assert_nonnull (strstr (json, "\"upper\": [null, 1, 1]"));
  g_assert_null (strstr (json, "\"lower\""));
  g_assert_nonnull (strstr (json, "\"floor-db\": null"));
  g_assert_nonnull (strstr (json, "\"caf\uFFFD.wav\""));
  g_assert_nonnull (strstr (json, "\"frames\": 18446744073709551615"));
  g_assert_nonnull (strstr (json, "\"worst\": \"fail\""));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  gst_init (NULL, NULL);
  g_test_add_func ("/result/only-binding-checks-decide", test_only_binding_checks_decide);
  g_test_add_func ("/result/withheld-in-any-order", test_withheld_in_any_order);
  g_test_add_func ("/result/invalid-is-for-good", test_invalid_is_for_good);
  g_test_add_func ("/result/no-pass-without-a-figure", test_no_pass_without_a_figure);
  g_test_add_func ("/result/json-has-no-nan-and-is-utf8", test_json_has_no_nan_and_is_utf8);
  return g_test_run ();
}
