#!/usr/bin/env bash
# Is the PSAP for one transfer, on a sound card that is wired to the call's audio.
# Usage: modem-psap-sound-card.sh [ECALLMODEM_PROPERTY=VALUE...]     Writes call.html.
# PULSE_SOURCE and PULSE_SINK choose the devices; LINE_IN and LINE_OUT replace their elements.
set -euo pipefail
read -ra line_in <<<"${LINE_IN:-pulsesrc}"
# A sink that corrected for drift or lateness would cut pieces out of the messages.
read -ra line_out <<<"${LINE_OUT:-pulsesink sync=false}"

exec gst-launch-1.0 -q -e \
  "${line_in[@]}" ! audioconvert ! audioresample quality=10 \
  ! ecallmodem role=psap "$@" ! tee name=downlink \
  ! queue ! audioconvert ! audioresample quality=10 ! "${line_out[@]}" \
  downlink. ! queue ! ecallreport stop-after=1 location=call.html
