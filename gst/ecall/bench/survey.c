/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "survey.h"

#include <gst/dsp/kernels.h>
#include <gst/dsp/stream/gain.h>
#include <gst/p1140/signals/stimulus.h>
#include <gst/p1140/signals/traffic.h>

/* The first and the last segment of a turn are looked for. They are short, so that drift does not
 * smear them. The noise loudspeakers may be many, and get one segment. */
#define SEGMENT_S 0.6
#define LONG_TURN_S 5.0
#define PAUSE_S 0.6
#define LONGEST_CALL_DELAY_S 0.55
#define MOST_DRIFT 0.005
/* Bursts keep a unit from taking the noise for background and suppressing it. */
#define BURST_S 0.25
#define BURST_GAP_S 0.1
#define UNCALIBRATED_DBFS (-45.0)
/* A sound this far below the loudest on its channel is crosstalk. */
#define CROSSTALK_DB 50.0

typedef struct {
  double start_s, duration_s;
  P1140Sound sound; /* the whole playback of this channel */
} Turn;

static double
level_dbfs (GstEcallRig *rig, GstEcallRole role)
{
  const double scale_db = ecall_probe_scale_db (rig, role);
  const double level_db =
      p1140_stimulus_clause_level_db (P1140_SIGNAL_PINK_NOISE, (P1140Output) role) +
      (role == GST_ECALL_ROLE_DOWNLINK ? P1140_DBM0_IN_DBV : 0);

  return isnan (scale_db) ? MIN (0, ecall_probe_ceiling_dbfs (rig, role)) + UNCALIBRATED_DBFS
                          : level_db - scale_db;
}

static Turn
make_turn (GstEcallRig *rig, GstEcallRole role, guint channel, double start_s)
{
  const guint rate_hz = gst_ecall_rig_get_rate (rig);
  const double duration_s = role == GST_ECALL_ROLE_NOISE ? SEGMENT_S : LONG_TURN_S;
  const Turn turn = { start_s, duration_s,
    p1140_sound_new (start_s + duration_s + PAUSE_S, rate_hz) };
  const P1140Sound place = p1140_sound_part (turn.sound, start_s, duration_s);
  g_auto (P1140Sound) noise = p1140_noise_new_pink (duration_s, rate_hz, channel);

  p1140_sound_normalise (noise);
  p1140_sound_scale (noise, dsp_db_to_gain (level_dbfs (rig, role)));
  for (int i = 0; i * (BURST_S + BURST_GAP_S) < duration_s; i++) {
    const P1140Sound burst = p1140_sound_part (place, i * (BURST_S + BURST_GAP_S), BURST_S);

    p1140_sound_fill (burst, p1140_sound_view (noise), burst.samples - place.samples);
    p1140_sound_fade_in (burst);
    p1140_sound_fade_out (burst);
  }
  return turn;
}

static void
plan_turns (GstEcallRig *rig, Turn *turns, EcallPlayback *playback)
{
  double start_s = ECALL_PROBE_SILENCE_S;

  for (GstEcallRole role = 0; role < ECALL_N_OUTPUTS; role++) {
    for (guint channel = 0; channel < ECALL_MAX_CHANNELS; channel++) {
      if (gst_ecall_rig_has_channel (rig, role, channel)) {
        turns[channel] = make_turn (rig, role, channel, start_s);
        playback->channels[channel] = p1140_sound_view (turns[channel].sound);
        start_s += turns[channel].duration_s + PAUSE_S;
      }
    }
  }
  playback->length = (gsize) ((start_s + PAUSE_S) * gst_ecall_rig_get_rate (rig));
}

static DspSignal
segment (const Turn *turn, double after_s)
{
  return p1140_sound_view (p1140_sound_part (turn->sound, turn->start_s + after_s, SEGMENT_S));
}

