/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "probe.h"

#include "../tool.h"

#include <gst/dsp/faults.h>
#include <gst/dsp/level.h>
#include <gst/p1140/figures.h>

#define MAX_PLAYS 3

GstEcallRig *
probe_open_rig (const char *path)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstEcallRig) rig = path ? gst_ecall_rig_new_from_file (path, &error) : NULL;

  if (rig && ecall_bench_check (rig, &error))
    return g_steal_pointer (&rig);
  tool_error ("%s", error ? error->message : "Name the rig file with --rig.");
  return NULL;
}

EcallCapture *
probe_run (GstEcallRig *rig, const EcallPlayback *playback, GError **error)
{
  for (int play = 1;; play++) {
    g_autoptr (EcallCapture) capture = ecall_bench_play (rig, playback, NULL, error);

    if (!capture || !capture->fault)
      return g_steal_pointer (&capture);
    if (play == MAX_PLAYS) {
      g_set_error_literal (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED, capture->fault);
      return NULL;
    }
    g_printerr ("%s Playing it again.\n", capture->fault);
  }
}

EcallCapture *
probe_play (
    GstEcallRig *rig, const char *device, GstEcallRole output, P1140Sound sound, GError **error)
{
  EcallPlayback playback = { .length = sound.length, .device = device };

  for (guint channel = 0; channel < ECALL_MAX_CHANNELS; channel++)
    if (gst_ecall_rig_has_channel (rig, output, channel))
      playback.channels[channel] = p1140_sound_view (sound);
  return probe_run (rig, &playback, error);
}

P1140Sound
probe_sound_new (P1140Sound cycle, double duration_s)
{
  const P1140Sound sound = p1140_sound_new (duration_s + 2 * PROBE_SILENCE_S, cycle.rate_hz);
  const P1140Sound part = p1140_sound_part (sound, PROBE_SILENCE_S, duration_s);

  p1140_sound_fill (part, p1140_sound_view (cycle), 0);
  p1140_sound_fade_in (part);
  p1140_sound_fade_out (part);
  p1140_sound_normalise (part);
  p1140_sound_clear (&cycle);
  return sound;
}

gboolean
probe_is_clipped (DspSignal signal)
{
  g_autoptr (DspScan) scan = dsp_scan_new (signal);

  return dsp_count_clipped (scan) > 0;
}

gboolean
probe_take (GstEcallRig *rig, const EcallCapture *capture, GstEcallRole input, DspSignal *signal,
    GError **error)
{
  const char *name = gst_ecall_role_get_name (input);

  *signal = capture->channels[gst_ecall_rig_get_channel (rig, input)];
  if (signal->length < signal->rate_hz || !isfinite (dsp_mean_power (*signal)))
    return PROBE_FAIL (
        error, "The capture of %s is cut short or holds NaN. Check the device.", name);
  if (probe_is_clipped (*signal))
    return PROBE_FAIL (error, "%s clips. Turn its gain down, and calibrate it again.", name);
  return TRUE;
}

double
probe_scale_db (GstEcallRig *rig, GstEcallRole role)
{
  double scale_db = ecall_role_is_electrical (role) ? P1140_G711_SCALE_DBV : NAN;

  gst_ecall_rig_get_scale_db (rig, role, &scale_db);
  return scale_db;
}

double
probe_ceiling_dbfs (GstEcallRig *rig, GstEcallRole output)
{
  const double ceiling_dbfs =
      gst_ecall_rig_get_number (rig, gst_ecall_role_get_name (output), "ceiling-dbfs");

  return gst_ecall_rig_is_live (rig) ? MIN (0, ceiling_dbfs) : ceiling_dbfs;
}
