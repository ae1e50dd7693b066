/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "wiring.h"

#include <gst/ecall/util/number.h>

#include <math.h>
#include <string.h>

#define ROLE(name) GST_ECALL_ROLE_##name

/* Sound crosses a car in less than this, and no call is that fast. */
#define LONGEST_AIR_MS 10.0
#define SAME_TIME_MS 0.1
#define MOST_DRIFT_PPM 10.0
/* The peaks of speech stand this far above those of the survey's noise. */
#define SPEECH_PEAK_DB 7.0

/* Where each role is taken to be; -1 if the rig lacks it. Noise is on the first channel
 * that is no subwoofer's. */
typedef struct {
  GstEcallRig *rig;
  const EcallSurvey *survey;
  int channels[ECALL_N_ROLES];
  GStrvBuilder *faults;
} Wiring;

static const GstEcallRole microphones[] = { ROLE (MRP), ROLE (EAR_LEFT), ROLE (EAR_RIGHT),
  ROLE (CABIN_MIC), ROLE (SPEAKER_MIC) };

G_GNUC_PRINTF (2, 3)
static void
add_fault (Wiring *wiring, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *fault = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_strv_builder_add (wiring->faults, fault);
}

static gboolean
has (const Wiring *wiring, GstEcallRole role)
{
  return wiring->channels[role] >= 0;
}

/* The survey listens in the telephone band, where a subwoofer has nothing. */
static gboolean
is_surveyed (const Wiring *wiring, GstEcallRole output, int channel)
{
  return gst_ecall_rig_has_channel (wiring->rig, output, channel) &&
      gst_ecall_rig_get_number (wiring->rig, gst_ecall_role_get_name (output), "subwoofer") !=
      channel;
}

/* NULL unless @input hears @output. */
static const EcallPath *
heard (const Wiring *wiring, GstEcallRole output, GstEcallRole input)
{
  if (!has (wiring, output) || !has (wiring, input))
    return NULL;

  const EcallPath *path = &wiring->survey->paths[wiring->channels[output]][wiring->channels[input]];

  return path->is_heard ? path : NULL;
}

static gboolean
is_direct (const EcallPath *path)
{
  return path && path->delay_ms < LONGEST_AIR_MS;
}

/* Without a direct path to count from, any delay may be the call's. */
static gboolean
is_through_call (const Wiring *wiring, const EcallPath *path)
{
  gboolean has_direct = has (wiring, ROLE (DOWNLINK)) && has (wiring, ROLE (DOWNLINK_LOOPBACK));

  for (gsize i = 0; i < G_N_ELEMENTS (microphones); i++)
    has_direct |= has (wiring, ROLE (MOUTH)) && has (wiring, microphones[i]);
  return path && (!has_direct || !is_direct (path));
}

static gboolean
is_later (const Wiring *wiring, GstEcallRole output, GstEcallRole input, GstEcallRole other)
{
  const EcallPath *own = heard (wiring, output, input), *others = heard (wiring, output, other);

  return own && others && own->delay_ms > others->delay_ms + SAME_TIME_MS;
}

static gboolean
hears_first (const Wiring *wiring, GstEcallRole output, GstEcallRole input)
{
  for (gsize i = 0; i < G_N_ELEMENTS (microphones); i++)
    if (is_later (wiring, output, input, microphones[i]))
      return FALSE;
  return TRUE;
}

/* What each input must show, by where it stands. Levels play no part, since they may be
 * uncalibrated. Returns what it fails to, or NULL. */
