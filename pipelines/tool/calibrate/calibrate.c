/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall calibrate: options for a GstEcallCalibration, and what it saves. */
#include "../console.h"
#include "../tool.h"

static void
on_step_started (GstEcallCalibration *calibration, const char *step)
{
  console_clear_line ();
  g_print ("%s\n", step);
}

static void
on_step_failed (GstEcallCalibration *calibration, const char *step, const char *reason, char **last)
{
  g_free (*last);
  *last = g_strdup (reason);
  console_clear_line ();
  g_printerr ("  Not calibrated: %s\n", reason);
}

static void
on_saved (GstEcallCalibration *calibration, const char *section, const char *key, const char *value,
    const char *previous)
{
  console_clear_line ();
  if (g_str_equal (key, "calibration"))
    g_print ("  %s\n", value);
  else if (!g_str_equal (key, "calibrated"))
    g_print ("  [%s] %s=%s (was %s)\n", section, key, value, previous ? previous : "not set");
}

/* Sets @property from the @text of @option, if given. A decimal comma will do. Prints a refusal. */
static gboolean
set_level (GstEcallCalibration *calibration, const char *property, const char *option, char *text)
{
  const GParamSpecDouble *range = G_PARAM_SPEC_DOUBLE (
      g_object_class_find_property (G_OBJECT_GET_CLASS (calibration), property));
  char *end;

  if (!text)
    return TRUE;

  const double level = g_ascii_strtod (g_strdelimit (g_strstrip (text), ",", '.'), &end);

  if (end == text || *end || !(level >= range->minimum && level <= range->maximum)) {
    tool_error ("%s takes a number from %.0f to %.0f.", option, range->minimum, range->maximum);
    return FALSE;
  }
  g_object_set (calibration, property, level, NULL);
  return TRUE;
}

static ToolExit
calibrate (GstEcallCalibration *calibration)
{
  const ConsoleOptions options = { .prompts_on_stdout = TRUE,
    .invitation = "Press Enter to measure, or type s to skip or q to quit: ",
    .no_input_error = "There is no one to answer. Arrange the bench, and give --no-prompt." };
  g_autoptr (GError) error = NULL;
  g_autofree char *last_reason = NULL;

  g_signal_connect (calibration, "step-started", G_CALLBACK (on_step_started), NULL);
  g_signal_connect (calibration, "step-failed", G_CALLBACK (on_step_failed), &last_reason);
  g_signal_connect (calibration, "saved", G_CALLBACK (on_saved), NULL);
  console_run (calibration, &options, &error);

  const char *const *failed = gst_ecall_calibration_get_failed_steps (calibration);

  if (g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
    return tool_error ("Interrupted. The steps that were finished are saved.");
  /* A failed step's error is printed already. */
  if (failed && *failed && (!error || g_strcmp0 (error->message, last_reason) == 0))
    return TOOL_EXIT_FAILED;
  return error ? tool_error ("%s", error->message) : TOOL_EXIT_PASSED;
}

static ToolExit
run (int argc, char **argv)
{
  g_autofree char *path = NULL;
  g_autofree char *calibrator = NULL;
  g_autofree char *tone = NULL;
  gboolean no_prompt = FALSE;
  const GOptionEntry entries[] = {
    { "rig", 0, 0, G_OPTION_ARG_FILENAME, &path, "The rig file to calibrate", "FILE" },
    { "calibrator-db", 0, 0, G_OPTION_ARG_STRING, &calibrator,
        "The calibrator's level in dB SPL, such as 114 (default: 94)", "DB" },
    { "tone-dbm0", 0, 0, G_OPTION_ARG_STRING, &tone,
        "The level of the electrical test tone (default: 0)", "DBM0" },
    { "no-prompt", 0, 0, G_OPTION_ARG_NONE, &no_prompt, "Measure at once, for scripts", NULL },
    TOOL_OPTION_PROGRESS,
    G_OPTION_ENTRY_NULL,
  };

  if (!tool_parse_options (&argc, &argv, entries, "--rig FILE [STEP...]",
          "Measures the bench, and writes scales, equalisations and delays to its rig file.\n"
          "With no STEP, it takes all that the rig has roles for:\n"
          "  mrp, ear-left, ear-right, cabin-mic, speaker-mic   from a calibrator\n"
          "  uplink, downlink-loopback   from a tone of known level\n"
          "  downlink                    through its loopback\n"
          "  loop-back                   the network simulator's delay\n"
          "  mouth, hfrp                 equalisation at the MRP, then level at the HFRP\n"
          "  noise                       the noise field, by the method that the rig names",
          "  gst-ecall calibrate --rig lab.rig\n"
          "  gst-ecall calibrate --rig lab.rig --calibrator-db 114 ear-left ear-right"))
    return TOOL_EXIT_ERROR;
  if (!path)
    return tool_error ("Name the rig file with --rig.");

  g_autoptr (GError) error = NULL;
  g_autoptr (GstEcallCalibration) calibration = gst_ecall_calibration_new (path, &error);

  if (!calibration)
    return tool_error ("%s", error->message);
  if (!set_level (calibration, "calibrator-dbspl", "--calibrator-db", calibrator) ||
      !set_level (calibration, "tone-dbm0", "--tone-dbm0", tone))
    return TOOL_EXIT_ERROR;
  g_object_set (calibration, "steps", argv + 1, NULL);
  if (no_prompt)
    g_object_set (calibration, "prompts", FALSE, NULL);
  return calibrate (calibration);
}

const ToolCommand tool_command_calibrate = { "calibrate",
  "Measure the bench's levels, equalisation and delay, and write them to its rig", run };
