/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-freqmask
 *
 * Frequency responses, by P.1140 8.5: the dB of room to the nearest limit once the mask has floated
 * to its best fit. `test=sound-field` holds reproduced background noise against the original (6.2,
 * B.5). A negative figure fails. For B.5's means, set `microphones`, and give the original as
 * `reference-location`, with a channel for each.
 *
 * |[
 * gst-launch-1.0 -q ecallfilesrc location=send.wav ! freqmask test=send ! ecallreport
 * ]|
 *
 * Details: `mask-offset-db`, `nearest-upper-hz`, `nearest-lower-hz`, `delay-ms`, `drift-ppm`.
 */
#include <gst/ecall/meter/meter-private.h>
#include <gst/ecall/util/property.h>

static void
add_properties (GObjectClass *klass)
{
  ecall_property_install (klass, ECALL_METER_OFFSET (p1140.annex_b),
      g_param_spec_boolean ("annex-b", "Annex B",
          "The sound field is made by the multi-point method, so B.5's limits apply too", FALSE,
          ECALL_METER_PARAM));
  ecall_property_install (klass, ECALL_METER_OFFSET (p1140.microphones),
      g_param_spec_uint ("microphones", "Microphones",
          "How many microphones the sound field was equalised at; 0 if this is one of an unknown "
          "number",
          0, P1140_MAX_MICROPHONES, 0, ECALL_METER_PARAM));
}

static const P1140Test *const tests[] = { &p1140_test_send_mask, &p1140_test_receive_mask,
  &p1140_test_sound_field, NULL };

static const EcallMeterInfo info = { "GstFreqMask", "P.1140 frequency response",
  "Holds a frequency response against its mask (8.5, 6.2)", tests, add_properties };

ECALL_METER_DEFINE (freqmask, info);
