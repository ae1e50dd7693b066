/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall check-rig: a quick look at a bench's cables before measuring. */
#include "../console.h"
#include "../tool.h"

#include <math.h>

/* For one decimal, without the sign of "-0.0". */
static double
shown (double value)
{
  return value > -0.05 && value <= 0 ? 0 : value;
}

static void
print_path (const GstStructure *path)
{
  double delay_ms, level_dbfs, drift_ppm;
  gboolean is_inverted;
  int channel;

  gst_structure_get (path, "channel", G_TYPE_INT, &channel, "delay-ms", G_TYPE_DOUBLE, &delay_ms,
      "level-dbfs", G_TYPE_DOUBLE, &level_dbfs, "inverted", G_TYPE_BOOLEAN, &is_inverted,
      "drift-ppm", G_TYPE_DOUBLE, &drift_ppm, NULL);
  g_print ("  %-8s (%d)  %7.2f ms  %7.1f dBFS  %-8s", gst_structure_get_string (path, "output"),
      channel, delay_ms, shown (level_dbfs), is_inverted ? "inverted" : "upright");
  if (!isnan (drift_ppm))
    g_print ("  %6.1f ppm", shown (drift_ppm));
  g_print ("\n");
}

static void
print_input (GstEcallWiringCheck *check, GstEcallRole input, int channel)
{
  const double peak_dbfs = gst_ecall_wiring_check_get_peak_dbfs (check, input);
  g_autolist (GstStructure) paths = gst_ecall_wiring_check_list_paths (check, input);

  g_print ("%s (%d)", gst_ecall_role_get_name (input), channel);
  if (!isnan (peak_dbfs))
    g_print (" peaks at %.1f dBFS, and hears", shown (peak_dbfs));
  g_print ("\n");
  for (GList *link = paths; link; link = link->next)
    print_path (link->data);
}

static ToolExit
check_wiring (GstEcallRig *rig)
{
  g_autoptr (GstEcallWiringCheck) check = gst_ecall_wiring_check_new (rig);
  g_autoptr (GError) error = NULL;

  if (!console_run (check, &(ConsoleOptions){ 0 }, &error))
    return tool_error ("%s", error->message);
  for (GstEcallRole input = GST_ECALL_ROLE_MRP; input <= GST_ECALL_ROLE_SPEAKER_MIC; input++)
    if (gst_ecall_rig_get_channel (rig, input) >= 0)
      print_input (check, input, gst_ecall_rig_get_channel (rig, input));

  const char *const *faults = gst_ecall_wiring_check_get_faults (check);

  g_print ("\n%s", *faults ? "" : "No fault found.\n");
  for (const char *const *fault = faults; *fault; fault++)
    g_print ("%s\n", *fault);
  return *faults ? TOOL_EXIT_FAILED : TOOL_EXIT_PASSED;
}

static ToolExit
run (int argc, char **argv)
{
  g_autofree char *path = NULL;
  const GOptionEntry entries[] = {
    { "rig", 0, 0, G_OPTION_ARG_FILENAME, &path, "The rig file, or sim", "FILE" },
    TOOL_OPTION_PROGRESS,
    G_OPTION_ENTRY_NULL,
  };

  if (!tool_parse_options (&argc, &argv, entries, "--rig FILE",
          "Plays bursts of noise on each output in turn, and looks for dead, swapped, inverted\n"
          "and clipping channels and for clock drift. Set up a call first.",
          "  gst-ecall check-rig --rig lab.rig"))
    return TOOL_EXIT_ERROR;
  if (argc > 1)
    return tool_error ("\"%s\" is not an option. Name the rig file with --rig.", argv[1]);
  if (!path)
    return tool_error ("Name the rig file with --rig.");

  g_autoptr (GError) error = NULL;
  g_autoptr (GstEcallRig) rig = gst_ecall_rig_new_from_file (path, &error);

  return rig ? check_wiring (rig) : tool_error ("%s", error->message);
}

const ToolCommand tool_command_check_rig = { "check-rig",
  "Find dead, swapped, inverted and clipping channels, and clock drift", run };
