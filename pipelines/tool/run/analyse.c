/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall analyse */
#include "flags.h"

static ToolExit
analyse (int argc, char **argv)
{
  g_auto (RunFlags) flags = { 0 };
  if (!run_flags_parse (COMMAND_ANALYSE, &flags, &argc, &argv,
          "Measures the recordings of a run, or the captures of exported stimuli, and writes the\n"
          "reports. Nothing is played.",
          "  gst-ecall analyse results\n"
          "  gst-ecall analyse results --rig corrected.rig --out corrected\n"))
    return TOOL_EXIT_ERROR;

  g_autoptr (GstEcallRunner) runner = run_new_runner (&flags, argv[1]);
  return runner ? run_plan (runner, GST_ECALL_ANSWER_SKIP, flags.require_complete)
                : TOOL_EXIT_ERROR;
}

const ToolCommand tool_command_analyse = { "analyse", "Measure saved recordings", analyse };
