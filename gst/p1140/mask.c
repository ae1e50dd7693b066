/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.5: frequency responses against their floating masks. */
#include "sensitivity.h"

/* The narrowband masks end their lower limit here, between two bands. */
#define CORNER_HZ 3100.0
#define BAND_BELOW_CORNER 15
/* Noise that moves the margin by less than this is left in it, as any analyser would. */
#define NEGLIGIBLE_DB 0.3

typedef struct {
  DspCurve upper;
  DspCurve lower;
} Mask;

/* clang-format off */
/* Table 8-1 */
static const DspPoint narrow_send_upper[] = {
  { 200, 4 }, { 1000, 4 }, { 1300, 6 }, { 1600, 7 }, { 2000, 8 }, { 3100, 8 }, { 4000, 4 } };
static const DspPoint narrow_send_lower[] = {
  { 400, -INFINITY }, { 500, -8 }, { 630, -7 }, { 800, -6 }, { 1000, -4 }, { 3100, -4 },
  { 4000, -INFINITY } };
/* Table 8-2 */
static const DspPoint narrow_receive_upper[] = {
  { 200, 6 }, { 1000, 6 }, { 1500, 9 }, { 3100, 9 }, { 4000, 6 } };
static const DspPoint narrow_receive_lower[] = {
  { 315, -INFINITY }, { 400, -9 }, { 630, -6 }, { 3100, -6 }, { 4000, -INFINITY } };
/* Table 9-1 */
static const DspPoint wide_send_upper[] = { { 100, 4 }, { 1000, 4 }, { 6300, 9 }, { 8000, 9 } };
static const DspPoint wide_send_lower[] = {
  { 100, -INFINITY }, { 200, -10 }, { 300, -4 }, { 5000, -4 }, { 6300, -7 }, { 8000, -INFINITY } };
/* Table 9-2 */
static const DspPoint wide_receive_upper[] = { { 125, 6 }, { 8000, 6 } };
static const DspPoint wide_receive_lower[] = {
  { 315, -INFINITY }, { 400, -9 }, { 630, -6 }, { 6300, -6 }, { 8000, -INFINITY } };
/* clang-format on */

static const Mask send_masks[] = {
  [P1140_BAND_NARROW] = { DSP_CURVE (narrow_send_upper), DSP_CURVE (narrow_send_lower) },
  [P1140_BAND_WIDE] = { DSP_CURVE (wide_send_upper), DSP_CURVE (wide_send_lower) },
};

static const Mask receive_masks[] = {
  [P1140_BAND_NARROW] = { DSP_CURVE (narrow_receive_upper), DSP_CURVE (narrow_receive_lower) },
  [P1140_BAND_WIDE] = { DSP_CURVE (wide_receive_upper), DSP_CURVE (wide_receive_lower) },
};

static double
top_hz (const Mask *mask)
{
  return mask->upper.points[mask->upper.n_points - 1].hz;
}

static double
upper_db (const Mask *mask, double hz)
{
  return hz < mask->upper.points[0].hz ? INFINITY : dsp_curve_db (mask->upper, hz);
}

typedef struct {
  double room_db;
  double hz;
} Closest;

static void
approach (Closest *closest, double room_db, double hz)
{
  if (room_db < closest->room_db)
    *closest = (Closest){ room_db, hz };
}

typedef struct {
  Closest upper;
  Closest lower;
} MaskFit;

static int
count_bands (const Mask *mask)
{
  int count = 0;

  while (count < P79_BANDS && dsp_band_nominal_hz (count + 1) <= top_hz (mask))
    count++;
  return count;
}

/* Holds @high against the upper limit and @low against the lower one. At the nominal frequencies:
 * the exact centres miss the masks' corners. */
static MaskFit
fit_mask (const Mask *mask, const P79Bands *high, const P79Bands *low)
{
  MaskFit fit = { { INFINITY }, { INFINITY } };

  for (int i = 0; i < count_bands (mask); i++) {
    const double hz = dsp_band_nominal_hz (i + 1);
    approach (&fit.upper, upper_db (mask, hz) - high->db[i], hz);
    approach (&fit.lower, low->db[i] - dsp_curve_db (mask->lower, hz), hz);
  }
  return fit;
}

/* The best fit leaves the same room on both sides. */
static double
room_db (MaskFit fit)
{
  return (fit.lower.room_db + fit.upper.room_db) / 2;
}