static EcallPath
find_path (const Turn *turn, DspSignal captured, double latency_s)
{
  const EcallArrival first = ecall_arrival_find (segment (turn, 0), captured,
      turn->start_s - PAUSE_S / 2, turn->start_s + latency_s + LONGEST_CALL_DELAY_S);
  const double later_s = turn->duration_s - SEGMENT_S, slack_s = MOST_DRIFT * later_s;
  EcallPath path = { first.is_heard, first.is_inverted, 1000 * (first.time_s - turn->start_s),
    first.level_dbfs, NAN };

  if (first.is_heard && later_s > 0) {
    const EcallArrival last = ecall_arrival_find (segment (turn, later_s), captured,
        first.time_s + later_s - slack_s, first.time_s + later_s + slack_s);

    if (last.is_heard && last.is_inverted == first.is_inverted)
      path.drift_ppm = 1e6 * ((last.time_s - first.time_s) / later_s - 1);
  }
  return path;
}

static EcallChannelState
find_state (DspSignal captured)
{
  const double power = dsp_mean_power (captured);

  if (!isfinite (power))
    return ECALL_CHANNEL_NOT_FINITE;
  if (power == 0)
    return ECALL_CHANNEL_SILENT;
  return ecall_probe_is_clipped (captured) ? ECALL_CHANNEL_CLIPPED : ECALL_CHANNEL_SOUND;
}

static void
survey_input (
    EcallSurvey *survey, const Turn *turns, guint input, DspSignal captured, double latency_s)
{
  double loudest_dbfs = DSP_SILENCE_DB;

  survey->inputs[input] = find_state (captured);
  survey->peak_dbfs[input] =
      dsp_gain_to_db (dsp_largest_magnitude (captured.samples, captured.length));
  for (guint output = 0; output < survey->n_outputs; output++) {
    EcallPath *path = &survey->paths[output][input];

    if (turns[output].sound.samples)
      *path = find_path (&turns[output], captured, latency_s);
    if (path->is_heard)
      loudest_dbfs = MAX (loudest_dbfs, path->level_dbfs);
  }
  for (guint output = 0; output < survey->n_outputs; output++)
    survey->paths[output][input].is_heard &=
        survey->paths[output][input].level_dbfs > loudest_dbfs - CROSSTALK_DB;
}

/* For the outputs from @first up to @end, which start together. */
static void
remove_latency (EcallSurvey *survey, guint first, guint end)
{
  double earliest_ms = G_MAXDOUBLE;

  for (guint output = first; output < end; output++)
    for (guint input = 0; input < survey->n_inputs; input++)
      if (survey->paths[output][input].is_heard)
        earliest_ms = MIN (earliest_ms, survey->paths[output][input].delay_ms);
  for (guint output = first; output < end; output++)
    for (guint input = 0; input < survey->n_inputs; input++)
      survey->paths[output][input].delay_ms -= earliest_ms;
}

EcallSurvey *
ecall_survey_make (EcallProbeRun *run, GError **error)
{
  GstEcallRig *rig = run->rig;
  const double latency_s = gst_ecall_rig_is_live (rig)
      ? gst_ecall_rig_get_number (rig, "rig", "max-latency-ms") / 1000
      : 0;
  Turn turns[ECALL_MAX_CHANNELS] = { 0 };
  EcallPlayback playback = { 0 };

  plan_turns (rig, turns, &playback);
  run->to_s = run->total_s = (double) playback.length / gst_ecall_rig_get_rate (rig) + latency_s;

  g_autoptr (EcallCapture) capture = ecall_probe_capture (run, &playback, error);
  EcallSurvey *survey = capture ? g_new0 (EcallSurvey, 1) : NULL;

  if (survey) {
    survey->n_outputs = gst_ecall_rig_get_playback_channels (rig);
    survey->n_inputs = gst_ecall_rig_get_capture_channels (rig);
    for (guint input = 0; input < survey->n_inputs; input++)
      survey_input (survey, turns, input, capture->channels[input], latency_s);

    const guint on_card = ecall_rig_count_card_channels (rig, TRUE);
    remove_latency (survey, 0, on_card);
    remove_latency (survey, on_card, survey->n_outputs);
  }
  for (guint channel = 0; channel < ECALL_MAX_CHANNELS; channel++)
    p1140_sound_clear (&turns[channel].sound);
  return survey;
}
