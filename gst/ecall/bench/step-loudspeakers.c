/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One loudspeaker's equalisation and level: the mouth (6.5, 6.8.1), or one for noise (6.2). */
#include "steps.h"

#include <gst/dsp/spectra.h>
#include <gst/dsp/stream/gain.h>
#include <gst/ecall/rig/sidefile.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/number.h>
#include <gst/p1140/signals/css.h>
#include <gst/p1140/signals/parameters.h>
#include <gst/p1140/signals/stimulus.h>
#include <gst/p1140/signals/traffic.h>

#include <string.h>

ECALL_DEBUG_CATEGORY ("ecallbench", "Playing, capturing and calibrating")

/* Third octaves from 100 Hz to 10 kHz, as far as the rate allows. */
#define MAX_BANDS 21
#define SPEECH_RANGE ((DspRange){ 100, 8000 })
#define BASS_RANGE ((DspRange){ 70, 140 })
#define NOISE_S 3.0
#define BURST_S 1.0
#define LEAST_SNR_DB 15.0

/* An output of unknown gain is approached from below. The last try is about as loud as a calibrated
 * mouth whose speech just fits under the ceiling. */
#define FIRST_TRY_BELOW_CEILING_DB 66
#define LAST_TRY_BELOW_CEILING_DB 30
#define TRY_STEP_DB 12
/* A subwoofer's scale is that of its bass, less this. */
#define MOST_BASS_DB 6

#define MAX_ROUNDS 8
#define GOOD_ERROR_DB 0.1
#define MOUTH_TOLERANCE_DB 0.5
#define NOISE_TOLERANCE_DB 3.0 /* 6.2 */

#define HFRP_CSS_PERIODS 12
#define MOST_HFRP_CHANGE_DB 8.0
/* The peaks of P.501's competing talker above its average. */
#define SPEECH_CREST_DB 27.0

/* A loudspeaker as far as it is known. */
typedef struct {
  const EcallStepRun *run;
  GstEcallRole output, monitor;
  double scale_db;
  EcallCurve response;
  const guint *channel; /* NULL for all of the output's */
} Loudspeaker;

/* The spectra of one play: as meant, as heard, and of the silence before it. */
typedef struct {
  DspSpectra *meant, *heard, *background;
  double meant_to_heard_db; /* turns the ratio of their powers into the error in level */
} LoudspeakerReading;

