/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-idlenoise
 *
 * Idle channel noise, by P.1140 8.7: the weighted level in the second after the activation signal,
 * with spectral peaks as a second check. `test=room` averages 5 s of room noise (6.10.1). No test
 * needs a reference.
 *
 * |[
 * gst-launch-1.0 -q ecallfilesrc location=idle.wav ! idlenoise test=send ! ecallreport
 * ]|
 *
 * Details: `window-start-s`, `window-length-s`, `peak-db`, `peak-hz`.
 */
#include <gst/ecall/meter/meter-private.h>

static const P1140Test *const tests[] = { &p1140_test_send_noise, &p1140_test_receive_noise,
  &p1140_test_room_noise, NULL };

static const EcallMeterInfo info = { "GstIdleNoise", "P.1140 idle noise",
  "Measures idle channel noise and room noise (8.7, 6.10.1)", tests };

ECALL_METER_DEFINE (idlenoise, info);
