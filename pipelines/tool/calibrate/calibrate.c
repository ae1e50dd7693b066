/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall calibrate: leads through the steps, and saves the rig after each. */
#include "../tool.h"
#include "steps.h"

#include <gst/ecall/bench/fragment.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/number.h>

#include <math.h>
#include <stdio.h>

#define ROLE(name) GST_ECALL_ROLE_##name
#define ON_MICROPHONE "Put the calibrator on "

typedef struct {
  const char *name;
  StepFunc run;
  GstEcallRole role;
  EcallRoles also_needs;
  const char *arrangement; /* what the operator does first */
  const char *simulated; /* the same as properties of ivssim */
} Step;

/* In the order in which they depend on each other. */
static const Step steps[] = {
  { "mrp", step_input, ROLE (MRP), 0, ON_MICROPHONE "the MRP microphone.", "calibrator=mrp" },
  { "ear-left", step_input, ROLE (EAR_LEFT), 0, ON_MICROPHONE "the left ear.",
      "calibrator=ear-left" },
  { "ear-right", step_input, ROLE (EAR_RIGHT), 0, ON_MICROPHONE "the right ear.",
      "calibrator=ear-right" },
  { "cabin-mic", step_input, ROLE (CABIN_MIC), 0, ON_MICROPHONE "the cabin microphone.",
      "calibrator=cabin-mic" },
  { "speaker-mic", step_input, ROLE (SPEAKER_MIC), 0,
      ON_MICROPHONE "the microphone at the loudspeaker.", "calibrator=speaker-mic" },
  { "uplink", step_input, ROLE (UPLINK), 0,
      "Have the network simulator send its test tone to the uplink input.", "calibrator=uplink" },
  { "downlink-loopback", step_input, ROLE (DOWNLINK_LOOPBACK), 0,
      "Feed a tone of known level to the downlink-loopback input.",
      "calibrator=downlink-loopback" },
  { "downlink", step_downlink, ROLE (DOWNLINK), ECALL_ROLE_BIT (ROLE (DOWNLINK_LOOPBACK)),
      "Connect the downlink and its loopback as for measuring.", "calibrator=none" },
  { "loop-back", step_loop_back, ROLE (DOWNLINK),
      ECALL_ROLE_BIT (ROLE (DOWNLINK_LOOPBACK)) | ECALL_ROLE_BIT (ROLE (UPLINK)),
      "Switch the network simulator to loop-back.", "loop-back=true" },
  { "mouth", step_loudspeaker, ROLE (MOUTH), ECALL_ROLE_BIT (ROLE (MRP)),
      "Put the MRP microphone at the MRP. The mouth will play noise at 92 dB SPL.",
      "mrp-position=mrp" },
  { "hfrp", step_hfrp, ROLE (MOUTH), ECALL_ROLE_BIT (ROLE (MRP)),
      "Put the MRP microphone at the HFRP, 50 cm from the lips. Put it back afterwards.",
      "mrp-position=hfrp" },
  { "noise", step_loudspeaker, ROLE (NOISE), ECALL_ROLE_BIT (ROLE (CABIN_MIC)),
      "Put the cabin microphone beside the unit's, and close the car.", "calibrator=none" },
};

typedef enum {
  ANSWER_GO,
  ANSWER_SKIP,
  ANSWER_NONE
} Answer;

gboolean
step_set_number (
    GstEcallRig *rig, const char *section, const char *key, double value, GError **error)
{
  const EcallNumber number = ecall_fixed (value, 3);
  g_autofree char *before = g_strdup (gst_ecall_rig_get_value (rig, section, key));

  if (!gst_ecall_rig_set_value (rig, section, key, number.text, error))
    return FALSE;
  g_print ("  [%s] %s=%s (was %s)\n", section, key, number.text, before ? before : "not set");
  return TRUE;
}

gboolean
step_note (GstEcallRig *rig, const char *section, GError **error, const char *format, ...)
{
  g_autoptr (GDateTime) now = g_date_time_new_now_local ();
  g_autofree char *date = g_date_time_format (now, "%F");
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *note = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_print ("  %s\n", note);
  return gst_ecall_rig_set_value (rig, section, "calibration", note, error) &&
      gst_ecall_rig_set_value (rig, section, "calibrated", date, error);
}

static EcallRoles
lacking_roles (GstEcallRig *rig, const Step *step)
{
  EcallRoles lacking = step->also_needs | ECALL_ROLE_BIT (step->role);

  for (GstEcallRole role = 0; role < ECALL_N_ROLES; role++)
    if (gst_ecall_rig_get_channel (rig, role) >= 0)
      lacking &= ~ECALL_ROLE_BIT (role);
  return lacking;
}

