/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.6.2, 8.11.2: how much of the operator's speech can be heard in the car, as the SII. */
#include "conditions.h"
#include "intelligibility.h"
#include "pause.h"

#include <gst/dsp/level.h>
#include <gst/dsp/sii.h>
#include <gst/dsp/weighting.h>
#include <string.h>

/* Silence before and after a baseline's noise lies further below it than this. */
#define NOISE_RANGE_DB 30.0
/* The baseline's noise is the recording's if they agree so well in this range. */
#define SAME_NOISE_DB 3.0
#define SPEECH_RANGE ((DspRange){ 250, 4000 })
/* dsp_spectra_explained() fits a gain to each 8 Hz, and each fit explains a little by chance. */
#define FITTED_HZ 8.0

typedef struct {
  const P1140Channel *channel;
  const DspSpectra *path; /* from the downlink */
  const DspSpectra *coherent;
  const P1140Noise *pauses;
  double speech_s;
  P1140Noise baseline; /* with no spectrum if there is none */
  double baseline_top_hz;
  gboolean has_other_noise; /* than the baseline */
} Ear;

/* In dB SPL, as in the free field. */
typedef struct {
  DspSiiBands speech, noise;
  double index;
} Hearing;

static void
ear_clear (Ear *ear)
{
  g_clear_pointer (&ear->baseline.spectrum, dsp_spectra_free);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Ear, ear_clear)

/* By its points, since each plugin has its own copy of the curve. */
static gboolean
is_head_free_field (DspCurve curve)
{
  return curve.n_points == dsp_head_free_field.n_points &&
      memcmp (curve.points, dsp_head_free_field.points, curve.n_points * sizeof *curve.points) == 0;
}

static gboolean
gives_free_field (const P1140Input *input, const P1140Channel *ear)
{
  return input->settings.free_field || is_head_free_field (ear->equalisation);
}

/* What turns a band's level on the channel into dB SPL in the free field. 6.6 has the ears
 * diffuse-field equalised: P.58's curve leads from there to the eardrum, and the SII's own on. */
static double
free_field_gain_db (const P1140Input *input, const P1140Channel *ear, int band)
{
  const double hz = dsp_band_nominal_hz (band + DSP_SII_FIRST_BAND);
  const double gain_db = ear->scale_db + P1140_DBPA_IN_DBSPL - dsp_curve_db (ear->equalisation, hz);

  return gives_free_field (input, ear)
      ? gain_db
      : gain_db + dsp_curve_db (dsp_head_diffuse_field, hz) - dsp_sii_eardrum_gain_db (band);
}

static void
take_baseline (Ear *ear, const P1140Channel *noise, P1140Result *result)
{
  const DspScan *scan = p1140_scan (noise);
  const DspSpan span = dsp_scan_core (scan, dsp_scan_all (scan), NOISE_RANGE_DB);
  /* Whole blocks, since a length with a large prime factor transforms slowly. */
  const gssize length = (span.end - span.first) / (gssize) scan->block * (gssize) scan->block;

  ear->baseline = (P1140Noise){ dsp_spectra_whole (dsp_signal_slice (
                                    noise->signal, span.first, span.first + length)),
    .duration_s = p1140_span_s (noise, span), .swing_db = ear->pauses->swing_db };
  ear->baseline_top_hz = noise->bandwidth_hz;

  const double excess_db = dsp_db (p1140_noise_power (&ear->baseline, SPEECH_RANGE)) -
      dsp_db (p1140_noise_power (ear->pauses, SPEECH_RANGE));
  ear->has_other_noise = ear->pauses->spectrum && fabs (excess_db) > SAME_NOISE_DB;
  if (ear->has_other_noise)
    p1140_warn (result, "noise-differs",
        "The baseline's noise is %s than that in the pauses on %s, and the louder one counts. A "
        "unit that raises its volume in noise must be recorded in that noise.",
        excess_db > 0 ? "louder" : "softer", ear->channel->name);
}

/* What surely exceeds the noise. Under the noise that is little, and what a fixed path from the
 * downlink explains tells more. */
