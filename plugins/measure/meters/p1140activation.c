/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-p1140activation
 *
 * Activation in send, by P.1140 8.9: the level in dBPa of the first burst of a rising ramp that
 * opens the send path, with the build-up time as a second check. A pass needs the gain of the open
 * path, from a recording of speech as `baseline-location`.
 *
 * |[
 * gst-launch-1.0 -q ecallfilesrc location=ramp.wav ! p1140activation reference-scale-db=0 \
 *     baseline-location=speech.wav ! ecallreport
 * ]|
 *
 * Details: `build-up-ms`, `open-gain-db`, `gain-to-speech-db`.
 */
#include <gst/ecall/meter/meter-private.h>

static const P1140Test *const tests[] = { &p1140_test_activation, NULL };

static const EcallMeterInfo info = { "GstP1140Activation", "P.1140 activation",
  "Measures the activation level and build-up time in send (8.9)", tests };

ECALL_METER_DEFINE (p1140activation, info);
