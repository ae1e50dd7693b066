/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-silentcall
 *
 * The silent call, by P.1140 8.11.1: how many dB the uplink's level varies against the noise at a
 * microphone in the cabin (reference), from 11 to 19 s after the noise starts.
 *
 * |[
 * gst-launch-1.0 -q ecallfilesrc location=traffic.wav ! silentcall ! ecallreport
 * ]|
 *
 * Details: `noise-start-s`, `delay-ms`, `drift-ppm`, and `uplink-level-dbm0` over that span.
 */
#include <gst/ecall/meter/meter-private.h>
#include <gst/ecall/util/property.h>

static void
add_properties (GObjectClass *klass)
{
  ecall_property_install (klass, ECALL_METER_OFFSET (p1140.from_s),
      g_param_spec_double ("from-s", "From",
          "The start of the analysed span, in seconds after the noise starts", 0, 3600,
          P1140_SILENT_CALL_FROM_S, ECALL_METER_PARAM));
  ecall_property_install (klass, ECALL_METER_OFFSET (p1140.to_s),
      g_param_spec_double ("to-s", "To",
          "The end of the analysed span, in seconds after the noise starts", 0, 3600,
          P1140_SILENT_CALL_TO_S, ECALL_METER_PARAM));
}

static const P1140Test *const tests[] = { &p1140_test_silent_call, NULL };

static const EcallMeterInfo info = { "GstSilentCall", "P.1140 silent call",
  "Measures how faithfully background noise is sent (8.11.1)", tests, add_properties };

ECALL_METER_DEFINE (silentcall, info);
