/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "deviation.h"

#include <gst/ecall/tables/tables.h>

/* These say that the test was not made as prescribed. Other warnings are about the unit or the
 * figure. The particulars stay with each result's warning. */
static const struct {
  const char *code, *text;
} deviations[] = {
  { "non-standard-stimulus", "A stand-in was played for the standard's speech or noise." },
  { "short-stimulus", "Less than the prescribed test signal was measured." },
  { "stimulus-level", "A test signal was not at the prescribed level." },
  { "no-activation", "Idle noise was measured with no activation signal before it." },
  { "long-noise-lead", "The unit had longer than prescribed to adapt to the noise." },
  { "bandwidth-limited", "A recording does not reach the highest frequency of its test." },
  { "unconfirmed-condition", "Nobody confirmed a seat, a volume or an echo path." },
  { "reference-not-captured", "A reference was not captured, so its level is taken on trust." },
  { "no-captured-reference", "A delay was measured against a file, not a captured reference." },
  { "recording-changed", "A recording is not the one that the run made." },
  { ECALL_STAND_IN_TABLES_CODE, "The modem used stand-in tables, not those of TS 26.268." },
  { "simulated-ivs", "The IVS was gst-ecall's own, not a unit." },
  { "simulated-channel", "The radio channel is gst-ecall's model, not 3GPP's test set-up." },
  { "rssi-stand-in", "A carrier-to-interference ratio stands in for the RSSI conditions." },
  { "stand-in-tones", "Generated tones stand in for the standard's file." },
  { "few-trials", "A condition had fewer trials than the standard asks for." },
  { "partial-campaign", "The campaign does not cover all the standard's conditions." },
};

const char *
ecall_deviation_of_warning (const char *code)
{
  for (gsize i = 0; i < G_N_ELEMENTS (deviations); i++) {
    if (g_str_equal (code, deviations[i].code))
      return deviations[i].text;
  }
  return NULL;
}
