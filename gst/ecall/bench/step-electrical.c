/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The steps that play into the network simulator: the downlink's scale and the system delay. */
#include "arrival.h"
#include "steps.h"

#include <gst/dsp/stream/gain.h>
#include <gst/ecall/util/number.h>
#include <gst/p1140/figures.h>
#include <gst/p1140/signals/traffic.h>

#define NOISE_S 1.5
/* Soft enough for any scale that can carry speech. */
#define DOWNLINK_BELOW_CEILING_DB 26.0
#define LONGEST_LOOP_S 1.0
/* A loop through codecs keeps the level; the echo of a car would hardly. */
#define MOST_LOOP_GAIN_DB 4.0

/* The receive level of 7.1, as far as the downlink's scale is known. */
static double
nominal_dbfs (GstEcallRig *rig)
{
  return P1140_RECEIVE_LEVEL_DBM0 + P1140_DBM0_IN_DBV -
      ecall_probe_scale_db (rig, GST_ECALL_ROLE_DOWNLINK);
}

/* A noise in the middle of the telephone band, where every codec and cable is flat. */
static P1140Sound
new_noise (GstEcallRig *rig, double level_dbfs)
{
  static const DspPoint band[] = { { 200, -60 }, { 300, 0 }, { 3300, 0 }, { 3600, -60 } };
  P1140Sound noise = p1140_noise_new_pink (NOISE_S, gst_ecall_rig_get_rate (rig), 1);

  p1140_sound_shape (&noise, (DspCurve) DSP_CURVE (band));
  noise = ecall_probe_sound_new (noise, NOISE_S);
  p1140_sound_scale (noise, dsp_db_to_gain (level_dbfs));
  return noise;
}

/* Equalised, as a run would play it. */
static EcallCapture *
play (const EcallStepRun *run, GstEcallRole role, P1140Sound sound, GError **error)
{
  g_auto (P1140Sound) played = p1140_sound_resample (p1140_sound_view (sound), sound.rate_hz);

  return ecall_probe_equalise (run->probe->rig, role, &played, error)
      ? ecall_probe_play (run->probe, role, played, error)
      : NULL;
}

static gboolean
hear (GstEcallRig *rig, P1140Sound noise, const EcallCapture *capture, GstEcallRole input,
    EcallArrival *arrival, GError **error)
{
  g_auto (P1140Sound) heard = { 0 };

  if (!ecall_probe_hear (rig, capture, input, &heard, error))
    return FALSE;

  const DspSignal signal = p1140_sound_view (heard);

  *arrival = ecall_arrival_find (
      p1140_sound_view (p1140_sound_part (noise, ECALL_PROBE_SILENCE_S, NOISE_S)), signal, 0,
      dsp_signal_duration_s (signal));
  return arrival->is_heard ||
      ECALL_PROBE_FAIL (error, "%s does not carry what the downlink plays. %s",
          gst_ecall_role_get_name (input),
          input == GST_ECALL_ROLE_UPLINK ? "Switch the network simulator to loop-back."
                                         : "Check the cables with gst-ecall check-rig.");
}

gboolean
ecall_step_downlink (const EcallStepRun *run, GstEcallRole role, GError **error)
{
  GstEcallRig *rig = run->probe->rig;
  const GstEcallRole monitor = ecall_role_get_monitor (role);
  const double played_dbfs = MIN (nominal_dbfs (rig),
      MIN (0, ecall_probe_ceiling_dbfs (rig, role)) - DOWNLINK_BELOW_CEILING_DB);
  g_auto (P1140Sound) noise = new_noise (rig, played_dbfs);
  g_autoptr (EcallCapture) capture = play (run, role, noise, error);
  const char *name = gst_ecall_role_get_name (role);
  EcallArrival heard;

  if (!capture || !hear (rig, noise, capture, monitor, &heard, error))
    return FALSE;

  const double heard_dbv = heard.level_dbfs + ecall_probe_scale_db (rig, monitor);

  return ecall_step_set_number (run, name, "scale-db", heard_dbv - played_dbfs, error) &&
      ecall_step_note (run, name, error, "noise of %s dBFS read %s dBm0 on downlink-loopback",
          ecall_fixed (played_dbfs, 1).text, ecall_fixed (heard_dbv - P1140_DBM0_IN_DBV, 2).text);
}

/* Only the sum of the two directions shows in a loop, and only the sum has a limit (8.2.1). */
gboolean
ecall_step_loop_back (const EcallStepRun *run, GstEcallRole role, GError **error)
{
  GstEcallRig *rig = run->probe->rig;
  const GstEcallRole monitor = ecall_role_get_monitor (role);
  g_auto (P1140Sound) noise = new_noise (rig, nominal_dbfs (rig));
  g_auto (P1140Sound) padded = p1140_sound_new (
      dsp_signal_duration_s (p1140_sound_view (noise)) + LONGEST_LOOP_S, noise.rate_hz);
  EcallArrival down, up;

  p1140_sound_fill ((P1140Sound){ padded.samples, noise.length }, p1140_sound_view (noise), 0);

  g_autoptr (EcallCapture) capture = play (run, role, padded, error);

  if (!capture || !hear (rig, noise, capture, monitor, &down, error) ||
      !hear (rig, noise, capture, GST_ECALL_ROLE_UPLINK, &up, error))
    return FALSE;

  const double loop_ms = 1000 * (up.time_s - down.time_s);
  const double gain_db = up.level_dbfs + ecall_probe_scale_db (rig, GST_ECALL_ROLE_UPLINK) -
      down.level_dbfs - ecall_probe_scale_db (rig, monitor);

  /* The unit's own round trip, taken for the bench's, would let any unit pass. */
  if (fabs (gain_db) > MOST_LOOP_GAIN_DB)
    return ECALL_PROBE_FAIL (error,
        "The uplink returns the downlink with a gain of %s dB, so this may be the car's echo. "
        "Switch the network simulator to loop-back, and calibrate uplink and downlink-loopback "
        "first.",
        ecall_fixed (gain_db, 1).text);
  if (loop_ms < -0.05)
    return ECALL_PROBE_FAIL (error,
        "uplink comes %s ms before downlink-loopback. They may be swapped: run gst-ecall "
        "check-rig.",
        ecall_fixed (-loop_ms, 2).text);
  return ecall_step_set_number (run, "rig", "send-system-delay-ms", MAX (0, loop_ms / 2), error) &&
      ecall_step_set_number (run, "rig", "receive-system-delay-ms", MAX (0, loop_ms / 2), error) &&
      ecall_step_note (run, "rig", error, "the loop-back took %s ms, half of it in each direction",
          ecall_fixed (loop_ms, 3).text);
}