/* Sets a bit for each step that is named, or for all that the rig allows if none is. */
static gboolean
choose_steps (GstEcallRig *rig, char **names, guint *chosen, GError **error)
{
  for (gsize i = 0; !*names && i < G_N_ELEMENTS (steps); i++)
    *chosen |= lacking_roles (rig, &steps[i]) ? 0 : 1U << i;
  for (; *names; names++) {
    gsize i = 0;

    while (i < G_N_ELEMENTS (steps) && g_ascii_strcasecmp (*names, steps[i].name) != 0)
      i++;
    if (i == G_N_ELEMENTS (steps))
      return PROBE_FAIL (error, "There is no step \"%s\". --help lists them.", *names);

    g_autofree char *lacking = ecall_roles_to_string (lacking_roles (rig, &steps[i]));

    if (lacking_roles (rig, &steps[i]))
      return PROBE_FAIL (error, "The step %s needs roles that the rig lacks: %s.", *names, lacking);
    *chosen |= 1U << i;
  }
  return TRUE;
}

static Answer
ask (void)
{
  g_print ("  Press Enter to measure, or s and Enter to skip: ");

  const int first = getchar ();

  for (int next = first; next != '\n'; next = getchar ())
    if (next == EOF)
      return ANSWER_NONE;
  return g_ascii_tolower ((char) first) == 's' ? ANSWER_SKIP : ANSWER_GO;
}

/* With a simulator for a bench, the tool does what the operator would. */
static char *
arrange_simulator (const Calibration *calibration, const Step *step)
{
  g_autofree char *device = g_strdup (gst_ecall_rig_get_value (calibration->rig, "rig", "device"));
  g_autofree char *properties = g_strdup_printf (
      "%s calibrator-db=%s", step->simulated, ecall_exact (calibration->calibrator_dbspl).text);

  if (!device || !ecall_fragment_override (&device, "ivssim", properties))
    return NULL;
  return g_steal_pointer (&device);
}

/* A step that fails may have set some keys, so each starts from the rig as it is on disk. */
static gboolean
measure (Calibration calibration, const Step *step, GError **error)
{
  g_autoptr (GstEcallRig) rig =
      gst_ecall_rig_new_from_file (gst_ecall_rig_get_path (calibration.rig), error);

  calibration.rig = rig;
  return rig && step->run (&calibration, step->role, error) && gst_ecall_rig_save (rig, error);
}

/* An operator gets to try again. */
static ToolExit
take_step (Calibration calibration, const Step *step, gboolean prompt)
{
  g_autofree char *device = arrange_simulator (&calibration, step);

  calibration.device = device;
  g_print ("%s%s%s\n", step->name, prompt ? ": " : "", prompt ? step->arrangement : "");
  for (ToolExit status = TOOL_EXIT_PASSED;; status = TOOL_EXIT_FAILED) {
    g_autoptr (GError) error = NULL;
    const Answer answer = prompt ? ask () : ANSWER_GO;

    if (answer == ANSWER_NONE)
      return tool_error ("There is no one to answer. Arrange the bench, and give --no-prompt.");
    if (answer == ANSWER_SKIP)
      return status;
    if (measure (calibration, step, &error))
      return TOOL_EXIT_PASSED;
    g_printerr ("  Not calibrated: %s\n", error->message);
    if (!prompt)
      return TOOL_EXIT_FAILED;
  }
}

static gboolean
read_level (
    const char *option, const char *text, double min, double max, double *level, GError **error)
{
  return !text || (ecall_number_parse (text, level) && *level >= min && *level <= max) ||
      PROBE_FAIL (error, "%s takes a number from %.0f to %.0f.", option, min, max);
}

static ToolExit
take_steps (const Calibration *calibration, guint chosen, gboolean prompt)
{
  ToolExit status = TOOL_EXIT_PASSED;

  for (gsize i = 0; i < G_N_ELEMENTS (steps); i++) {
    if (chosen & (1U << i)) {
      const ToolExit step_status = take_step (*calibration, &steps[i], prompt);

      status = MAX (status, step_status);
      /* Later steps build on this one, and with no operator nobody has chosen to go on. */
      if (status == TOOL_EXIT_ERROR || (status == TOOL_EXIT_FAILED && !prompt))
        break;
    }
  }
  return status;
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
          "  noise                       equalisation and level at the cabin microphone",
          "  gst-ecall calibrate --rig lab.rig\n"
          "  gst-ecall calibrate --rig lab.rig --calibrator-db 114 ear-left ear-right"))
    return TOOL_EXIT_ERROR;
  if (g_strcmp0 (path, "sim") == 0)
    return tool_error ("The rig \"sim\" is built in and calibrated. Work on a copy of sim.rig.");

  g_autoptr (GstEcallRig) rig = probe_open_rig (path);
  Calibration calibration = { rig, NULL, 94, 0 };
  g_autoptr (GError) error = NULL;
  guint chosen = 0;

  if (!rig)
    return TOOL_EXIT_ERROR;
  if (!read_level ("--calibrator-db", calibrator, 60, 140, &calibration.calibrator_dbspl, &error) ||
      !read_level ("--tone-dbm0", tone, -60, 10, &calibration.tone_dbm0, &error) ||
      !choose_steps (rig, argv + 1, &chosen, &error) || !ecall_file_check_writable (path, &error))
    return tool_error ("%s", error->message);
  return take_steps (&calibration, chosen, !no_prompt && gst_ecall_rig_is_live (rig));
}

const ToolCommand tool_command_calibrate = { "calibrate",
  "Measure the bench's levels, equalisation and delay, and write them to its rig", run };
