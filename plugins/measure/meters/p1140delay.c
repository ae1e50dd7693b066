/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-p1140delay
 *
 * Delay, by P.1140 8.2 and Annex A: milliseconds from the reference to the measured channel at the
 * peak of their correlation's magnitude, less `system-delay-ms`. A send or a receive delay is
 * `info`; ecallreport judges their sum. Of a delay that varies, the figure is the largest.
 *
 * |[
 * gst-launch-1.0 -q ecallfilesrc location=send.wav ! p1140delay test=send ! ecallreport
 * ]|
 *
 * Details: `total-delay-ms`, `polarity`, `correlation`, `second-peak-ms`, `second-peak-db`,
 * `drift-ppm`, and if it varies `lowest-delay-ms`.
 */
#include <gst/ecall/meter/meter-private.h>
#include <gst/ecall/util/property.h>

#define LONGEST_MS 3600000

static void
add_delay (GObjectClass *klass, gsize offset, const char *name, const char *nick, const char *blurb,
    double lowest_ms, double default_ms)
{
  ecall_property_install (klass, offset,
      g_param_spec_double (
          name, nick, blurb, lowest_ms, LONGEST_MS, default_ms, ECALL_METER_PARAM));
}

static void
add_properties (GObjectClass *klass)
{
  add_delay (klass, ECALL_METER_OFFSET (p1140.system_delay_ms), "system-delay-ms", "System delay",
      "The delay of the test equipment, in ms, which is taken off", -LONGEST_MS, 0);
  add_delay (klass, ECALL_METER_OFFSET (p1140.min_delay_ms), "min-delay-ms", "Shortest delay",
      "Paths with a shorter delay, in ms and with the system delay, are ignored", -LONGEST_MS, 0);
  add_delay (klass, ECALL_METER_OFFSET (p1140.max_delay_ms), "max-delay-ms", "Longest delay",
      "Paths with a longer delay, in ms and with the system delay, are ignored", -LONGEST_MS,
      10000);
  add_delay (klass, ECALL_METER_OFFSET (p1140.access_delay_ms), "access-delay-ms", "Access delay",
      "The radio access's share of a round trip, in ms. If set, the rest is held against the "
      "recommended 70 ms",
      0, 0);
}

static const P1140Test *const tests[] = { &p1140_test_send_delay, &p1140_test_receive_delay,
  &p1140_test_round_trip, NULL };

static const EcallMeterInfo info = { "GstP1140Delay", "P.1140 delay",
  "Measures send, receive and round-trip delay (8.2, Annex A)", tests, add_properties };

ECALL_METER_DEFINE (p1140delay, info);
