/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "continuity.h"

#include <gst/dsp/fft.h>
#include <gst/dsp/kernels.h>
#include <gst/dsp/lag.h>
#include <gst/dsp/spectra.h>
#include <gst/ecall/bench/line.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/number.h>
#include <math.h>

ECALL_DEBUG_CATEGORY ("ecallbench", "Playing, capturing and calibrating")

/* Finding the start: short enough that two clocks do not drift apart within it, yet the whole ramp
 * of 8.9. A part of that would match better a burst later, where it is louder. */
#define SEARCH_SPAN_S 20
#define MAX_LAG_S 120
#define AIR_PATH_S 0.1
#define MIN_CORRELATION 0.1

/* Following it: blocks within 20 dB of the strongest are compared with those before them. */
#define BLOCK_S 0.15
#define STRONG_SHARE 0.01
#define MIN_AGREEMENT 0.4
#define DRIFT_S 0.0005
#define MEMORY 0.8f
#define BAD_BLOCKS_IN_A_ROW 2

/* How far the mouth may be from its time against a call's downlink. */
#define MAX_SKEW_S 0.05

#define MIN_HOLE_S 0.002
#define HOLE_EDGE_S 0.01

static double
energy (DspSignal signal)
{
  return dsp_dot (signal.samples, signal.samples, signal.length);
}

static gssize
find_onset (DspSignal played)
{
  float threshold = dsp_largest_magnitude (played.samples, played.length) / 100;
  gssize onset = 0;
  while (onset < (gssize) played.length && fabsf (played.samples[onset]) < threshold)
    onset++;
  return onset;
}

/* From the start to some seconds after the first sound. */
static DspSignal
opening_of (DspSignal played)
{
  return dsp_signal_slice (
      played, 0, find_onset (played) + dsp_signal_count (played, SEARCH_SPAN_S));
}

/* 1 if two cross spectra show the same delay, give or take @tolerance samples, and near 0 if not.
 * A loudspeaker's own phase is in both, and drops out. */
static double
agreement (const DspSpectra *now, const float complex *history, gssize tolerance)
{
  dsp_fft_auto float complex *products = dsp_fft_alloc_complex (now->n_bins);
  dsp_fft_auto float *by_lag = dsp_fft_alloc_real (now->size);
  double perfect = 0;
  for (gsize bin = 1; bin < now->n_bins - 1; bin++) {
    double complex product = (double complex) now->cross[bin] * conj (history[bin]);
    double weight = sqrt (cabs (product));
    products[bin] = weight > 0 ? product / weight : 0;
    perfect += 2 * weight;
  }
  dsp_fft_inverse (products, by_lag, now->size);
  double best = 0;
  for (gssize lag = -tolerance; lag <= tolerance; lag++)
    best = MAX (best, by_lag[(now->size + lag) % now->size]);
  return perfect > 0 ? best / perfect : 0;
}

/* The time from which @heard no longer follows @played as it did before, or NAN. */
static double
find_slip_s (DspSignal played, DspSignal heard)
{
  gssize block = (gssize) dsp_fft_size ((gsize) dsp_signal_count (played, BLOCK_S));
  gssize end = (gssize) MIN (played.length, heard.length) - block;
  double strongest = 0;
  for (gssize at = 0; at <= end; at += block)
    strongest = MAX (strongest, energy (dsp_signal_slice (played, at, at + block)));

  dsp_fft_auto float complex *history = dsp_fft_alloc_complex ((gsize) block / 2 + 1);
  guint good = 0, bad = 0;
  for (gssize at = 0; at <= end; at += block) {
    if (energy (dsp_signal_slice (played, at, at + block)) <= STRONG_SHARE * strongest)
      continue;
    g_autoptr (DspSpectra) now =
        dsp_spectra_at (played, heard, 0, &at, 1, (gsize) block, (gsize) block);
    if (good >= BAD_BLOCKS_IN_A_ROW &&
        agreement (now, history, dsp_signal_count (played, DRIFT_S)) < MIN_AGREEMENT) {
      if (++bad == BAD_BLOCKS_IN_A_ROW)
        return (double) at / played.rate_hz;
      continue;
    }
    for (gsize bin = 0; bin < now->n_bins; bin++)
      history[bin] = MEMORY * history[bin] + now->cross[bin];
    good++;
    bad = 0;
  }
  return NAN;
}

