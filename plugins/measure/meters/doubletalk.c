/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-doubletalk
 *
 * Double talk, by P.1140 8.10, in dB. `send` and `receive` give the attenuation of the competing
 * talker, who is the reference, against a single-talk `baseline-location`. `echo` gives the echo
 * loss between the two AM-FM combs; its baseline, if any, is the send comb alone.
 *
 * |[
 * gst-launch-1.0 -q ecallfilesrc location=double.wav \
 *     ! doubletalk test=send baseline-location=single.wav ! ecallreport
 * ]|
 *
 * Details: `category`; `range-db`, `median-loss-db`, `segments`; or `worst-band-hz`.
 */
#include <gst/ecall/meter/meter-private.h>

static const P1140Test *const tests[] = { &p1140_test_send_double_talk,
  &p1140_test_receive_double_talk, &p1140_test_double_talk_echo, NULL };

static const EcallMeterInfo info = { "GstDoubleTalk", "P.1140 double talk",
  "Measures attenuation and echo during double talk (8.10)", tests };

ECALL_METER_DEFINE (doubletalk, info);