static const char *
find_misfit (const Wiring *wiring, GstEcallRole input)
{
  const EcallPath *mouth = heard (wiring, ROLE (MOUTH), input);
  const EcallPath *downlink = heard (wiring, ROLE (DOWNLINK), input);
  const gboolean has_mouth = has (wiring, ROLE (MOUTH)),
                 has_downlink = has (wiring, ROLE (DOWNLINK));

  if (input >= ROLE (CABIN_MIC_2))
    return has (wiring, ROLE (NOISE)) && !is_direct (heard (wiring, ROLE (NOISE), input))
        ? "hear the noise loudspeakers"
        : NULL;
  switch (input) {
    case ROLE (MRP):
      if (has_mouth && !(is_direct (mouth) && hears_first (wiring, ROLE (MOUTH), input)))
        return "be the first to hear the mouth";
      return NULL;
    case ROLE (DOWNLINK_LOOPBACK):
      if (has_downlink && (!is_direct (downlink) || mouth))
        return "carry the downlink alone, with no delay";
      return NULL;
    case ROLE (UPLINK):
      if (has_mouth && !is_through_call (wiring, mouth))
        return "carry the mouth through the call";
      return NULL;
    case ROLE (CABIN_MIC):
      if (has (wiring, ROLE (NOISE)) && !is_direct (heard (wiring, ROLE (NOISE), input)))
        return "hear the noise loudspeakers";
      if ((has_mouth && !mouth) || is_later (wiring, ROLE (MOUTH), ROLE (EAR_LEFT), input) ||
          is_later (wiring, ROLE (MOUTH), ROLE (EAR_RIGHT), input))
        return "hear the mouth after the head's own ears do";
      break;
    case ROLE (SPEAKER_MIC):
      if (!hears_first (wiring, ROLE (DOWNLINK), input))
        return "be the first to hear the unit's loudspeaker";
      G_GNUC_FALLTHROUGH;
    default:
      if (has_downlink && !is_through_call (wiring, downlink))
        return "hear the downlink through the call";
  }
  return mouth && !is_direct (mouth) ? "hear the mouth through the air" : NULL;
}

static int
count_misfits (const Wiring *wiring)
{
  int count = 0;

  for (GstEcallRole input = ECALL_N_OUTPUTS; input < ECALL_N_ROLES; input++)
    count += has (wiring, input) && find_misfit (wiring, input);
  return count;
}

/* Of the roles on the same side as @like; -1 for none. */
static int
role_on (const Wiring *wiring, GstEcallRole like, int channel)
{
  for (GstEcallRole role = 0; role < ECALL_N_ROLES; role++)
    if (ecall_role_is_output (role) == ecall_role_is_output (like) &&
        wiring->channels[role] == channel)
      return (int) role;
  return -1;
}

/* Puts @role on @channel, and the role that was there in its place. */
static Wiring
exchange (const Wiring *wiring, GstEcallRole role, int channel)
{
  const int other = role_on (wiring, role, channel);
  Wiring changed = *wiring;

  if (other >= 0)
    changed.channels[other] = wiring->channels[role];
  changed.channels[role] = channel;
  return changed;
}

/* A call has no cables to swap. */
static gboolean
moves_call (const Wiring *wiring, const Wiring *tried)
{
  for (GstEcallRole role = 0; role < ECALL_N_ROLES; role++)
    if (ecall_rig_is_in_call (wiring->rig, role) && tried->channels[role] != wiring->channels[role])
      return TRUE;
  return FALSE;
}

/* Makes the one exchange that explains most. FALSE if none explains anything. */
static gboolean
try_exchanges (Wiring *wiring)
{
  Wiring best = *wiring;

  for (GstEcallRole role = 0; role < ECALL_N_ROLES; role++) {
    const guint n_channels =
        ecall_role_is_output (role) ? wiring->survey->n_outputs : wiring->survey->n_inputs;

    for (guint channel = 0; has (wiring, role) && channel < n_channels; channel++) {
      const Wiring tried = exchange (wiring, role, (int) channel);

      if (!moves_call (wiring, &tried) && count_misfits (&tried) < count_misfits (&best))
        best = tried;
    }
  }

  const gboolean is_better = count_misfits (&best) < count_misfits (wiring);

  *wiring = best;
  return is_better;
}

/* Returns whether outputs were among them. */
static gboolean
find_swaps (Wiring *wiring)
{
  const Wiring stated = *wiring;

  while (try_exchanges (wiring))
    continue;
  for (GstEcallRole role = 0; role < ECALL_N_ROLES; role++) {
    const int found = wiring->channels[role], other = role_on (&stated, role, found);
    const char *side = ecall_role_is_output (role) ? "playback" : "capture";

    if (found == stated.channels[role])
      continue;
    if (other < 0 || wiring->channels[other] != stated.channels[role])
      add_fault (wiring, "swapped: %s is on %s channel %d, and the rig says %d.",
          gst_ecall_role_get_name (role), side, found, stated.channels[role]);
    else if ((int) role < other)
      add_fault (wiring, "swapped: %s and %s (%s channels %d and %d).",
          gst_ecall_role_get_name (role), gst_ecall_role_get_name (other), side,
          stated.channels[role], found);
  }
  return memcmp (stated.channels, wiring->channels, ECALL_N_OUTPUTS * sizeof *stated.channels) != 0;
}

