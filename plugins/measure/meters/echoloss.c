/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-echoloss
 *
 * Echo in single talk, by P.1140 8.8, from the downlink (reference) to the uplink (measured), in
 * dB: the coupling loss, or how much the echo varies. `test=moving-path` needs a
 * `baseline-location` with the path at rest. A pass needs proof that the call was up: an echo, a
 * closing probe from the mouth, or `assume-alive=true`.
 *
 * |[
 * gst-launch-1.0 -q ecallfilesrc location=echo.wav ! echoloss test=tcl ! ecallreport
 * ]|
 *
 * Details of `tcl`: `window-start-s`, `window-length-s`, `echo-delay-ms`, `noise-only-loss-db`.
 */
#include <gst/ecall/meter/meter-private.h>
#include <gst/ecall/util/property.h>

static void
add_properties (GObjectClass *klass)
{
  static const GEnumValue levels[] = {
    { P1140_CSS_LEVEL_NEARER, "Whichever the reference is nearer to", "nearer" },
    { P1140_CSS_LEVEL_LOUD, "-5 dBm0", "loud" },
    { P1140_CSS_LEVEL_SOFT, "-25 dBm0", "soft" },
    { 0 },
  };

  ecall_property_install (klass, ECALL_METER_OFFSET (p1140.css_level),
      g_param_spec_enum ("css-level", "CSS level",
          "Which of the two levels of 8.8.2 was played, for test=stability-css",
          g_enum_register_static ("GstEchoLossCssLevel", levels), P1140_CSS_LEVEL_NEARER,
          ECALL_METER_PARAM));
}

static const P1140Test *const tests[] = { &p1140_test_tcl, &p1140_test_stability_css,
  &p1140_test_stability_speech, &p1140_test_moving_path, NULL };

static const EcallMeterInfo info = { "GstEchoLoss", "P.1140 echo loss",
  "Measures terminal coupling loss and echo against time (8.8)", tests, add_properties };

ECALL_METER_DEFINE (echoloss, info);
