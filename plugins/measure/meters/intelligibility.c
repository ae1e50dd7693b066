/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-intelligibility
 *
 * How well speech can be understood, from 0 to 1, for P.1140 8.6 and 8.11.2. The standard sets no
 * method and no limit there, so the verdict is `info`. Send gives ESTOI, from the MRP and the
 * uplink; in noise, `baseline-location` is a quiet recording of the same speech. Receive gives the
 * SII, from the downlink and both ears; in noise, `baseline-location` is the noise alone.
 *
 * |[
 * gst-launch-1.0 -q ecallfilesrc location=send.wav ! intelligibility ! ecallreport
 * ]|
 *
 * Details in send: `estoi` and `stoi` as published, our own `narrowband-estoi` and
 * `narrowband-stoi`, `speech-s`, `delay-ms`. In receive: `sii`, `left-ear-sii`, `right-ear-sii`,
 * `delay-ms`.
 */
#include <gst/ecall/meter/meter-private.h>
#include <gst/ecall/util/property.h>

static void
add_properties (GObjectClass *klass)
{
  ecall_property_install (klass, ECALL_METER_OFFSET (p1140.fixed_delay_ms),
      g_param_spec_double ("fixed-delay-ms", "Fixed delay",
          "The delay from the reference to the measured channel, in ms, if it is known and "
          "constant. A negative value lets the meter find and follow it",
          -1e9, 1e9, -1, ECALL_METER_PARAM));
  ecall_property_install (klass, ECALL_METER_OFFSET (p1140.free_field),
      g_param_spec_boolean ("free-field", "Free field",
          "The ear channels come from a free-field equalised head or from plain microphones, not "
          "from the diffuse-field equalised head of P.1140",
          FALSE, ECALL_METER_PARAM));
}

static const P1140Test *const tests[] = { &p1140_test_send_intelligibility,
  &p1140_test_receive_intelligibility, &p1140_test_send_intelligibility_in_noise,
  &p1140_test_receive_intelligibility_in_noise, NULL };

static const EcallMeterInfo info = { "GstIntelligibility", "Speech intelligibility",
  "Estimates how well speech is understood: ESTOI and STOI in send, SII in receive (8.6, 8.11.2)",
  tests, add_properties };

ECALL_METER_DEFINE (intelligibility, info);
