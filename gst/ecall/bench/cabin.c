/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "cabin.h"

#include "arrival.h"

#include <gst/dsp/lag.h>
#include <gst/dsp/stream/gain.h>
#include <gst/dsp/sweep.h>
#include <gst/ecall/util/debug.h>
#include <gst/p1140/equaliser.h>
#include <gst/p1140/signals/traffic.h>

ECALL_DEBUG_CATEGORY ("ecallbench", "Playing, capturing and calibrating")

/* A device's latency differs from one playback to the next, so all sweeps are in one. The same
 * burst of noise, from all loudspeakers, opens and closes it: the first gives the latency, and the
 * two the clocks' drift. */
#define BURST_S 0.6
#define PAUSE_S 0.4
#define TURN_S (DSP_SWEEP_S + PAUSE_S)
#define FIRST_TURN_S (ECALL_PROBE_SILENCE_S + BURST_S + PAUSE_S)
#define LEVEL_DBPA (-20.0)
#define BURST_CREST_DB 14.0
#define MOST_DRIFT 300e-6
#define LEAST_LIKENESS 0.7

/* Against the first microphone. No place in a car is that much quieter than another. */
#define DEAF_DB (-25.0)
/* A loudspeaker's midrange against its bass; a car adds some 12 dB of bass to any. */
#define SUBWOOFER_DB (-30.0)
#define SAME_LIKENESS 0.98

void
ecall_pressures_set (EcallPressures *pressures, guint microphone, P1140Sound sound)
{
  pressures->sounds[microphone] = sound;
  pressures->signals[microphone] = p1140_sound_view (sound);
}

void
ecall_pressures_clear (EcallPressures *pressures)
{
  for (guint k = 0; k < P1140_MAX_MICROPHONES; k++)
    p1140_sound_clear (&pressures->sounds[k]);
}

gboolean
ecall_cabin_listen (const EcallStepRun *run, const EcallNoiseField *field,
    const EcallPlayback *playback, EcallPressures *heard, GError **error)
{
  GstEcallRig *rig = run->probe->rig;
  g_autoptr (EcallCapture) capture = ecall_probe_capture (run->probe, playback, error);

  for (guint k = 0; capture && k < field->n_microphones; k++) {
    const GstEcallRole role = ecall_role_cabin_mic (k);

    if (!ecall_probe_hear (rig, capture, role, &heard->sounds[k], error))
      return FALSE;
    p1140_sound_scale (heard->sounds[k], dsp_db_to_gain (ecall_probe_scale_db (rig, role)));
    heard->signals[k] = p1140_sound_view (heard->sounds[k]);
  }
  return capture != NULL;
}

/* One playback of all the sweeps. */
typedef struct {
  const EcallNoiseField *field;
  double gains[ECALL_MAX_CHANNELS]; /* on each loudspeaker's sweep */
  P1140Sound burst;
  double start_s; /* of the playback, in the capture */
  double drift;
  EcallPressures heard;
} Sweeps;

static void
sweeps_clear (Sweeps *sweeps)
{
  p1140_sound_clear (&sweeps->burst);
  ecall_pressures_clear (&sweeps->heard);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Sweeps, sweeps_clear)

static double
turn_start_s (guint loudspeaker)
{
  return FIRST_TURN_S + loudspeaker * TURN_S;
}

static void
place (P1140Sound track, double start_s, DspSignal signal, double gain)
{
  const P1140Sound part = p1140_sound_part (track, start_s, dsp_signal_duration_s (signal));

  p1140_sound_fill (part, signal, 0);
  p1140_sound_scale (part, gain);
}