static gboolean
check_stimulus (
    const P1140Input *input, const Mask *mask, const P79Bands *bands, P1140Result *result)
{
  for (int i = 0; i < count_bands (mask); i++) {
    const double hz = dsp_band_nominal_hz (i + 1);
    if (isnan (bands->db[i]) && isfinite (dsp_curve_db (mask->lower, hz)))
      return p1140_invalid (result, "wrong-stimulus",
          "The signal on %s has nothing at %g Hz, where the mask has a lower limit. Use speech "
          "that fills the band.",
          p1140_reference (input)->name, hz);
    if (isnan (bands->db[i]) && isfinite (upper_db (mask, hz)))
      p1140_warn (result, "bands-not-excited",
          "The stimulus has nothing at %g Hz, so the upper limit is not tested there.", hz);
  }
  return TRUE;
}

/* The response without its noise, where that matters. A band that is noise alone, and too low even
 * so, stays as it was measured. */
static P79Bands
choose_response (const Mask *mask, const P1140Sensitivity *sensitivity)
{
  const MaskFit with_noise = fit_mask (mask, &sensitivity->bands, &sensitivity->bands);
  P79Bands response = sensitivity->signal;

  for (int i = 0; i < P79_BANDS; i++)
    if (sensitivity->signal.db[i] < sensitivity->bands.db[i] - 3 &&
        sensitivity->bands.db[i] - dsp_curve_db (mask->lower, dsp_band_nominal_hz (i + 1)) <
            -with_noise.upper.room_db)
      response.db[i] = sensitivity->bands.db[i];
  return fabs (room_db (fit_mask (mask, &response, &response)) - room_db (with_noise)) >
          NEGLIGIBLE_DB
      ? response
      : sensitivity->bands;
}

/* No band lies on the corner, so a low-pass below it would go unremarked. */
static void
check_corner (const Mask *mask, const P79Bands *response, MaskFit fit, P1140Result *result)
{
  const DspPoint around[] = {
    { dsp_band_nominal_hz (BAND_BELOW_CORNER), response->db[BAND_BELOW_CORNER - 1] },
    { dsp_band_nominal_hz (BAND_BELOW_CORNER + 1), response->db[BAND_BELOW_CORNER] },
  };

  fit.lower.room_db = dsp_curve_db ((DspCurve) DSP_CURVE (around), CORNER_HZ) -
      dsp_curve_db (mask->lower, CORNER_HZ);
  if (!isnan (fit.lower.room_db))
    p1140_check (result, P1140_SHOULD, "Margin at 3100 Hz, interpolated", room_db (fit), "dB",
        P1140_AT_LEAST (0));
}

static void
analyse (const P1140Input *input, const Mask *mask, P1140Result *result)
{
  P1140Sensitivity sensitivity;

  if (!p1140_measure_sensitivity (input, P1140_PAUSES_STEADY, &sensitivity, result) ||
      !check_stimulus (input, mask, &sensitivity.bands, result))
    return;
  const P79Bands response = choose_response (mask, &sensitivity);
  const MaskFit fit = fit_mask (mask, &response, &response);
  const double offset_db = (fit.lower.room_db - fit.upper.room_db) / 2;
  const P1140Bounded figure = { room_db (fit),
    room_db (fit_mask (mask, &sensitivity.lowest, &sensitivity.highest)),
    room_db (fit_mask (mask, &sensitivity.highest, &sensitivity.lowest)) };

  p1140_check_bounded (result, P1140_SHALL, "Margin in the mask", figure, P1140_AT_LEAST (0));
  if (input->settings.band == P1140_BAND_NARROW)
    check_corner (mask, &response, fit, result);
  p1140_detail (result, "mask-offset-db", offset_db);
  p1140_detail (result, "nearest-upper-hz", fit.upper.hz);
  p1140_detail (result, "nearest-lower-hz", fit.lower.hz);

  P1140Curve *curve = p1140_add_curve (result, "Sensitivity", "Hz", sensitivity.unit);
  for (int i = 0; i < count_bands (mask); i++) {
    const double hz = dsp_band_nominal_hz (i + 1);
    p1140_curve_add (curve, hz, response.db[i], dsp_curve_db (mask->lower, hz) + offset_db,
        upper_db (mask, hz) + offset_db);
  }
}

static void
analyse_send (const P1140Input *input, P1140Result *result)
{
  analyse (input, &send_masks[input->settings.band], result);
}

static void
analyse_receive (const P1140Input *input, P1140Result *result)
{
  analyse (input, &receive_masks[input->settings.band], result);
}

const P1140Test p1140_test_send_mask = {
  .name = "send",
  .title = "Send frequency response",
  .clause = "8.5.1",
  .points = { P1140_POINT_MRP, P1140_POINT_UPLINK },
  .analyse = analyse_send,
};

const P1140Test p1140_test_receive_mask = {
  .name = "receive",
  .title = "Receive frequency response",
  .clause = "8.5.2",
  .points = { P1140_POINT_DOWNLINK, P1140_POINT_LEFT_EAR, P1140_POINT_RIGHT_EAR },
  .analyse = analyse_receive,
};
