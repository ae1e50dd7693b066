/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall listening */
#include "../report/finish.h"

#include <math.h>

typedef struct {
  char *out_dir;
  GStrv scenes;
  int channel;
  double scale_db;
} ListeningFlags;

static ToolExit
write_test (const ListeningFlags *flags, char **sources, guint n_sources)
{
  const guint n_scenes = flags->scenes ? g_strv_length (flags->scenes) : 0;
  g_autoptr (GstEcallListeningTest) test = gst_ecall_listening_test_new ();
  g_autoptr (GError) error = NULL;
  guint n_files = 0;

  for (guint i = 0; i < n_sources; i++)
    n_files += !g_file_test (sources[i], G_FILE_TEST_IS_DIR);
  if (n_scenes != n_files && n_scenes != n_sources)
    return tool_error ("Say what can be heard in each sound file: give --scene %u times, in the "
                       "files' order.",
        n_files);
  for (guint i = 0, used = 0; !error && i < n_sources; i++) {
    const gboolean is_run = g_file_test (sources[i], G_FILE_TEST_IS_DIR);
    const char *scene =
        n_scenes > 0 && (!is_run || n_scenes == n_sources) ? flags->scenes[used++] : NULL;

    if (is_run)
      gst_ecall_listening_test_add_run (test, sources[i], scene, &error);
    else
      gst_ecall_listening_test_add_recording (
          test, sources[i], flags->channel, flags->scale_db, scene, &error);
  }
  if (error || !gst_ecall_listening_test_save (test, flags->out_dir, &error))
    return tool_error ("%s", error->message);

  g_autofree char *examples = gst_ecall_listening_test_describe (test);
  g_autofree char *folder = g_filename_display_name (flags->out_dir);
  g_print ("%sFor the listeners: %s/listening-test.html\nTo verify their answers: "
           "%s/verification.html\n",
      examples, folder, folder);
  return TOOL_EXIT_PASSED;
}

/* A test with too few answers must not look like a pass to a script either. */
static ToolExit
judge_test (const char *folder, char **answers, gboolean require_complete)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstEcallReport) report =
      gst_ecall_listening_test_judge (folder, (const char *const *) answers, &error);

  if (!report)
    return tool_error ("%s", error->message);
  const ToolExit status = tool_finish_report (report, folder, require_complete);
  return status == TOOL_EXIT_PASSED &&
          gst_ecall_report_get_verdict (report) != GST_ECALL_VERDICT_PASS
      ? TOOL_EXIT_FAILED
      : status;
}

static ToolExit
listening (int argc, char **argv)
{
  ListeningFlags flags = { .channel = -1, .scale_db = NAN };
  g_autofree char *judged = NULL;
  gboolean require_complete = FALSE;
  const GOptionEntry entries[] = { { "out", 0, 0, G_OPTION_ARG_FILENAME, &flags.out_dir,
                                       "Write a test into this new folder", "DIR" },
    { "scene", 0, 0, G_OPTION_ARG_STRING_ARRAY, &flags.scenes,
        "What can be heard in a sound file; once for each, in their order", "TEXT" },
    { "channel", 0, 0, G_OPTION_ARG_INT, &flags.channel,
        "The uplink's channel in the sound files, from 0", "N" },
    { "scale-db", 0, 0, G_OPTION_ARG_DOUBLE, &flags.scale_db,
        "The dBV of an uplink with RMS 1.0 in the sound files (default 3.93, as in G.711)", "DB" },
    { "judge", 0, 0, G_OPTION_ARG_FILENAME, &judged,
        "Judge the answers to the test in this folder, and write the reports there", "DIR" },
    TOOL_OPTION_REQUIRE_COMPLETE (&require_complete), { NULL } };
  const gboolean parsed = tool_parse_options (&argc, &argv, entries, "SOURCE... | ANSWERS...",
      "With --out, writes a listening test for silent calls, and each uplink as the operator\n"
      "hears it. A SOURCE is the folder of a run that has 8.11.1, or a sound file.\n"
      "With --judge, holds the listeners' answers against the limits of 3.0 MOS and 70 %.\n"
      "The exit status is then 0 only for a pass, which needs 24 listeners.",
      "  gst-ecall listening results --out panel\n"
      "  gst-ecall listening results station.wav --scene 'A railway station' --out panel\n"
      "  gst-ecall listening --judge panel answers.csv\n");
  ToolExit status = TOOL_EXIT_ERROR;

  if (parsed && (argc < 2 || !judged == !flags.out_dir))
    tool_error ("Give runs or sound files with --out, or files of answers with --judge. See \"%s "
                "--help\".",
        g_get_prgname ());
  else if (parsed)
    status = judged ? judge_test (judged, argv + 1, require_complete)
                    : write_test (&flags, argv + 1, (guint) argc - 1);
  g_free (flags.out_dir);
  g_strfreev (flags.scenes);
  return status;
}

const ToolCommand tool_command_listening = { "listening",
  "Write or judge a listening test for silent calls", listening };
