/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <glib/gstdio.h>
#include <gst/ecall/rig/rig.h>
#include <math.h>
#include <string.h>

static char *
write_file (const char *name, const void *content, gssize size)
{
  g_mkdir_with_parents (g_get_user_data_dir (), 0700);
  char *path = g_build_filename (g_get_user_data_dir (), name, NULL);
  g_assert_true (g_file_set_contents (path, content, size, NULL));
  return path;
}

static GstEcallRig *
load (const void *content, gssize size, GError **error)
{
  g_autofree char *path = write_file ("bench.rig", content, size);
  return gst_ecall_rig_new_from_file (path, error);
}

static void
assert_is_bench (const void *content, gssize size)
{
  g_autofree char *curve = write_file ("ear.txt", "100 0\n1000 5\n", -1);
  g_autoptr (GError) error = NULL;
  g_autoptr (GstEcallRig) rig = load (content, size, &error);
  g_assert_no_error (error);

  double scale_db = 0;
  g_assert_true (gst_ecall_rig_get_scale_db (rig, GST_ECALL_ROLE_EAR_LEFT, &scale_db));
  g_assert_cmpfloat (scale_db, ==, 20.5);
  g_assert_false (gst_ecall_rig_get_scale_db (rig, GST_ECALL_ROLE_NOISE, &scale_db));
  g_assert_cmpint (gst_ecall_rig_get_channel (rig, GST_ECALL_ROLE_EAR_LEFT), ==, 3);
  g_assert_cmpint (gst_ecall_rig_get_channel (rig, GST_ECALL_ROLE_UPLINK), ==, -1);
  g_assert_true (gst_ecall_rig_has_channel (rig, GST_ECALL_ROLE_NOISE, 5));
  g_assert_false (gst_ecall_rig_has_channel (rig, GST_ECALL_ROLE_NOISE, 3));
  g_assert_cmpuint (gst_ecall_rig_get_playback_channels (rig), ==, 6);
  g_assert_cmpuint (gst_ecall_rig_get_capture_channels (rig), ==, 4);
  g_assert_cmpuint (gst_ecall_rig_get_rate (rig), ==, 48000);
  g_assert_cmpfloat (gst_ecall_rig_get_send_system_delay_ms (rig), ==, 61.25);
  g_assert_cmpfloat (gst_ecall_rig_get_receive_system_delay_ms (rig), ==, 0);
  g_assert_cmpint (gst_ecall_rig_get_inboard_ear (rig), ==, GST_ECALL_ROLE_EAR_LEFT);
  g_assert_cmpstr (gst_ecall_rig_get_equalisation (rig, GST_ECALL_ROLE_EAR_LEFT), ==, curve);
  g_assert_cmpstr (gst_ecall_rig_get_value (rig, "rig", "capture"), ==, "alsasrc device=hw:1");
  g_assert_true (gst_ecall_rig_is_live (rig));
}

static void
test_plain (void)
{
  assert_is_bench ("[rig]\ncapture=alsasrc \\\n  device=hw:1\nsend-system-delay-ms=61.25\n"
                   "inboard-ear=left\n[noise]\nchannel=2,5\n"
                   "[ear-left]\nchannel=3\nscale-db=20.5\nequalisation=ear.txt\n",
      -1);
}

static void
test_saved_on_windows (void)
{
  const char *text = "\uFEFF; Pr\u00FCfstand\r\n[RIG]\r\nCapture = alsasrc device=hw:1\r\n"
                     "Send-System-Delay-ms = 61,25 \r\nInboard-Ear=Ear-Left\r\n\r\n"
                     "[ Noise ]\r\n\tChannel=2; 5\r\n"
                     "[Ear-Left]\r\nCHANNEL=3\r\nScale-dB=\"20,5\"\r\nEqualisation=\".\\ear.txt\"";
  assert_is_bench (text, -1);

  glong units;
  g_autofree gunichar2 *utf16 = g_utf8_to_utf16 (text, -1, NULL, &units, NULL);
  assert_is_bench (utf16, units * 2);
}

