/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tables and steps are as three open implementations agree on them; they are unverified against
 * the standard's own text. */
#include "sii.h"

#include "bands.h"
#include "level.h"

/* clang-format off */
static const struct {
  double importance;
  double normal_speech_db;
  double internal_noise_db;
  double eardrum_gain_db;
} bands[DSP_SII_BANDS] = {
  { 0.0083, 32.41, 0.6, 0 },       { 0.0095, 34.48, -1.7, 0.5 },    { 0.0150, 34.75, -3.9, 1.0 },
  { 0.0289, 33.98, -6.1, 1.4 },    { 0.0440, 34.59, -8.2, 1.5 },    { 0.0578, 34.27, -9.7, 1.8 },
  { 0.0653, 32.06, -10.8, 2.4 },   { 0.0711, 28.30, -11.9, 3.1 },   { 0.0818, 25.01, -12.5, 2.6 },
  { 0.0844, 23.00, -13.5, 3.0 },   { 0.0882, 20.15, -15.4, 6.1 },   { 0.0898, 17.32, -17.7, 12.0 },
  { 0.0868, 13.18, -21.2, 16.8 },  { 0.0844, 11.55, -24.2, 15.0 },  { 0.0771, 9.33, -25.9, 14.3 },
  { 0.0527, 5.31, -23.6, 10.7 },   { 0.0364, 2.59, -15.8, 6.4 },    { 0.0185, 1.13, -7.1, 1.8 },
};
/* clang-format on */

/* Speech masks itself this far below its level. */
#define SELF_MASKING_DB 24

static double
centre_hz (int band)
{
  return dsp_band_nominal_hz (band + DSP_SII_FIRST_BAND);
}

double
dsp_sii_bandwidth_db (int band)
{
  return 15.65 + band;
}

double
dsp_sii_eardrum_gain_db (int band)
{
  return bands[band].eardrum_gain_db;
}

/* The band's own noise, and the masking that spreads up from each band below. */
static double
masking_db (const DspSiiBands *speech, const DspSiiBands *noise, int band)
{
  double power = dsp_power (noise->db[band]);

  if (band == 0)
    return MAX (noise->db[0], speech->db[0] - SELF_MASKING_DB);
  for (int below = 0; below < band; below++) {
    const double masker_db = MAX (noise->db[below], speech->db[below] - SELF_MASKING_DB);
    const double db_per_octave = 0.6 * (masker_db + 10 * log10 (centre_hz (below)) - 6.353) - 80;

    power += dsp_power (
        masker_db + 3.32 * db_per_octave * log10 (0.89 * centre_hz (band) / centre_hz (below)));
  }
  return dsp_db (power);
}

double
dsp_sii (const DspSiiBands *speech, const DspSiiBands *noise, const DspSiiBands *threshold)
{
  double index = 0;

  for (int i = 0; i < DSP_SII_BANDS; i++) {
    const double disturbance_db =
        fmax (masking_db (speech, noise, i), bands[i].internal_noise_db + threshold->db[i]);
    const double undistorted = 1 - (speech->db[i] - bands[i].normal_speech_db - 10) / 160;
    const double audible = (speech->db[i] - disturbance_db + 15) / 30;

    index += bands[i].importance * CLAMP (undistorted, 0, 1) * CLAMP (audible, 0, 1);
  }
  return index;
}