static gboolean
is_mostly_sound (DspSignal signal)
{
  gsize zeros = 0;
  for (gsize i = 0; i < signal.length; i++)
    zeros += signal.samples[i] == 0;
  return zeros * 10 < signal.length;
}

static gboolean
is_silent_frame (const EcallCapture *capture, guint n_channels, gsize frame)
{
  for (guint channel = 0; channel < n_channels; channel++) {
    if (frame < capture->channels[channel].length && capture->channels[channel].samples[frame] != 0)
      return FALSE;
  }
  return TRUE;
}

/* A unit may gate its output, but a microphone's own noise never stops. Exact zeros on all channels
 * in the midst of it are the sound server's. Returns their time, or NAN. */
static double
find_hole_s (const EcallCapture *capture, guint n_channels, DspSignal microphone)
{
  gssize edge = dsp_signal_count (microphone, HOLE_EDGE_S);
  for (gssize first = 0, end = 0; first < (gssize) microphone.length; first = ++end) {
    while (end < (gssize) microphone.length && is_silent_frame (capture, n_channels, (gsize) end))
      end++;
    if (end - first >= dsp_signal_count (microphone, MIN_HOLE_S) &&
        is_mostly_sound (dsp_signal_slice (microphone, first - edge, first)) &&
        is_mostly_sound (dsp_signal_slice (microphone, end, end + edge)))
      return (double) first / microphone.rate_hz;
  }
  return NAN;
}

static char *
check_holes (const EcallCapture *capture, GstEcallRig *rig)
{
  for (int role = ECALL_N_OUTPUTS; role < ECALL_N_ROLES; role++) {
    int channel = gst_ecall_rig_get_channel (rig, role);
    if (channel < 0 || ecall_role_is_electrical (role))
      continue;
    double hole_s = find_hole_s (
        capture, ecall_rig_count_card_channels (rig, FALSE), capture->channels[channel]);
    if (!isnan (hole_s))
      return g_strdup_printf ("The capture has a hole at %s s. Relieve the computer, or use longer "
                              "buffers.",
          ecall_fixed (hole_s, 1).text);
  }
  return NULL;
}

/* Finds @played on @channel. *@start is left as it is if it is not there. */
static char *
follow (const EcallCapture *capture, gsize length, DspSignal played, int channel,
    GstEcallRole monitor, gssize *start)
{
  const char *name = gst_ecall_role_get_name (monitor);
  DspSignal heard = capture->channels[channel];
  gssize spare =
      CLAMP ((gssize) heard.length - (gssize) length, 0, dsp_signal_count (heard, MAX_LAG_S));
  DspMatch match = dsp_lag_find (
      opening_of (played), heard, spare + dsp_signal_count (heard, AIR_PATH_S), DSP_NOT_WHITENED);
  gssize lag = lround (match.lag);
  GST_DEBUG ("%s has the stimulus %.1f ms late, with a correlation of %.2f", name,
      1000 * match.lag / heard.rate_hz, match.likeness);
  if (!(match.likeness > MIN_CORRELATION))
    return g_strdup_printf ("The stimulus is not on %s. Check its cable and channel with "
                            "\"gst-ecall check-rig\"; a slow bench needs a higher max-latency-ms.",
        name);

  *start = lag;
  double slip_s = find_slip_s (played, dsp_signal_slice (heard, lag, lag + (gssize) length));
  if (isnan (slip_s))
    return NULL;
  return g_strdup_printf (
      "By %s s, %s has lost step with the stimulus. Relieve the computer or use "
      "longer buffers; a slow bench needs a higher max-latency-ms.",
      ecall_fixed (slip_s, 1).text, name);
}

