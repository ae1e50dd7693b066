/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "voicing.h"

#include <gst/dsp/bands.h>
#include <gst/dsp/stream/gain.h>
#include <gst/dsp/weighting.h>
#include <gst/p1140/signals/stimulus.h>
#include <gst/p1140/sensitivity.h>

/* 8.3.1: the recommended ratings at the driver's seat. */
#define NOMINAL_SLR_DB 13.0
#define NOMINAL_RLR_DB (-3.0)
#define QUIET_DB 12.0
#define HISS_DB 18.0

#define POINTS_PER_BAND 16
#define NOISE_POINTS 200
/* The weightings leave nothing that counts below this range. */
#define WEIGHTED_RANGE ((DspRange){ 100, 20000 })

/* The tone of one direction. */
typedef struct {
  double high_pass_hz, high_pass_order;
  double low_pass_hz, low_pass_order;
  double presence_db; /* a shelf from 2 kHz up */
  guint rate_hz;
} VoicingTone;

static double
tone_gain (double frequency, gconstpointer data)
{
  const VoicingTone *tone = data;
  const double hz = frequency * tone->rate_hz;

  return dsp_db_to_gain (tone->presence_db / (1 + pow (2000 / hz, 2))) /
      sqrt ((1 + pow (tone->high_pass_hz / hz, 2 * tone->high_pass_order)) *
          (1 + pow (hz / tone->low_pass_hz, 2 * tone->low_pass_order)));
}

static VoicingTone
plain_tone (const IvsVoicing *voicing, double high_pass_hz, double presence_db)
{
  const double low_pass_hz = voicing->settings->band == P1140_BAND_WIDE ? 7400 : 3700;

  return (VoicingTone){ high_pass_hz, 2, low_pass_hz, 12, presence_db, voicing->unit_rate_hz };
}

static DspFir *
tone_filter (const VoicingTone *tone)
{
  return dsp_fir_new_linear_phase (tone_gain, tone, IVS_VOICING_DELAY_MS * tone->rate_hz / 1000);
}

/* The RMS gain over one band of P.79, through the air, @filter and both changes of rate, for pink
 * noise that is limited to @played as in 7.1. */
static double
band_gain (
    const IvsVoicing *voicing, const DspFir *filter, IvsAirPath air, DspRange played, int band)
{
  const DspRange range = dsp_third_octave (dsp_band_centre_hz (band));
  double power_in = 0, power_out = 0;

  for (int i = 0; i < POINTS_PER_BAND; i++) {
    const double hz = range.low_hz + (range.high_hz - range.low_hz) * (i + 0.5) / POINTS_PER_BAND;
    const double at_bench = hz / voicing->bench_rate_hz;
    const double density =
        1 / (hz * (1 + pow (played.low_hz / hz, 8)) * (1 + pow (hz / played.high_hz, 8)));

    power_in += density;
    if (2 * hz < voicing->unit_rate_hz)
      power_out += density *
          pow (cabs (dsp_fir_response (filter, hz / voicing->unit_rate_hz) *
                   dsp_fir_response (air.response, at_bench)) *
                  pow (dsp_rate_change_gain (voicing->rate_change, at_bench), 2),
              2);
  }
  return sqrt (power_out / power_in);
}

DspFir *
ivs_voicing_new_send (const IvsVoicing *voicing)
{
  const IvsSettings *settings = voicing->settings;
  const IvsAcoustics *air = voicing->acoustics;
  const double wanted_db = NOMINAL_SLR_DB - settings->send_gain_db + air->send_loss_db +
      (settings->fault == IVS_FAULT_QUIET ? QUIET_DB : 0);
  const gboolean wide = settings->band == P1140_BAND_WIDE;
  const P79Bands *weights = wide ? &p79_send_wideband : &p79_send_narrowband;
  VoicingTone tone = plain_tone (voicing, wide ? 120 : 200, 3);
  P79Bands sensitivity;

  if (settings->fault == IVS_FAULT_MUFFLED) {
    tone.low_pass_hz = 1200;
    tone.low_pass_order = 2;
    tone.presence_db = 0;
  }

  DspFir *filter = tone_filter (&tone);

  for (int band = 1; band <= P79_BANDS; band++)
    sensitivity.db[band - 1] = P1140_G711_SCALE_DBV +
        dsp_gain_to_db (
            band_gain (voicing, filter, air->mouth_to_microphone, (DspRange){ 0, INFINITY }, band));
  dsp_fir_scale (filter, dsp_db_to_gain (p79_rating_db (&sensitivity, weights) - wanted_db));
  return filter;
}

DspFir *
ivs_voicing_new_receive (const IvsVoicing *voicing)
{
  const IvsSettings *settings = voicing->settings;
  const IvsAcoustics *air = voicing->acoustics;
  const double wanted_db =
      NOMINAL_RLR_DB - settings->receive_gain_db - settings->volume_db + air->receive_loss_db;
  const VoicingTone tone = plain_tone (voicing, settings->fault == IVS_FAULT_TINNY ? 1400 : 220, 0);
  const DspRange played = p1140_receive_band (settings->band);
  DspFir *filter = tone_filter (&tone);
  P79Bands sensitivity;

  for (int band = 1; band <= P79_BANDS; band++)
    sensitivity.db[band - 1] = -P1140_G711_SCALE_DBV +
        dsp_gain_to_db (band_gain (voicing, filter, air->loudspeaker_to_left_ear, played, band) +
            band_gain (voicing, filter, air->loudspeaker_to_right_ear, played, band));
  dsp_fir_scale (filter, dsp_db_to_gain (p1140_rlr_db (&sensitivity) - wanted_db));
  return filter;
}

/* What a weighting and a change of rate, if there is one, leave of white noise at @rate_hz. */
static double
weighted_gain (DspWeighting weighting, DspRange range, guint rate_hz, const IvsVoicing *voicing)
{
  const double step_hz = (MIN (range.high_hz, rate_hz / 2.0) - range.low_hz) / NOISE_POINTS;
  double share = 0;

  for (int i = 0; i < NOISE_POINTS; i++) {
    const double hz = range.low_hz + (i + 0.5) * step_hz;
    const double gain =
        voicing ? dsp_rate_change_gain (voicing->rate_change, hz / voicing->bench_rate_hz) : 1;

    share += dsp_power (weighting (hz)) * gain * gain * step_hz / (rate_hz / 2.0);
  }
  return sqrt (share);
}

double
ivs_voicing_send_noise_rms (const IvsVoicing *voicing)
{
  const IvsSettings *settings = voicing->settings;
  const DspWeighting weighting =
      settings->band == P1140_BAND_WIDE ? dsp_weighting_a_db : dsp_weighting_psophometric_db;

  return dsp_db_to_gain (settings->send_noise_dbm0 + IVS_DBM0_DB) /
      weighted_gain (weighting, WEIGHTED_RANGE, voicing->unit_rate_hz, voicing);
}

double
ivs_voicing_receive_noise_rms (const IvsVoicing *voicing)
{
  const IvsSettings *settings = voicing->settings;

  return dsp_db_to_gain (
             settings->receive_noise_dbpa + (settings->fault == IVS_FAULT_HISS ? HISS_DB : 0)) /
      weighted_gain (dsp_weighting_a_db, WEIGHTED_RANGE, voicing->unit_rate_hz, voicing);
}

double
ivs_room_noise_rms (const IvsSettings *settings, guint rate_hz)
{
  return dsp_db_to_gain (settings->room_noise_dbpa) /
      weighted_gain (dsp_weighting_a_db, WEIGHTED_RANGE, rate_hz, NULL);
}