static gboolean
play_sweeps (const EcallStepRun *run, Sweeps *sweeps, GError **error)
{
  GstEcallRig *rig = run->probe->rig;
  const EcallNoiseField *field = sweeps->field;
  const guint rate_hz = gst_ecall_rig_get_rate (rig);
  const double ceiling_dbfs = ecall_probe_ceiling_dbfs (rig, GST_ECALL_ROLE_NOISE);
  const double closing_s = turn_start_s (field->n_loudspeakers);
  g_autoptr (DspSweep) sweep = dsp_sweep_new (rate_hz, 0);
  g_autoptr (GPtrArray) memory = g_ptr_array_new_with_free_func (g_free);
  EcallPlayback playback = { 0 };

  sweeps->burst = p1140_noise_new_pink (BURST_S, rate_hz, 1);
  sweeps->burst.length = (gsize) (BURST_S * rate_hz);
  p1140_sound_scale (sweeps->burst, 1 / p1140_sound_peak (sweeps->burst));
  for (guint k = 0; k < field->n_loudspeakers; k++) {
    const P1140Sound track = p1140_sound_new (closing_s + BURST_S + 2 * PAUSE_S, rate_hz);
    double scale_db;

    g_ptr_array_add (memory, track.samples);
    if (!ecall_step_find_noise_scale (run, field->channels[k], &scale_db, error))
      return FALSE;
    sweeps->gains[k] = dsp_db_to_gain (MIN (LEVEL_DBPA + 3 - scale_db, ceiling_dbfs));
    place (track, turn_start_s (k), dsp_sweep_get_signal (sweep), sweeps->gains[k]);

    const double gain = dsp_db_to_gain (MIN (
        LEVEL_DBPA + BURST_CREST_DB - dsp_db (field->n_loudspeakers) - scale_db, ceiling_dbfs));

    place (track, ECALL_PROBE_SILENCE_S, p1140_sound_view (sweeps->burst), gain);
    place (track, closing_s, p1140_sound_view (sweeps->burst), gain);
    playback.channels[field->channels[k]] = p1140_sound_view (track);
    playback.length = track.length;
  }
  return ecall_cabin_listen (run, field, &playback, &sweeps->heard, error);
}

static gboolean
find_timing (Sweeps *sweeps, GError **error)
{
  const DspSignal heard = sweeps->heard.signals[0];
  const double apart_s = turn_start_s (sweeps->field->n_loudspeakers) - ECALL_PROBE_SILENCE_S;
  const EcallArrival opening = ecall_arrival_find (p1140_sound_view (sweeps->burst), heard, 0,
      dsp_signal_duration_s (heard) - apart_s - BURST_S);

  if (!opening.is_heard)
    return ECALL_PROBE_FAIL (error,
        "The sweeps of the noise loudspeakers are not in the capture. A slow bench needs a higher "
        "max-latency-ms.");

  const gssize first = dsp_signal_count (heard, opening.time_s);
  const gssize apart = dsp_signal_count (heard, apart_s);
  const gssize slack = dsp_signal_count (heard, MOST_DRIFT * apart_s);
  const DspMatch closing =
      dsp_lag_find (dsp_signal_slice (heard, first, first + (gssize) sweeps->burst.length),
          dsp_signal_slice (heard, first + apart - slack, G_MAXSSIZE), 2 * slack, DSP_NOT_WHITENED);

  sweeps->drift = (closing.lag - (double) slack) / (double) apart;
  sweeps->start_s = opening.time_s - ECALL_PROBE_SILENCE_S * (1 + sweeps->drift);
  GST_DEBUG ("the sweeps are %.1f ms late, drift by %.2f ppm, and end with a likeness of %.3f",
      1000 * sweeps->start_s, 1e6 * sweeps->drift, closing.likeness);
  return (closing.likeness > LEAST_LIKENESS && !closing.is_inverted && closing.lag > 0 &&
             closing.lag < 2 * (double) slack) ||
      ECALL_PROBE_FAIL (error,
          "The cabin did not sound the same after the sweeps as before them. Keep it still and "
          "quiet, and check that the sound card loses no samples.");
}

static DspResponseMatrix *
find_responses (const Sweeps *sweeps)
{
  const EcallNoiseField *field = sweeps->field;
  const guint rate_hz = sweeps->burst.rate_hz;
  const gsize size = p1140_equaliser_size (rate_hz);
  g_autoptr (DspSweep) sweep = dsp_sweep_new (rate_hz, sweeps->drift);
  DspResponseMatrix *cabin =
      dsp_response_matrix_new (field->n_microphones, field->n_loudspeakers, size, rate_hz);

  for (guint k = 0; k < field->n_loudspeakers; k++) {
    const double start =
        sweeps->start_s * rate_hz + round (turn_start_s (k) * rate_hz) * (1 + sweeps->drift);

    for (guint microphone = 0; microphone < field->n_microphones; microphone++) {
      float complex *path = dsp_response_matrix_path (cabin, microphone, k);

      dsp_sweep_find_response (sweep, sweeps->heard.signals[microphone], start, path, size);
      for (gsize bin = 0; bin < cabin->n_bins; bin++)
        path[bin] /= (float) sweeps->gains[k];
    }
  }
  return cabin;
}

