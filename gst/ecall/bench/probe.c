/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "probe.h"

#include <gst/dsp/faults.h>
#include <gst/dsp/level.h>
#include <gst/ecall/bench/line.h>
#include <gst/ecall/rig/curve.h>
#include <gst/p1140/figures.h>

#define MAX_PLAYS 3
#define PROGRESS_INTERVAL_US (G_USEC_PER_SEC / 10)

static void
on_captured (const EcallCapture *capture, gsize captured, gpointer data)
{
  EcallProbeRun *run = data;
  const gint64 now_us = g_get_monotonic_time ();
  const double played_s = run->played_s + (double) captured / gst_ecall_rig_get_rate (run->rig);
  const double done_s = MIN (run->from_s + played_s, run->to_s);

  if (captured == 0 || now_us - run->announced_us < PROGRESS_INTERVAL_US)
    return;

  const double elapsed_s = (double) (now_us - run->start_us) / G_USEC_PER_SEC;
  const double pace = gst_ecall_rig_is_live (run->rig) ? 1 : elapsed_s / played_s;

  run->announced_us = now_us;
  ecall_work_progress (
      run->work, run->activity, done_s / run->total_s, (run->total_s - done_s) * pace);
}

EcallCapture *
ecall_probe_capture (EcallProbeRun *run, const EcallPlayback *playback, GError **error)
{
  EcallPlayback watched = *playback;

  watched.device = run->device;
  watched.line = run->line;
  watched.progress = on_captured;
  watched.data = run;
  if (run->start_us == 0)
    run->start_us = g_get_monotonic_time ();
  for (int play = 1; !g_cancellable_set_error_if_cancelled (run->cancellable, error); play++) {
    if (run->line && !ecall_line_connect (run->line, FALSE, error))
      break;

    g_autoptr (EcallCapture) capture =
        ecall_bench_play (run->rig, &watched, run->cancellable, error);

    if (!capture || !capture->fault) {
      run->played_s += (double) playback->length / gst_ecall_rig_get_rate (run->rig);
      return g_steal_pointer (&capture);
    }
    if (play == MAX_PLAYS) {
      g_set_error_literal (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED, capture->fault);
      break;
    }
    ecall_work_notice (run->work, "%s Playing it again.", capture->fault);
  }
  return NULL;
}

EcallCapture *
ecall_probe_play (EcallProbeRun *run, GstEcallRole output, P1140Sound sound, GError **error)
{
  EcallPlayback playback = { .length = sound.length };

  for (guint channel = 0; channel < ECALL_MAX_CHANNELS; channel++)
    if (gst_ecall_rig_has_channel (run->rig, output, channel))
      playback.channels[channel] = p1140_sound_view (sound);
  return ecall_probe_capture (run, &playback, error);
}

P1140Sound
ecall_probe_sound_new (P1140Sound cycle, double duration_s)
{
  const P1140Sound sound = p1140_sound_new (duration_s + 2 * ECALL_PROBE_SILENCE_S, cycle.rate_hz);
  const P1140Sound part = p1140_sound_part (sound, ECALL_PROBE_SILENCE_S, duration_s);

  p1140_sound_fill (part, p1140_sound_view (cycle), 0);
  p1140_sound_fade_in (part);
  p1140_sound_fade_out (part);
  p1140_sound_normalise (part);
  p1140_sound_clear (&cycle);
  return sound;
}

gboolean
ecall_probe_is_clipped (DspSignal signal)
{
  g_autoptr (DspScan) scan = dsp_scan_new (signal);

  return dsp_count_clipped (scan) > 0;
}

gboolean
ecall_probe_get_input (GstEcallRig *rig, const EcallCapture *capture, GstEcallRole input,
    DspSignal *signal, GError **error)
{
  const char *name = gst_ecall_role_get_name (input);

  *signal = capture->channels[gst_ecall_rig_get_channel (rig, input)];
  if (signal->length < signal->rate_hz || !isfinite (dsp_mean_power (*signal)))
    return ECALL_PROBE_FAIL (
        error, "The capture of %s is cut short or holds NaN. Check the device.", name);
  if (ecall_probe_is_clipped (*signal))
    return ECALL_PROBE_FAIL (error, "%s clips. Turn its gain down, and calibrate it again.", name);
  return TRUE;
}

gboolean
ecall_probe_equalise (GstEcallRig *rig, GstEcallRole role, P1140Sound *sound, GError **error)
{
  const char *path = gst_ecall_rig_get_equalisation (rig, role);

  if (!path || !g_path_is_absolute (path) || role == GST_ECALL_ROLE_EAR_LEFT ||
      role == GST_ECALL_ROLE_EAR_RIGHT)
    return TRUE;

  g_autoptr (EcallCurve) response = ecall_curve_load (path, error);

  if (response)
    p1140_sound_equalise (sound, ecall_curve_view (response));
  return response != NULL;
}

gboolean
ecall_probe_hear (GstEcallRig *rig, const EcallCapture *capture, GstEcallRole input,
    P1140Sound *sound, GError **error)
{
  DspSignal signal;

  if (!ecall_probe_get_input (rig, capture, input, &signal, error))
    return FALSE;
  *sound = p1140_sound_resample (signal, signal.rate_hz);
  return ecall_probe_equalise (rig, input, sound, error);
}

double
ecall_probe_scale_db (GstEcallRig *rig, GstEcallRole role)
{
  double scale_db = ecall_role_is_electrical (role) ? P1140_G711_SCALE_DBV : NAN;

  gst_ecall_rig_get_scale_db (rig, role, &scale_db);
  return scale_db;
}

double
ecall_probe_ceiling_dbfs (GstEcallRig *rig, GstEcallRole output)
{
  const double ceiling_dbfs =
      gst_ecall_rig_get_number (rig, gst_ecall_role_get_name (output), "ceiling-dbfs");

  return gst_ecall_rig_is_live (rig) ? MIN (0, ceiling_dbfs) : ceiling_dbfs;
}