static gboolean
is_played (GstEcallRig *rig, const EcallPlayback *playback, GstEcallRole output)
{
  int channel = gst_ecall_rig_get_channel (rig, output);
  return channel >= 0 && playback->channels[channel].samples &&
      energy (playback->channels[channel]) != 0;
}

/* The card's output to find in the capture, or -1. A slip of the sound card is on all its channels,
 * so one will do: the cleanest, unless it sounds only near the end, as a closing probe does. */
static int
choose_output (const EcallCapture *capture, GstEcallRig *rig, const EcallPlayback *playback)
{
  static const GstEcallRole outputs[] = { GST_ECALL_ROLE_DOWNLINK, GST_ECALL_ROLE_MOUTH,
    GST_ECALL_ROLE_NOISE };
  int late = -1;
  for (gsize i = 0; i < G_N_ELEMENTS (outputs); i++) {
    int from = gst_ecall_rig_get_channel (rig, outputs[i]);
    int to = gst_ecall_rig_get_channel (rig, ecall_role_get_monitor (outputs[i]));
    if (to < 0 || !capture->channels[to].samples || ecall_rig_is_in_call (rig, outputs[i]) ||
        !is_played (rig, playback, outputs[i]))
      continue;
    if (find_onset (playback->channels[from]) < (gssize) playback->length * 3 / 4)
      return (int) outputs[i];
    late = late < 0 ? (int) outputs[i] : late;
  }
  return late;
}

/* Holds the card's @output, which was heard from @start on, against the call's downlink, and has
 * the next downlink make up for the difference. The noise may be later, by its filters and the air.
 */
static char *
check_skew (const EcallCapture *capture, GstEcallRig *rig, const EcallPlayback *playback,
    GstEcallRole output, gssize start)
{
  const double skew_s = (double) (start - capture->downlink_at) / gst_ecall_rig_get_rate (rig);
  const gboolean is_mouth = output == GST_ECALL_ROLE_MOUTH;
  const gboolean is_in_step = fabs (skew_s) <= MAX_SKEW_S + (is_mouth ? 0 : AIR_PATH_S);

  GST_DEBUG ("the card is %.1f ms after the downlink", 1000 * skew_s);
  if (is_mouth || !is_in_step)
    ecall_line_delay_cues (playback->line, skew_s);
  if (is_in_step || !is_played (rig, playback, GST_ECALL_ROLE_DOWNLINK))
    return NULL;
  return g_strdup_printf ("The %s and the downlink were %.0f ms out of step. The next recording "
                          "allows for that; if it recurs, relieve the computer.",
      gst_ecall_role_get_name (output), 1000 * fabs (skew_s));
}

void
ecall_capture_align (EcallCapture *capture, GstEcallRig *rig, const EcallPlayback *playback)
{
  int output = choose_output (capture, rig, playback);
  gssize start = -1;
  if (!capture->fault && output >= 0) {
    GstEcallRole monitor = ecall_role_get_monitor (output);
    capture->fault = follow (capture, playback->length,
        output == GST_ECALL_ROLE_NOISE && playback->noise.samples
            ? playback->noise
            : playback->channels[gst_ecall_rig_get_channel (rig, output)],
        gst_ecall_rig_get_channel (rig, monitor), monitor, &start);
    if (!capture->fault && playback->line)
      capture->fault = check_skew (capture, rig, playback, output, start);
  }
  if (playback->line && is_played (rig, playback, GST_ECALL_ROLE_DOWNLINK))
    start = capture->downlink_at;
  for (guint channel = 0; start >= 0 && channel < ECALL_MAX_CHANNELS; channel++) {
    if (capture->channels[channel].samples)
      capture->channels[channel] =
          dsp_signal_slice (capture->channels[channel], start, start + (gssize) playback->length);
  }
  if (!capture->fault)
    capture->fault = check_holes (capture, rig);
}
