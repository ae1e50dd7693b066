/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pipelines that run at once in one process give the results that they give alone. */
#include <gst/ecall/ecall.h>

#define CAR(mouth, downlink, settings) \
  "interleave name=i ! ivssim " settings " ! queue name=car " \
  "p1140src rate=16000 role=mouth duration-s=6 signal=" mouth " ! i.sink_0 " \
  "p1140src rate=16000 role=downlink duration-s=6 signal=" downlink " ! i.sink_1 " \
  "p1140src rate=16000 role=noise duration-s=6 signal=silence ! i.sink_2 car. ! "

#define CALL(loop, codec) \
  "ecallloopsrc loop=" loop " duration-s=6 ! ecallmodem role=ivs msd=0324101A01C614 ! " \
  "ecallchannel codec=" codec " ! ecallmodem role=psap ! tee name=t ! ecallloopsink loop=" loop \
  " t. ! queue ! "

static const char *const descriptions[] = {
  CAR ("speech", "silence", "") "p1140delay rig=sim ! loudnessrating rig=sim ! queue ! "
                                "freqmask rig=sim",
  CAR ("speech", "silence", "send-delay-ms=90") "p1140delay rig=sim ! freqmask rig=sim",
  CAR ("silence", "speech", "") "p1140delay rig=sim test=receive ! queue ! "
                                "loudnessrating rig=sim test=receive progress-interval-s=1",
  CALL ("a", "g711") "identity",
};

#define N_PIPELINES G_N_ELEMENTS (descriptions)

static char *folder;

/* Returns the `results` part of the JSON report. */
static gpointer
run (gpointer description)
{
  g_autofree char *name = g_strdup_printf ("%p.json", description);
  g_autofree char *path = g_build_filename (folder, name, NULL);
  g_autofree char *line = g_strdup_printf (
      "%s ! ecallreport silent=true strict=false location=%s", (const char *) description, path);
  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) pipeline = gst_parse_launch (line, &error);
  g_assert_no_error (error);

  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  g_autoptr (GstMessage) end =
      gst_bus_timed_pop_filtered (bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  if (GST_MESSAGE_TYPE (end) == GST_MESSAGE_ERROR)
    gst_message_parse_error (end, &error, NULL);
  g_assert_no_error (error);
  gst_element_set_state (pipeline, GST_STATE_NULL);

  g_autofree char *json = NULL;
  g_assert_true (g_file_get_contents (path, &json, NULL, NULL));
  g_assert_null (strstr (json, "\"verdict\": \"invalid\""));
  return g_strdup (strstr (json, "\"results\""));
}

/* Together first, while every table and plan that they share has yet to be made. */
static void
test_together_as_alone (void)
{
  GThread *threads[N_PIPELINES];
  char *together[N_PIPELINES];

  for (gsize i = 0; i < N_PIPELINES; i++)
    threads[i] = g_thread_new (NULL, run, (gpointer) descriptions[i]);
  for (gsize i = 0; i < N_PIPELINES; i++)
    together[i] = g_thread_join (threads[i]);
  for (gsize i = 0; i < N_PIPELINES; i++) {
    g_autofree char *alone = run ((gpointer) descriptions[i]);

    g_assert_cmpstr (together[i], ==, alone);
    g_free (together[i]);
  }
}

static void
test_runner (void)
{
  static const char *const only[] = { "8.2", "8.7", NULL };
  g_autoptr (GError) error = NULL;
  g_autoptr (GstEcallRunner) runner = gst_ecall_runner_new (NULL);

  g_object_set (runner, "only", only, "out-dir", folder, NULL);

  g_autoptr (GstEcallReport) report = gst_ecall_runner_run (runner, NULL, &error);
  g_assert_no_error (error);
  g_assert_cmpint (gst_ecall_report_get_verdict (report), ==, GST_ECALL_VERDICT_PASS);
}

int
main (int argc, char **argv)
{
  gst_init (NULL, NULL);
  g_test_init (&argc, &argv, NULL);
  folder = g_dir_make_tmp (NULL, NULL);
  g_test_add_func ("/threads/together-as-alone", test_together_as_alone);
  g_test_add_func ("/threads/runner", test_runner);

  int status = g_test_run ();
  g_spawn_sync (NULL, (char *[]){ "rm", "-r", folder, NULL }, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL,
      NULL, NULL, NULL, NULL);
  g_free (folder);
  return status;
}