static void
test_refusals (void)
{
  static const char *const cases[][2] = {
    { "[uplink]\nchannel=1\nscale_db=3", "line 3: scale_db=3: [uplink] has no such key" },
    { "[uplink]\nchannel=1\nceiling-dbfs=0", "line 3: ceiling-dbfs=0: [uplink] has no such key" },
    { "\n[upink]\nchannel=1", "line 2: there is no section [upink]" },
    { "[uplink]\nchannel=1\nChannel=2", "line 3: Channel is set on line 2 already" },
    { "[mrp]\nchannel=1\n[MRP]", "line 3: [MRP] is on line 1 already" },
    { "[mrp]\nchannel=1\n[uplink]\nchannel=1", "line 4: channel=1: [mrp] has channel 1" },
    { "[mrp]\nchannel=1,2", "line 2: channel=1,2: expected one channel" },
    { "[mrp]\nchannel=64", "line 2: channel=64: channels are whole numbers" },
    { "[mrp]\nscale-db=1", "line 1: [mrp] needs channel=" },
    { "[mrp]\nchannel=0\nscale-db=20 dB", "line 3: scale-db=20 dB: expected a number" },
    { "[mrp]\nchannel=0\nequalisation=diffuse-field", "line 3: equalisation=diffuse-field: that" },
    { "[mrp]\nchannel=0\nequalisation=absent.txt", "line 3: equalisation=absent.txt: " },
    { "[rig]\nrate=48.000", "line 2: rate=48.000: expected a whole number" },
    { "[rig]\nseats=co-driver", "line 2: seats=co-driver: the list must have the driver" },
    { "[rig]\ncapture-channels=2\n[mrp]\nchannel=2", "line 2: capture-channels=2: a role has" },
    { "[rig]\ndevice=ivssim\ncapture=alsasrc", "line 2: device=ivssim: a rig has either" },
    { "[rig]\ncapture=alsasrc \\\n\n[mrp]", "line 2: nothing follows the backslash" },
    { "channel=1", "line 1: a key must follow" },
    { "[mrp]\nchannel 1", "line 2: expected key=value" },
    { "", "the rig has no roles" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;
    g_assert_null (load (cases[i][0], -1, &error));
    if (!strstr (error->message, cases[i][1]))
      g_test_fail_printf ("\"%s\" lacks \"%s\"", error->message, cases[i][1]);
  }
}

static void
test_edit_keeps_the_rest (void)
{
  g_autoptr (GstEcallRig) rig =
      load ("# Bench\r\n[mrp]\r\nchannel=0\r\n# guessed\r\nscale-db=1\r\n", -1, NULL);
  g_assert_true (gst_ecall_rig_set_value (rig, "mrp", "scale-db", "20.5", NULL));
  g_assert_true (gst_ecall_rig_set_value (rig, "mrp", "calibrated", "2026-01-02", NULL));
  g_assert_true (gst_ecall_rig_set_value (rig, "uplink", "channel", "1", NULL));
  g_assert_false (gst_ecall_rig_set_value (rig, "mrp", "scale-db", "loud", NULL));
  g_assert_false (gst_ecall_rig_set_value (rig, "notes", "car", "a\n[mouth]", NULL));
  g_assert_cmpfloat (gst_ecall_rig_get_number (rig, "mrp", "scale-db"), ==, 20.5);

  g_autofree char *path = write_file ("bench.rig",
      "# Bench\r\n[mrp]\r\nchannel=0\r\n# guessed\r\nscale-db=1\r\n\r\n# added meanwhile", -1);
  g_assert_true (gst_ecall_rig_save (rig, NULL));
  g_autofree char *saved = NULL;
  g_assert_true (g_file_get_contents (path, &saved, NULL, NULL));
  g_assert_cmpstr (saved, ==,
      "# Bench\r\n[mrp]\r\nchannel=0\r\n# guessed\r\nscale-db=20.5\r\ncalibrated=2026-01-02\r\n\r\n"
      "# added meanwhile\r\n\r\n[uplink]\r\nchannel=1\r\n");
}

static void
test_simulator (void)
{
  g_autoptr (GstEcallRig) rig = gst_ecall_rig_new_from_file ("sim", NULL);
  for (int role = GST_ECALL_ROLE_MRP; role <= GST_ECALL_ROLE_SPEAKER_MIC; role++)
    g_assert_cmpint (gst_ecall_rig_get_channel (rig, role), ==, role - GST_ECALL_ROLE_MRP);
  g_assert_false (gst_ecall_rig_is_live (rig));
  g_assert_false (gst_ecall_rig_save (rig, NULL));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, G_TEST_OPTION_ISOLATE_DIRS, NULL);
  g_test_add_func ("/rig/plain", test_plain);
  g_test_add_func ("/rig/saved-on-windows", test_saved_on_windows);
  g_test_add_func ("/rig/refusals", test_refusals);
  g_test_add_func ("/rig/edit-keeps-the-rest", test_edit_keeps_the_rest);
  g_test_add_func ("/rig/simulator", test_simulator);
  return g_test_run ();
}
