/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-loudnessrating
 *
 * Loudness ratings, by P.1140 8.3 and 8.4, in dB; a larger one is quieter. Send takes the MRP and
 * the uplink. Receive takes the downlink and both ears, and in noise also a `baseline-location`
 * with the noise alone.
 *
 * |[
 * gst-launch-1.0 -q ecallfilesrc location=send.wav ! loudnessrating reference-scale-db=0 \
 *     ! ecallreport
 * ]|
 *
 * Details: `delay-ms`, `drift-ppm`, the stimulus's level; in noise also `noise-lead-s`,
 * `noise-dbpa`, `residual-dbpa`, `residual-effect-db`.
 */
#include <gst/ecall/meter/meter-private.h>
#include <gst/ecall/util/property.h>

static void
add_properties (GObjectClass *klass)
{
  static const GEnumValue positions[] = {
    { P1140_POSITION_UNSPECIFIED, "Any seat", "unspecified" },
    { P1140_POSITION_DRIVER, "The driver's seat, which has a recommended range too", "driver" },
    { P1140_POSITION_CO_DRIVER, "The co-driver's seat", "co-driver" },
    { P1140_POSITION_REAR_LEFT, "The left seat of the second row", "rear-left" },
    { P1140_POSITION_REAR_RIGHT, "The right seat of the second row", "rear-right" },
    { 0 },
  };

  ecall_property_install (klass, ECALL_METER_OFFSET (p1140.position),
      g_param_spec_enum ("position", "Position", "Where the head sits",
          g_enum_register_static ("GstLoudnessRatingPosition", positions),
          P1140_POSITION_UNSPECIFIED, ECALL_METER_PARAM));
  ecall_property_install (klass, ECALL_METER_OFFSET (p1140.reference_offset_db),
      g_param_spec_double ("reference-offset-db", "Reference offset",
          "dB to add to the reference's level, and so to the rating, for a lab that refers it to "
          "another point than the MRP",
          -1000, 1000, 0, ECALL_METER_PARAM));
}

static const P1140Test *const tests[] = { &p1140_test_slr, &p1140_test_rlr,
  &p1140_test_rlr_in_noise, NULL };

static const EcallMeterInfo info = { "GstLoudnessRating", "P.1140 loudness rating",
  "Measures send and receive loudness ratings (8.3, 8.4)", tests, add_properties };

ECALL_METER_DEFINE (loudnessrating, info);