/* Whether anything was heard from this playback channel, or on this capture channel. -1 is any. */
static gboolean
any_heard (const EcallSurvey *survey, int output, int input)
{
  for (int from = 0; from < (int) survey->n_outputs; from++)
    for (int to = 0; to < (int) survey->n_inputs; to++)
      if ((output < 0 || from == output) && (input < 0 || to == input) &&
          survey->paths[from][to].is_heard)
        return TRUE;
  return FALSE;
}

/* A canceller may keep the downlink from the uplink, and the MRP need hear nothing but the mouth.
 */
static gboolean
has_listener (const Wiring *wiring, GstEcallRole output)
{
  gboolean found = has (wiring, ecall_role_get_monitor (output)) ||
      (output != ROLE (DOWNLINK) && has (wiring, ROLE (UPLINK)));

  for (gsize i = 0; i < G_N_ELEMENTS (microphones); i++)
    found |= microphones[i] != ROLE (MRP) && has (wiring, microphones[i]);
  return found;
}

/* The roles that are dead leave the wiring, so that they are not blamed on others as well. */
static void
find_dead_outputs (Wiring *wiring)
{
  for (GstEcallRole role = 0; role < ECALL_N_OUTPUTS; role++) {
    for (int channel = 0; has_listener (wiring, role) && channel < (int) wiring->survey->n_outputs;
         channel++) {
      if (!is_surveyed (wiring, role, channel) || any_heard (wiring->survey, channel, -1))
        continue;
      add_fault (wiring,
          "dead: no input hears %s (playback channel %d). Check its cable and amplifier.",
          gst_ecall_role_get_name (role), channel);
      if (channel == wiring->channels[role])
        wiring->channels[role] = -1;
    }
  }
}

static void
find_input_faults (Wiring *wiring, GstEcallRole input)
{
  const int channel = wiring->channels[input];
  const EcallChannelState state = wiring->survey->inputs[channel];
  const char *name = gst_ecall_role_get_name (input), *misfit = find_misfit (wiring, input);
  const double speech_dbfs = wiring->survey->peak_dbfs[channel] + SPEECH_PEAK_DB;

  /* A digital line that has nothing to carry is silent by right. */
  if (state == ECALL_CHANNEL_NOT_FINITE ||
      (state == ECALL_CHANNEL_SILENT && (misfit || !ecall_role_is_electrical (input))))
    add_fault (wiring, "dead: %s (capture channel %d) %s. Check its cable and its routing.", name,
        channel, state == ECALL_CHANNEL_SILENT ? "is digital silence" : "holds NaN");
  else if (misfit && !any_heard (wiring->survey, -1, channel))
    add_fault (wiring, "dead: %s (capture channel %d) hears no output. Check its cable%s.", name,
        channel, ecall_role_is_electrical (input) ? " and the call" : " and its power");
  else if (misfit)
    add_fault (wiring,
        "miswired: %s (capture channel %d) should %s. Check its place and its cable, and that the "
        "call is up.",
        name, channel, misfit);

  if (state == ECALL_CHANNEL_CLIPPED)
    add_fault (wiring, "clipping: %s (capture channel %d) has flat tops. Turn its gain down.", name,
        channel);
  else if (state == ECALL_CHANNEL_SOUND && gst_ecall_rig_is_live (wiring->rig) &&
      !ecall_rig_is_in_call (wiring->rig, input) && speech_dbfs > 0)
    add_fault (wiring,
        "clipping: speech would overload %s (capture channel %d). Turn its gain down by %.0f dB or "
        "more.",
        name, channel, ceil (speech_dbfs));
}

static void
add_inverted (Wiring *wiring, GstEcallRole role, int channel, const char *remark)
{
  add_fault (wiring, "inverted: %s (%s channel %d)%s.", gst_ecall_role_get_name (role),
      ecall_role_is_output (role) ? "playback" : "capture", channel, remark);
}