static double
speech_power (const Ear *ear, DspRange band, const P1140Noise *noise)
{
  const double all = dsp_spectra_sum (ear->path, ear->path->y, band);
  const double excess =
      all - p1140_noise_power (noise, band) - p1140_noise_doubt (noise, band, ear->speech_s);
  const double share = dsp_spectra_explained (ear->coherent, band);
  const double by_chance = (1 - share) / (FITTED_HZ * ear->speech_s);

  return fmax (fmax (excess, all * (share - by_chance)), 0);
}

static Hearing
hear (const P1140Input *input, const Ear *ear)
{
  const DspSiiBands normal_hearing = { { 0 } };
  DspSiiBands speech_per_hz, noise_per_hz;
  Hearing hearing;

  for (int i = 0; i < DSP_SII_BANDS; i++) {
    const DspRange band = dsp_third_octave (dsp_band_centre_hz (i + DSP_SII_FIRST_BAND));
    const double gain_db = free_field_gain_db (input, ear->channel, i);
    const gboolean baseline_serves = ear->baseline.spectrum && !ear->has_other_noise &&
        (band.high_hz <= ear->baseline_top_hz || !ear->pauses->spectrum);
    const P1140Noise *recorded = baseline_serves ? &ear->baseline : ear->pauses;
    const double noise =
        fmax (p1140_noise_power (&ear->baseline, band), p1140_noise_power (recorded, band));

    hearing.speech.db[i] = dsp_db (speech_power (ear, band, recorded)) + gain_db;
    hearing.noise.db[i] = dsp_db (noise) + gain_db;
    speech_per_hz.db[i] = hearing.speech.db[i] - dsp_sii_bandwidth_db (i);
    noise_per_hz.db[i] = hearing.noise.db[i] - dsp_sii_bandwidth_db (i);
  }
  hearing.index = dsp_sii (&speech_per_hz, &noise_per_hz, &normal_hearing);
  return hearing;
}

static gboolean
hear_ear (const P1140Input *input, P1140Slot slot, const DspAlignment *alignment, Hearing *hearing,
    P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input);
  const P1140Channel *channel = &input->recording.channels[slot];
  g_auto (Ear) ear = { channel, p1140_path_spectra (reference, channel, alignment, NULL),
    p1140_coherent_spectra (reference, channel, alignment, NULL),
    p1140_pause_noise (reference, channel, alignment, P1140_PAUSES_WHOLE),
    p1140_span_s (reference, p1140_shared_span (reference, channel, alignment)) };

  if (p1140_has_baseline (input))
    take_baseline (&ear, &input->baseline.channels[slot], result);
  else if (!ear.pauses->spectrum)
    return p1140_invalid (result, "no-baseline",
        "The speech has no pause that shows the noise. Record a second more, or give a recording "
        "of the noise alone as baseline-location.");
  *hearing = hear (input, &ear);
  return TRUE;
}

/* The ears lie so close that either one's delay serves both. */
static gboolean
find_delay (const P1140Input *input, DspAlignment *alignment, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *ear = p1140_measured (input);

  if (input->settings.fixed_delay_ms >= 0) {
    *alignment = (DspAlignment){ .lag_s = input->settings.fixed_delay_ms / 1000 };
    return TRUE;
  }
  if (!p1140_align (reference, ear).related)
    ear = &input->recording.channels[P1140_RIGHT_EAR];
  if (!p1140_align (reference, ear).related)
    return p1140_invalid (result, "unrelated",
        "The speech on %s cannot be found at either ear. Check the channel numbers and the call. "
        "To score speech that is this faint, set fixed-delay-ms.",
        reference->name);
  return p1140_require_aligned (reference, ear, alignment, result) &&
      p1140_require_lasting (reference, ear, alignment, result);
}

