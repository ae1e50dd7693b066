/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall run and stimuli */
#include "flags.h"

#include <math.h>

static void
print_test (const GstEcallTest *test)
{
  const char *condition = gst_ecall_test_get_condition (test);
  const char *obstacle = gst_ecall_test_get_obstacle (test);
  const double duration_s = gst_ecall_test_get_duration_s (test);
  g_print ("%-7s %-28s %s%s%s", gst_ecall_test_get_clause (test), gst_ecall_test_get_id (test),
      gst_ecall_test_get_title (test), condition ? ", " : "", condition ? condition : "");
  if (!isnan (duration_s))
    g_print (" (%.0f s)", duration_s);
  g_print ("\n");
  if (obstacle)
    g_print ("        cannot run: %s\n", obstacle);
}

/* A rig that could not play yet still has its list. */
static ToolExit
list_tests (GstEcallRunner *runner)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GError) untimed = NULL;
  double total_s = 0;
  g_autolist (GstEcallTest) tests = gst_ecall_runner_time_tests (runner, &total_s, NULL, &untimed);
  if (untimed)
    tests = gst_ecall_runner_list_tests (runner, &error);
  if (error)
    return tool_error ("%s", error->message);
  for (GList *link = tests; link; link = link->next)
    print_test (link->data);
  const int seconds = (int) (total_s + 0.5);
  if (untimed)
    g_printerr ("The durations are not known. %s\n", untimed->message);
  else
    g_printerr ("The run plays for %d min %d s; some tests share a recording.\n", seconds / 60,
        seconds % 60);
  return TOOL_EXIT_PASSED;
}

static ToolExit
run (int argc, char **argv)
{
  g_auto (RunFlags) flags = { 0 };
  if (!run_flags_parse (COMMAND_RUN, &flags, &argc, &argv,
          "Runs the tests of ITU-T P.1140 on a bench or on the simulated car. DIR receives\n"
          "report.html, report.json, junit.xml and the recordings. A live run starts with the\n"
          "head on the driver's seat and the volume at its nominal setting.",
          "  gst-ecall run --rig sim --out results\n"
          "  gst-ecall run --rig sim --sim 'fault=echo codec=amr' --only 8.8 --out results\n"
          "  gst-ecall run --rig bench.rig --band wide --speech p501 --resume --out results\n"))
    return TOOL_EXIT_ERROR;

  GstEcallAnswer answer = GST_ECALL_ANSWER_READY;
  if (g_strcmp0 (flags.prompts, "skip") == 0)
    answer = GST_ECALL_ANSWER_SKIP;
  else if (g_strcmp0 (flags.prompts, "assume") == 0)
    answer = GST_ECALL_ANSWER_ASSUME;
  else if (flags.prompts && !g_str_equal (flags.prompts, "ask"))
    return tool_error ("--prompts takes ask, skip or assume.");

  g_autoptr (GstEcallRunner) runner = run_new_runner (&flags, NULL);
  if (!runner)
    return TOOL_EXIT_ERROR;
  if (flags.list)
    return list_tests (runner);
  return flags.print ? run_print_lines (runner, flags.out)
                     : run_plan (runner, answer, flags.require_complete);
}

static ToolExit
stimuli (int argc, char **argv)
{
  g_auto (RunFlags) flags = { 0 };
  if (!run_flags_parse (COMMAND_STIMULI, &flags, &argc, &argv,
          "Writes what each test plays to DIR/stimuli, for other equipment. Save what that\n"
          "captures in DIR/captures under the same names, and run \"gst-ecall analyse DIR\".",
          "  gst-ecall stimuli --rig bench.rig --speech p501 --out car\n"))
    return TOOL_EXIT_ERROR;

  g_autoptr (GstEcallRunner) runner = run_new_runner (&flags, NULL);
  g_autoptr (GError) error = NULL;
  if (!runner)
    return TOOL_EXIT_ERROR;
  if (!gst_ecall_runner_write_stimuli (runner, NULL, &error))
    return tool_error ("%s", error->message);
  g_autofree char *folder = g_filename_display_name (flags.out);
  g_print ("%s/stimuli/order.txt lists the files, and how to play them.\n", folder);
  return TOOL_EXIT_PASSED;
}

const ToolCommand tool_command_run = { "run", "Run P.1140 on a bench or the simulated car", run };
const ToolCommand tool_command_stimuli = { "stimuli", "Write the test signals for other equipment",
  stimuli };
