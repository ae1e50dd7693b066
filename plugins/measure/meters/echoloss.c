/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-echoloss
 *
 * Echo in single talk, by P.1140 8.8, from the downlink (reference) to the uplink (measured), in
 * dB: the coupling loss, or how much the echo varies. `test=moving-path` needs a
 * `baseline-location` with the path at rest.
 *
 * |[
 * gst-launch-1.0 -q filesrc location=echo.wav ! wavparse ! echoloss test=tcl ! ecallreport
 * ]|
 *
 * Details of `tcl`: `window-start-s`, `window-length-s`, `echo-delay-ms`, `noise-only-loss-db`.
 */
#include <gst/ecall/meter/meter-private.h>

static const P1140Test *const tests[] = { &p1140_test_tcl, &p1140_test_stability_css,
  &p1140_test_stability_speech, &p1140_test_moving_path, NULL };

static const EcallMeterInfo info = { "GstEchoLoss", "P.1140 echo loss",
  "Measures terminal coupling loss and echo against time (8.8)", tests };

ECALL_METER_DEFINE (echoloss, info);
