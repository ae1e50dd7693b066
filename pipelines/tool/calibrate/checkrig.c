/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall check-rig: a quick look at a bench's cables before measuring. */
#include "../tool.h"
#include "wiring.h"

#include <gst/ecall/util/number.h>

#include <math.h>

static void
print_path (const char *output, guint channel, const Path *path)
{
  g_print ("  %-8s (%u)  %7s ms  %7s dBFS  %-8s", output, channel,
      ecall_fixed (path->delay_ms, 2).text, ecall_fixed (path->level_dbfs, 1).text,
      path->is_inverted ? "inverted" : "upright");
  if (!isnan (path->drift_ppm))
    g_print ("  %6s ppm", ecall_fixed (path->drift_ppm, 1).text);
  g_print ("\n");
}

static void
print_input (GstEcallRig *rig, const Survey *survey, GstEcallRole input, guint channel)
{
  g_print ("%s (%u)", gst_ecall_role_get_name (input), channel);
  if (survey->inputs[channel] == CHANNEL_SOUND || survey->inputs[channel] == CHANNEL_CLIPPED)
    g_print (" peaks at %s dBFS, and hears", ecall_fixed (survey->peak_dbfs[channel], 1).text);
  g_print ("\n");
  for (GstEcallRole output = 0; output < ECALL_N_OUTPUTS; output++)
    for (guint from = 0; from < survey->n_outputs; from++)
      if (gst_ecall_rig_has_channel (rig, output, from) && survey->paths[from][channel].is_heard)
        print_path (gst_ecall_role_get_name (output), from, &survey->paths[from][channel]);
}

static ToolExit
check (GstEcallRig *rig)
{
  g_autoptr (GError) error = NULL;
  g_autofree Survey *survey = survey_take (rig, &error);

  if (!survey)
    return tool_error ("%s", error->message);
  for (GstEcallRole input = ECALL_N_OUTPUTS; input < ECALL_N_ROLES; input++)
    if (gst_ecall_rig_get_channel (rig, input) >= 0)
      print_input (rig, survey, input, gst_ecall_rig_get_channel (rig, input));

  g_autoptr (GPtrArray) faults = wiring_find_faults (rig, survey);

  g_print ("\n");
  for (guint i = 0; i < faults->len; i++)
    g_print ("%s\n", (char *) faults->pdata[i]);
  if (faults->len > 0)
    return TOOL_EXIT_FAILED;
  g_print ("No fault found.\n");
  return TOOL_EXIT_PASSED;
}

static ToolExit
run (int argc, char **argv)
{
  g_autofree char *path = NULL;
  const GOptionEntry entries[] = {
    { "rig", 0, 0, G_OPTION_ARG_FILENAME, &path, "The rig file, or sim", "FILE" },
    G_OPTION_ENTRY_NULL,
  };

  if (!tool_parse_options (&argc, &argv, entries, "--rig FILE",
          "Plays bursts of noise on each output in turn, and looks for dead, swapped, inverted "
          "and\n"
          "clipping channels and for clock drift. Set up a call first.",
          "  gst-ecall check-rig --rig lab.rig"))
    return TOOL_EXIT_ERROR;
  if (argc > 1)
    return tool_error ("\"%s\" is not an option. Name the rig file with --rig.", argv[1]);

  g_autoptr (GstEcallRig) rig = probe_open_rig (path);

  return rig ? check (rig) : TOOL_EXIT_ERROR;
}

const ToolCommand tool_command_check_rig = { "check-rig",
  "Find dead, swapped, inverted and clipping channels, and clock drift", run };
