/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.5: frequency responses against their floating masks. */
#include "sensitivity.h"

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

static void
analyse (const P1140Input *input, const Mask *mask, P1140Result *result)
{
  Closest upper = { INFINITY }, lower = { INFINITY };
  P1140Sensitivity sensitivity;
  int n_bands = 0;

  if (!p1140_measure_sensitivity (input, &sensitivity, result))
    return;
  /* At the nominal frequencies: the exact centres miss the masks' corners. */
  for (; n_bands < P79_BANDS && dsp_band_nominal_hz (n_bands + 1) <= top_hz (mask); n_bands++) {
    const double hz = dsp_band_nominal_hz (n_bands + 1), db = sensitivity.bands.db[n_bands];
    if (isnan (db) && isfinite (dsp_curve_db (mask->lower, hz))) {
      p1140_invalid (result, "wrong-stimulus",
          "The signal on %s has nothing at %g Hz, where the mask has a lower limit. Use speech "
          "that fills the band.",
          p1140_reference (input)->name, hz);
      return;
    }
    if (isnan (db) && isfinite (upper_db (mask, hz)))
      p1140_warn (result, "bands-not-excited",
          "The stimulus has nothing at %g Hz, so the upper limit is not tested there.", hz);
    approach (&upper, upper_db (mask, hz) - db, hz);
    approach (&lower, db - dsp_curve_db (mask->lower, hz), hz);
  }

  /* The best fit leaves the same room on both sides. */
  const double offset_db = (lower.room_db - upper.room_db) / 2;
  p1140_set_value (result, (lower.room_db + upper.room_db) / 2, "dB");
  p1140_check (result, P1140_SHALL, "Room in the mask", result->value, "dB", P1140_AT_LEAST (0));
  p1140_detail (result, "mask-offset-db", offset_db);
  p1140_detail (result, "nearest-upper-hz", upper.hz);
  p1140_detail (result, "nearest-lower-hz", lower.hz);

  P1140Curve *curve = p1140_add_curve (result, "Sensitivity", "Hz", sensitivity.unit);
  for (int i = 0; i < n_bands; i++) {
    const double hz = dsp_band_nominal_hz (i + 1);
    p1140_curve_add (curve, hz, sensitivity.bands.db[i], dsp_curve_db (mask->lower, hz) + offset_db,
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