/* The mouth is the common source. If most inputs hear it inverted, the fault is the mouth's. */
static void
find_inversions (Wiring *wiring)
{
  const EcallPath *loopback = heard (wiring, ROLE (DOWNLINK), ROLE (DOWNLINK_LOOPBACK));
  int votes = 0;

  for (GstEcallRole input = ECALL_N_OUTPUTS; input < ECALL_N_ROLES; input++)
    if (heard (wiring, ROLE (MOUTH), input))
      votes += heard (wiring, ROLE (MOUTH), input)->is_inverted ? 1 : -1;
  if (votes > 0)
    add_inverted (
        wiring, ROLE (MOUTH), wiring->channels[ROLE (MOUTH)], ", or else every microphone");
  for (GstEcallRole input = ECALL_N_OUTPUTS; input < ECALL_N_ROLES; input++) {
    const EcallPath *path = heard (wiring, ROLE (MOUTH), input);

    if (path && path->is_inverted != (votes > 0))
      add_inverted (wiring, input, wiring->channels[input],
          input == ROLE (UPLINK) ? ", or else the unit itself" : "");
  }
  if (loopback && loopback->is_inverted)
    add_inverted (wiring, ROLE (DOWNLINK_LOOPBACK), wiring->channels[ROLE (DOWNLINK_LOOPBACK)],
        ", or else the downlink");

  const EcallPath *microphone = heard (wiring, ROLE (MOUTH), ROLE (CABIN_MIC));
  const gboolean microphone_inverts = microphone && microphone->is_inverted != (votes > 0);

  for (int channel = 0; has (wiring, ROLE (CABIN_MIC)) && channel < ECALL_MAX_CHANNELS; channel++) {
    const EcallPath *path = &wiring->survey->paths[channel][wiring->channels[ROLE (CABIN_MIC)]];

    if (is_surveyed (wiring, ROLE (NOISE), channel) && path->is_heard &&
        path->is_inverted != microphone_inverts)
      add_inverted (wiring, ROLE (NOISE), channel, "");
  }
}

/* By the mouth if possible, which reaches the microphones without passing the call. A SIP call
 * has a clock of its own by right. */
static double
drift_ppm (const Wiring *wiring, GstEcallRole input)
{
  const EcallPath *mouth = heard (wiring, ROLE (MOUTH), input);
  const EcallPath *downlink = heard (wiring, ROLE (DOWNLINK), input);

  if (ecall_rig_is_in_call (wiring->rig, input))
    return NAN;
  if (mouth && !isnan (mouth->drift_ppm))
    return mouth->drift_ppm;
  return downlink && !ecall_rig_has_call (wiring->rig) ? downlink->drift_ppm : NAN;
}

static void
find_drift (Wiring *wiring)
{
  EcallRoles drifting = 0;
  double worst_ppm = 0;

  for (GstEcallRole input = ECALL_N_OUTPUTS; input < ECALL_N_ROLES; input++) {
    const double ppm = drift_ppm (wiring, input);

    if (fabs (ppm) > MOST_DRIFT_PPM)
      drifting |= ECALL_ROLE_BIT (input);
    if (fabs (ppm) > fabs (worst_ppm))
      worst_ppm = ppm;
  }

  g_autofree char *names = ecall_roles_to_string (drifting);

  if (drifting)
    add_fault (wiring,
        "drift: the clock of %s is %s ppm from the playback's. Use one sound card, or lock the "
        "clocks.",
        names, ecall_fixed (worst_ppm, 0).text);
}

GStrv
ecall_wiring_find_faults (GstEcallRig *rig, const EcallSurvey *survey)
{
  g_autoptr (GStrvBuilder) faults = g_strv_builder_new ();
  Wiring wiring = { rig, survey, { 0 }, faults };

  for (GstEcallRole role = 0; role < ECALL_N_ROLES; role++)
    wiring.channels[role] = gst_ecall_rig_get_channel (rig, role);
  for (int channel = ECALL_MAX_CHANNELS; channel-- > 0;)
    if (is_surveyed (&wiring, ROLE (NOISE), channel))
      wiring.channels[ROLE (NOISE)] = channel;
  find_dead_outputs (&wiring);
  /* Swapped outputs played at each other's levels, so nothing else can be judged. */
  if (find_swaps (&wiring))
    return g_strv_builder_end (faults);
  for (GstEcallRole input = ECALL_N_OUTPUTS; input < ECALL_N_ROLES; input++)
    if (has (&wiring, input))
      find_input_faults (&wiring, input);
  find_inversions (&wiring);
  find_drift (&wiring);
  return g_strv_builder_end (faults);
}