static void
reading_clear (LoudspeakerReading *reading)
{
  g_clear_pointer (&reading->meant, dsp_spectra_free);
  g_clear_pointer (&reading->heard, dsp_spectra_free);
  g_clear_pointer (&reading->background, dsp_spectra_free);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (LoudspeakerReading, reading_clear)

static DspSpectra *
analyse (DspSignal signal)
{
  return dsp_spectra_even (signal, DSP_NO_SIGNAL, 0, 0, dsp_fft_size (signal.rate_hz / 3));
}

static EcallCapture *
play (const Loudspeaker *speaker, P1140Sound sound, GError **error)
{
  EcallPlayback playback = { .length = sound.length };

  if (!speaker->channel)
    return ecall_probe_play (speaker->run->probe, speaker->output, sound, error);
  playback.channels[*speaker->channel] = p1140_sound_view (sound);
  return ecall_probe_capture (speaker->run->probe, &playback, error);
}

/* Plays @sound, whose RMS is 1, at what should be @level_dbpa. The whole capture holds the whole
 * response, so their energies can be compared without knowing the latency. */
static gboolean
read_loudspeaker (const Loudspeaker *speaker, P1140Sound sound, double level_dbpa,
    LoudspeakerReading *reading, GError **error)
{
  GstEcallRig *rig = speaker->run->probe->rig;
  g_auto (P1140Sound) played = p1140_sound_resample (p1140_sound_view (sound), sound.rate_hz);
  g_auto (P1140Sound) at_monitor = { 0 };

  p1140_sound_equalise (&played, ecall_curve_view (&speaker->response));
  p1140_sound_scale (played, dsp_db_to_gain (level_dbpa - speaker->scale_db));

  g_autoptr (EcallCapture) capture = play (speaker, played, error);

  if (!capture || !ecall_probe_hear (rig, capture, speaker->monitor, &at_monitor, error))
    return FALSE;

  const DspSignal heard = p1140_sound_view (at_monitor);

  *reading = (LoudspeakerReading){ analyse (p1140_sound_view (sound)), analyse (heard),
    analyse (dsp_signal_slice (heard, 0, dsp_signal_count (heard, 0.8 * ECALL_PROBE_SILENCE_S))),
    ecall_probe_scale_db (rig, speaker->monitor) - level_dbpa +
        dsp_db ((double) heard.length / sound.length) };
  return TRUE;
}

/* How much louder @range was than meant; NAN if the background hides it. */
static double
error_db (const LoudspeakerReading *reading, DspRange range)
{
  const double heard = dsp_spectra_sum (reading->heard, reading->heard->x, range);
  const double background = dsp_spectra_sum (reading->background, reading->background->x, range);

  if (heard <= dsp_power (LEAST_SNR_DB) * background)
    return NAN;
  return dsp_db (
             (heard - background) / dsp_spectra_sum (reading->meant, reading->meant->x, range)) +
      reading->meant_to_heard_db;
}

static gboolean
refuse_unheard (const Loudspeaker *speaker, GError **error)
{
  g_autofree char *name = speaker->channel
      ? g_strdup_printf ("noise loudspeaker on channel %u", *speaker->channel)
      : g_strdup (gst_ecall_role_get_name (speaker->output));

  return ECALL_PROBE_FAIL (error,
      "%s does not hear the %s above the background. Check the amplifier and the microphone's "
      "place, and the cables with gst-ecall check-rig.",
      gst_ecall_role_get_name (speaker->monitor), name);
}

static gboolean
find_rough_scale (Loudspeaker *speaker, P1140Sound noise, GError **error)
{
  const double ceiling_dbfs = ecall_probe_ceiling_dbfs (speaker->run->probe->rig, speaker->output);

  for (int below_db = FIRST_TRY_BELOW_CEILING_DB; below_db >= LAST_TRY_BELOW_CEILING_DB;
       below_db -= TRY_STEP_DB) {
    g_auto (LoudspeakerReading) reading = { 0 };

    /* While the scale is 0, a level in dBPa is one in dBFS. */
    if (!read_loudspeaker (speaker, noise, ceiling_dbfs - below_db, &reading, error))
      return FALSE;

    /* One of several loudspeakers may have only bass. */
    const double scale_db = fmax (error_db (&reading, SPEECH_RANGE),
        speaker->channel ? error_db (&reading, BASS_RANGE) - MOST_BASS_DB : NAN);

    if (!isnan (scale_db)) {
      speaker->scale_db = scale_db;
      return TRUE;
    }
  }
  return refuse_unheard (speaker, error);
}

gboolean
ecall_step_find_noise_scale (
    const EcallStepRun *run, guint channel, double *scale_db, GError **error)
{
  const guint rate_hz = gst_ecall_rig_get_rate (run->probe->rig);
  g_auto (P1140Sound) noise =
      ecall_probe_sound_new (p1140_noise_new_pink (BURST_S, rate_hz, 1), BURST_S);
  Loudspeaker speaker = { run, GST_ECALL_ROLE_NOISE, GST_ECALL_ROLE_CABIN_MIC,
    .channel = &channel };
  const gboolean is_heard = find_rough_scale (&speaker, noise, error);

  *scale_db = speaker.scale_db;
  return is_heard;
}

static gboolean
read_band_errors (const Loudspeaker *speaker, P1140Sound noise, double *errors_db, GError **error)
{
  const double level_dbpa =
      p1140_stimulus_clause_level_db (P1140_SIGNAL_PINK_NOISE, (P1140Output) speaker->output);
  g_auto (LoudspeakerReading) reading = { 0 };

  if (!read_loudspeaker (speaker, noise, level_dbpa, &reading, error))
    return FALSE;
  for (gsize i = 0; i < speaker->response.n_points; i++) {
    errors_db[i] = error_db (&reading, dsp_third_octave (speaker->response.points[i].hz));
    if (isnan (errors_db[i]))
      return ECALL_PROBE_FAIL (error,
          "At %.0f Hz the %s is less than %.0f dB above the background. Make the room quieter, and "
          "check that the loudspeaker reaches that frequency.",
          dsp_band_nominal_hz ((int) i + 1), gst_ecall_role_get_name (speaker->output),
          LEAST_SNR_DB);
  }
  return TRUE;
}

/* The mean error goes into the scale, so that the response stays about 0 dB. */
static gboolean
correct (Loudspeaker *speaker, const double *errors_db, GError **error)
{
  double mean_db = 0;

  for (gsize i = 0; i < speaker->response.n_points; i++)
    mean_db += errors_db[i] / speaker->response.n_points;
  speaker->scale_db += mean_db;
  for (gsize i = 0; i < speaker->response.n_points; i++) {
    speaker->response.points[i].db += errors_db[i] - mean_db;
    if (fabs (speaker->response.points[i].db) > ECALL_STEP_MOST_CORRECTION_DB)
      return ECALL_PROBE_FAIL (error,
          "At %.0f Hz the %s is more than %.0f dB from flat, too far to equalise safely. Check the "
          "loudspeaker and the microphone's place.",
          dsp_band_nominal_hz ((int) i + 1), gst_ecall_role_get_name (speaker->output),
          ECALL_STEP_MOST_CORRECTION_DB);
  }
  return TRUE;
}

/* It ends on a measurement, so @worst_db is what the stored curve was seen to leave. */
static gboolean
equalise (Loudspeaker *speaker, P1140Sound noise, double *worst_db, GError **error)
{
  for (int round = 1;; round++) {
    double errors_db[MAX_BANDS] = { 0 };

    if (!read_band_errors (speaker, noise, errors_db, error))
      return FALSE;
    *worst_db = 0;
    for (gsize i = 0; i < MAX_BANDS; i++)
      *worst_db = MAX (*worst_db, fabs (errors_db[i]));
    GST_DEBUG ("round %d leaves %s up to %.2f dB from flat", round,
        gst_ecall_role_get_name (speaker->output), *worst_db);
    if (*worst_db <= GOOD_ERROR_DB || round == MAX_ROUNDS)
      return TRUE;
    if (!correct (speaker, errors_db, error))
      return FALSE;
  }
}

gboolean
ecall_step_save_curve (
    const EcallStepRun *run, const char *section, const EcallCurve *curve, GError **error)
{
  g_autofree char *name = ecall_rig_name_side_file (run->probe->rig, section, ".txt");
  g_autofree char *path = ecall_side_file_find (name, gst_ecall_rig_get_path (run->probe->rig));

  return ecall_curve_save (curve, "The response that gst-ecall calibrate measured", path, error) &&
      ecall_step_set (run, section, "equalisation", name, error);
}

static void
warn_of_headroom (const Loudspeaker *speaker)
{
  const double excess_db = P1140_SEND_LEVEL_DBPA + SPEECH_CREST_DB - speaker->scale_db -
      ecall_probe_ceiling_dbfs (speaker->run->probe->rig, speaker->output);

  if (speaker->output == GST_ECALL_ROLE_MOUTH && excess_db > 0)
    ecall_work_notice (speaker->run->probe->work,
        "Speech may pass the ceiling by %.0f dB, and would then be refused. Turn the mouth's "
        "amplifier up by that much and calibrate it again.",
        ceil (excess_db));
}

gboolean
ecall_step_check_scale (const EcallStepRun *run, GstEcallRole input, GError **error)
{
  return !isnan (ecall_probe_scale_db (run->probe->rig, input)) ||
      ECALL_PROBE_FAIL (
          error, "%s has no scale-db yet. Calibrate it first.", gst_ecall_role_get_name (input));
}

gboolean
ecall_step_loudspeaker (const EcallStepRun *run, GstEcallRole role, GError **error)
{
  const guint rate_hz = gst_ecall_rig_get_rate (run->probe->rig);
  const char *name = gst_ecall_role_get_name (role);
  const double tolerance_db =
      role == GST_ECALL_ROLE_MOUTH ? MOUTH_TOLERANCE_DB : NOISE_TOLERANCE_DB;
  g_auto (P1140Sound) noise =
      ecall_probe_sound_new (p1140_noise_new_pink (NOISE_S, rate_hz, 1), NOISE_S);
  DspPoint points[MAX_BANDS];
  Loudspeaker speaker = { run, role, ecall_role_get_monitor (role), 0, { points, 0 } };
  double worst_db = 0;

  for (int band = 1; band <= MAX_BANDS && dsp_band_centre_hz (band) < 0.45 * rate_hz; band++)
    points[speaker.response.n_points++] = (DspPoint){ dsp_band_centre_hz (band), 0 };
  if (!ecall_step_check_scale (run, speaker.monitor, error) ||
      !find_rough_scale (&speaker, noise, error) || !equalise (&speaker, noise, &worst_db, error))
    return FALSE;
  if (worst_db > tolerance_db)
    return ECALL_PROBE_FAIL (error,
        "The %s stays %s dB from flat, and %s dB are allowed. Check that nothing moves, rattles or "
        "overloads.",
        name, ecall_fixed (worst_db, 2).text, ecall_fixed (tolerance_db, 1).text);
  warn_of_headroom (&speaker);
  return ecall_step_save_curve (run, name, &speaker.response, error) &&
      ecall_step_set_number (run, name, "scale-db", speaker.scale_db, error) &&
      ecall_step_note (run, name, error, "equalised on %s within %s dB from 100 to %.0f Hz%s",
          gst_ecall_role_get_name (speaker.monitor), ecall_fixed (worst_db, 2).text,
          dsp_band_nominal_hz ((int) speaker.response.n_points),
          role == GST_ECALL_ROLE_MOUTH ? "; level not set at the HFRP" : "");
}

static gboolean
read_hfrp_error (const Loudspeaker *speaker, double *hfrp_error_db, GError **error)
{
  const guint rate_hz = gst_ecall_rig_get_rate (speaker->run->probe->rig);
  g_auto (P1140Sound) css = ecall_probe_sound_new (
      p1140_css_new (P1140_CSS_PN_S, rate_hz), HFRP_CSS_PERIODS * P1140_CSS_PERIOD_S);
  g_auto (LoudspeakerReading) reading = { 0 };

  if (!read_loudspeaker (speaker, css, P1140_SEND_LEVEL_DBPA, &reading, error))
    return FALSE;
  *hfrp_error_db =
      error_db (&reading, SPEECH_RANGE) + P1140_SEND_LEVEL_DBPA - P1140_HFRP_LEVEL_DBPA;
  if (isnan (*hfrp_error_db))
    return refuse_unheard (speaker, error);
  return fabs (*hfrp_error_db) <= MOST_HFRP_CHANGE_DB ||
      ECALL_PROBE_FAIL (error,
          "The mrp microphone reads %s dBPa, where about %s dBPa are expected. Check that it "
          "stands at the HFRP, and calibrate the mouth first.",
          ecall_fixed (P1140_HFRP_LEVEL_DBPA + *hfrp_error_db, 1).text,
          ecall_fixed (P1140_HFRP_LEVEL_DBPA, 1).text);
}

/* 6.5: the mouth's gain alone changes, until its nominal level gives -25.7 dBPa at the HFRP. */
gboolean
ecall_step_hfrp (const EcallStepRun *run, GstEcallRole role, GError **error)
{
  GstEcallRig *rig = run->probe->rig;
  const char *name = gst_ecall_role_get_name (role);
  const char *path = gst_ecall_rig_get_equalisation (rig, role);
  const gboolean has_curve = path && !g_str_equal (path, "none");
  g_autoptr (EcallCurve) curve =
      has_curve ? ecall_curve_load (path, error) : g_new0 (EcallCurve, 1);
  double change_db = 0;

  if (!curve)
    return FALSE;

  Loudspeaker speaker = { run, role, ecall_role_get_monitor (role),
    ecall_probe_scale_db (rig, role), *curve };

  if (isnan (speaker.scale_db))
    return ECALL_PROBE_FAIL (error, "The mouth has no scale-db yet. Calibrate it first.");
  if (!ecall_step_check_scale (run, speaker.monitor, error) ||
      !read_hfrp_error (&speaker, &change_db, error))
    return FALSE;
  speaker.scale_db += change_db;
  warn_of_headroom (&speaker);

  const char *noted = gst_ecall_rig_get_value (rig, name, "calibration");
  g_autofree char *earlier = g_strdup (noted ? noted : "");

  earlier[strcspn (earlier, ";")] = '\0';
  return ecall_step_set_number (run, name, "scale-db", speaker.scale_db, error) &&
      ecall_step_note (run, name, error, "%s; level set to %s dBPa at the HFRP",
          *earlier ? earlier : "equalisation as given",
          ecall_fixed (P1140_HFRP_LEVEL_DBPA, 1).text);
}