static gboolean
check_length (const P1140Input *input, const DspAlignment *alignment, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input);
  const DspSpan speech = p1140_extent (reference);
  const DspSpan shared = p1140_shared_span (reference, p1140_measured (input), alignment);
  const double heard_s = p1140_span_s (
      reference, (DspSpan){ MAX (speech.first, shared.first), MIN (speech.end, shared.end) });

  return heard_s >= P1140_SHORTEST_SPEECH_S ||
      p1140_invalid (result, "too-short",
          "Too short: the recording holds %.2f s of speech, and this test needs %g s or more. "
          "Record whole sentences.",
          MAX (heard_s, 0), P1140_SHORTEST_SPEECH_S);
}

static void
draw_levels (const char *name, const DspSiiBands *levels, P1140Result *result)
{
  P1140Curve *curve = p1140_add_curve (result, name, "Hz", "dB SPL");

  for (int i = 0; i < DSP_SII_BANDS; i++)
    p1140_curve_add (curve, dsp_band_nominal_hz (i + DSP_SII_FIRST_BAND),
        levels->db[i] > DSP_SILENCE_DB / 2 ? levels->db[i] : NAN, NAN, NAN);
}

static void
note_assumptions (const P1140Input *input, P1140Result *result)
{
  const P1140Channel *left = p1140_measured (input);
  const P1140Channel *right = &input->recording.channels[P1140_RIGHT_EAR];

  p1140_detail_text (result, "listener", "Normal hearing, with the better ear alone");
  p1140_detail_text (result, "ear-signals",
      gives_free_field (input, left)
          ? "Taken as free-field levels"
          : "Taken as diffuse-field equalised, and converted to the free "
            "field by way of the eardrum");
  if (!input->settings.free_field)
    p1140_note_equalisation (right, result);
  if (!left->calibrated || !right->calibrated)
    p1140_withhold (result, "uncalibrated",
        "The SII depends on the level, and the scale of %s is unknown. Set measured-scale-db to "
        "the dBPa of a signal with RMS 1.0.",
        (left->calibrated ? right : left)->name);
}

static void
analyse (const P1140Input *input, P1140Result *result)
{
  DspAlignment alignment = { FALSE };
  Hearing left = { .index = 0 }, right = { .index = 0 };

  if (!p1140_require_stimulus (input, P1140_SHORTEST_SPEECH_S, result) ||
      !find_delay (input, &alignment, result) || !check_length (input, &alignment, result) ||
      !hear_ear (input, P1140_MEASURED, &alignment, &left, result) ||
      !hear_ear (input, P1140_RIGHT_EAR, &alignment, &right, result))
    return;

  const Hearing *better = right.index > left.index ? &right : &left;
  p1140_set_index (result, better->index, "SII");
  p1140_detail (result, "sii", better->index);
  p1140_detail (result, "left-ear-sii", left.index);
  p1140_detail (result, "right-ear-sii", right.index);
  note_assumptions (input, result);
  p1140_detail (result, "delay-ms", 1000 * alignment.lag_s);
  p1140_check_level (
      input, P1140_REFERENCE, P1140_RECEIVE_LEVEL_DBM0, P1140_USUAL_PAUSE_FACTOR, result);
  draw_levels ("Speech at the better ear, in third octaves", &better->speech, result);
  draw_levels ("Noise", &better->noise, result);
}

const P1140Test p1140_test_receive_intelligibility = {
  .name = "receive",
  .title = "Receive intelligibility, no limit set",
  .clause = "8.6.2",
  .points = { P1140_POINT_DOWNLINK, P1140_POINT_LEFT_EAR, P1140_POINT_RIGHT_EAR },
  .flags = P1140_USES_BASELINE | P1140_BASELINE_UNSTIMULATED,
  .analyse = analyse,
};

const P1140Test p1140_test_receive_intelligibility_in_noise = {
  .name = "receive-in-noise",
  .title = "Receive intelligibility in noise, no limit set",
  .clause = "8.11.2",
  .points = { P1140_POINT_DOWNLINK, P1140_POINT_LEFT_EAR, P1140_POINT_RIGHT_EAR },
  .flags = P1140_USES_BASELINE | P1140_BASELINE_UNSTIMULATED,
  .analyse = analyse,
};
