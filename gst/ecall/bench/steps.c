/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "steps.h"

#include <gst/ecall/util/number.h>

#define ROLE(name) GST_ECALL_ROLE_##name
#define ON_MICROPHONE "Put the calibrator on "

/* The seconds that each kind of step usually plays. */
#define TONE_S 2.5
#define LOOP_S 3.5
#define HFRP_S 5.2
#define EQUALISING_S 24.0

#define CABIN_MIC_STEP(number) \
  { \
    "cabin-mic-" #number, ecall_step_input, TONE_S, ROLE (CABIN_MIC_##number), 0, \
        ON_MICROPHONE "cabin microphone " #number ".", "calibrator=none" \
  }

/* In the order in which they depend on each other. */
static const EcallStep steps[] = {
  { "mrp", ecall_step_input, TONE_S, ROLE (MRP), 0, ON_MICROPHONE "the MRP microphone.",
      "calibrator=mrp" },
  { "ear-left", ecall_step_input, TONE_S, ROLE (EAR_LEFT), 0, ON_MICROPHONE "the left ear.",
      "calibrator=ear-left" },
  { "ear-right", ecall_step_input, TONE_S, ROLE (EAR_RIGHT), 0, ON_MICROPHONE "the right ear.",
      "calibrator=ear-right" },
  { "cabin-mic", ecall_step_input, TONE_S, ROLE (CABIN_MIC), 0,
      ON_MICROPHONE "the cabin microphone.", "calibrator=cabin-mic" },
  CABIN_MIC_STEP (2),
  CABIN_MIC_STEP (3),
  CABIN_MIC_STEP (4),
  CABIN_MIC_STEP (5),
  CABIN_MIC_STEP (6),
  CABIN_MIC_STEP (7),
  CABIN_MIC_STEP (8),
  { "speaker-mic", ecall_step_input, TONE_S, ROLE (SPEAKER_MIC), 0,
      ON_MICROPHONE "the microphone at the loudspeaker.", "calibrator=speaker-mic" },
  { "uplink", ecall_step_input, TONE_S, ROLE (UPLINK), 0,
      "Have the network simulator send its test tone to the uplink input.", "calibrator=uplink" },
  { "downlink-loopback", ecall_step_input, TONE_S, ROLE (DOWNLINK_LOOPBACK), 0,
      "Feed a tone of known level to the downlink-loopback input.",
      "calibrator=downlink-loopback" },
  { "downlink", ecall_step_downlink, TONE_S, ROLE (DOWNLINK),
      ECALL_ROLE_BIT (ROLE (DOWNLINK_LOOPBACK)),
      "Connect the downlink and its loopback as for measuring.", "calibrator=none" },
  { "loop-back", ecall_step_loop_back, LOOP_S, ROLE (DOWNLINK),
      ECALL_ROLE_BIT (ROLE (DOWNLINK_LOOPBACK)) | ECALL_ROLE_BIT (ROLE (UPLINK)),
      "Switch the network simulator to loop-back.", "loop-back=true" },
  { "mouth", ecall_step_loudspeaker, EQUALISING_S, ROLE (MOUTH), ECALL_ROLE_BIT (ROLE (MRP)),
      "Put the MRP microphone at the MRP. The mouth will play noise at 92 dB SPL.",
      "mrp-position=mrp" },
  { "hfrp", ecall_step_hfrp, HFRP_S, ROLE (MOUTH), ECALL_ROLE_BIT (ROLE (MRP)),
      "Put the MRP microphone at the HFRP, 50 cm from the lips. Put it back afterwards.",
      "mrp-position=hfrp" },
  { "noise", ecall_step_noise, EQUALISING_S, ROLE (NOISE), ECALL_ROLE_BIT (ROLE (CABIN_MIC)),
      "Put the cabin microphone beside the unit's, and close the car.", "calibrator=none" },
};

gboolean
ecall_step_set (const EcallStepRun *run, const char *section, const char *key, const char *value,
    GError **error)
{
  GstEcallRig *rig = run->probe->rig;
  const EcallRigChange change = { section, key,
    g_strdup (gst_ecall_rig_get_value (rig, section, key)) };

  g_array_append_val (run->changes, change);
  return gst_ecall_rig_set_value (rig, section, key, value, error);
}

gboolean
ecall_step_set_number (
    const EcallStepRun *run, const char *section, const char *key, double value, GError **error)
{
  return ecall_step_set (run, section, key, ecall_fixed (value, 3).text, error);
}

gboolean
ecall_step_note (
    const EcallStepRun *run, const char *section, GError **error, const char *format, ...)
{
  g_autoptr (GDateTime) now = g_date_time_new_now_local ();
  g_autofree char *date = g_date_time_format (now, "%F");
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *note = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  return ecall_step_set (run, section, "calibration", note, error) &&
      ecall_step_set (run, section, "calibrated", date, error);
}

static EcallRoles
lacking_roles (GstEcallRig *rig, const EcallStep *step)
{
  EcallRoles lacking = step->also_needs | ECALL_ROLE_BIT (step->role);

  for (GstEcallRole role = 0; role < ECALL_N_ROLES; role++)
    if (gst_ecall_rig_get_channel (rig, role) >= 0)
      lacking &= ~ECALL_ROLE_BIT (role);
  return lacking;
}

/* Sets the bit of the step that is called @name. */
static gboolean
choose (GstEcallRig *rig, const char *name, guint *chosen, GError **error)
{
  g_autoptr (GString) known = g_string_new (NULL);

  for (gsize i = 0; i < G_N_ELEMENTS (steps); i++) {
    g_string_append_printf (known, "%s%s", i ? ", " : "", steps[i].name);
    if (g_ascii_strcasecmp (name, steps[i].name) != 0)
      continue;

    g_autofree char *lacking = ecall_roles_to_string (lacking_roles (rig, &steps[i]));

    *chosen |= 1U << i;
    if (ecall_rig_is_in_call (rig, steps[i].role)) {
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
          "The step %s does not apply: the rig's call is digital, and its delay is known. Leave it "
          "out.",
          name);
      return FALSE;
    }
    if (!lacking_roles (rig, &steps[i]))
      return TRUE;
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "The step %s needs roles that the rig lacks: %s. Add their sections; an input that no test "
        "may use takes calibration-only=true.",
        name, lacking);
    return FALSE;
  }
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
      "There is no step \"%s\". The steps are %s.", name, known->str);
  return FALSE;
}

GPtrArray *
ecall_steps_choose (GstEcallRig *rig, char **names, GError **error)
{
  guint named = 0;

  for (; names && *names; names++)
    if (!choose (rig, *names, &named, error))
      return NULL;

  GPtrArray *chosen = g_ptr_array_new ();

  for (gsize i = 0; i < G_N_ELEMENTS (steps); i++)
    if (named ? named & (1U << i)
              : !lacking_roles (rig, &steps[i]) && !ecall_rig_is_in_call (rig, steps[i].role))
      g_ptr_array_add (chosen, (gpointer) &steps[i]);
  return chosen;
}