static gboolean
check_microphones (const DspResponseMatrix *cabin, GError **error)
{
  for (guint microphone = 1; microphone < cabin->n_outputs; microphone++) {
    double below_db = 0;

    for (guint k = 0; k < cabin->n_inputs; k++)
      below_db += (dsp_db (p1140_cabin_gain (cabin, microphone, k, P1140_MIDRANGE)) -
                      dsp_db (p1140_cabin_gain (cabin, 0, k, P1140_MIDRANGE))) /
          cabin->n_inputs;
    if (below_db < DEAF_DB)
      return ECALL_PROBE_FAIL (error,
          "%s hears the noise loudspeakers over %.0f dB fainter than cabin-mic does. Check its "
          "cable, its power and its scale-db.",
          gst_ecall_role_get_name (ecall_role_cabin_mic (microphone)), -DEAF_DB);
  }
  return TRUE;
}

static gboolean
find_subwoofer (
    const EcallStepRun *run, const DspResponseMatrix *cabin, EcallNoiseField *field, GError **error)
{
  for (guint k = 0; k < field->n_loudspeakers; k++) {
    const double tilt_db = dsp_db (p1140_cabin_gain (cabin, 0, k, (DspRange){ 500, 3500 })) -
        dsp_db (p1140_cabin_gain (cabin, 0, k, P1140_SUBWOOFER_RANGE));

    if ((int) k == field->subwoofer || tilt_db > SUBWOOFER_DB)
      continue;
    if (field->subwoofer != P1140_NO_SUBWOOFER)
      return ECALL_PROBE_FAIL (error,
          "The noise loudspeaker on channel %u plays only bass, and channel %u is the subwoofer. "
          "Check their cables, and subwoofer= in [noise]. Several subwoofers share one channel.",
          field->channels[k], field->channels[field->subwoofer]);
    field->subwoofer = (int) k;
    ecall_work_notice (run->probe->work,
        "The noise loudspeaker on channel %u plays only bass, so it is taken as the subwoofer.",
        field->channels[k]);
  }
  return TRUE;
}

/* 1 for two loudspeakers whose paths differ in gain alone. */
static double
likeness (const DspResponseMatrix *cabin, guint first, guint second)
{
  const gsize end = dsp_response_matrix_bin (cabin, P1140_MIDRANGE.high_hz);
  double cross = 0, first_power = 0, second_power = 0;

  for (guint microphone = 0; microphone < cabin->n_outputs; microphone++) {
    const float complex *a = dsp_response_matrix_path (cabin, microphone, first);
    const float complex *b = dsp_response_matrix_path (cabin, microphone, second);

    for (gsize bin = dsp_response_matrix_bin (cabin, P1140_MIDRANGE.low_hz); bin < end; bin++) {
      cross += crealf (a[bin] * conjf (b[bin]));
      first_power += crealf (a[bin] * conjf (a[bin]));
      second_power += crealf (b[bin] * conjf (b[bin]));
    }
  }
  return fabs (cross) / sqrt (first_power * second_power);
}

static void
warn_of_twins (
    const EcallStepRun *run, const DspResponseMatrix *cabin, const EcallNoiseField *field)
{
  for (guint second = 1; second < field->n_loudspeakers; second++) {
    guint first = 0;

    while (first < second && likeness (cabin, first, second) < SAME_LIKENESS)
      first++;
    if (first < second)
      ecall_work_notice (run->probe->work,
          "Channels %u and %u seem to feed the same noise loudspeaker. Check their cables.",
          field->channels[first], field->channels[second]);
  }
}

DspResponseMatrix *
ecall_cabin_measure (const EcallStepRun *run, EcallNoiseField *field, GError **error)
{
  g_auto (Sweeps) sweeps = { field };

  if (!play_sweeps (run, &sweeps, error) || !find_timing (&sweeps, error))
    return NULL;

  g_autoptr (DspResponseMatrix) cabin = find_responses (&sweeps);

  if (!check_microphones (cabin, error) || !find_subwoofer (run, cabin, field, error))
    return NULL;
  warn_of_twins (run, cabin, field);
  return g_steal_pointer (&cabin);
}
