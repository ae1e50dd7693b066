#!/usr/bin/env bash
# Is the PSAP for one transfer, on a sound card that is wired to the call's audio.
# Usage: modem-psap-sound-card.sh [ECALLMODEM_PROPERTY=VALUE...]     Writes call.html.
# PULSE_SOURCE and PULSE_SINK choose the devices; LINE_IN and LINE_OUT replace their elements.
# LINE_IN_CHANNEL and LINE_OUT_CHANNEL are the sockets, from 0. Without them all inputs are mixed,
# and the left and the right output play.
set -euo pipefail
read -ra line_in <<<"${LINE_IN:-ecallpulsesrc}"
# A sink that corrected for drift or lateness would cut pieces out of the messages. This one does
# not; give any other sync=false.
read -ra line_out <<<"${LINE_OUT:-ecallpulsesink}"
# GStreamer's own two elements would let the server mix the sockets, or take another device.
line_in[0]=${line_in[0]/#pulsesrc/ecallpulsesrc}
line_out[0]=${line_out[0]/#pulsesink/ecallpulsesink}

exec gst-launch-1.0 -q -e \
  "${line_in[@]}" ! ecallinputs "channel=${LINE_IN_CHANNEL:--1}" \
  ! audioconvert ! audioresample quality=10 \
  ! ecallmodem role=psap "$@" ! tee name=downlink \
  ! queue ! audioconvert ! audioresample quality=10 \
  ! ecalloutputs "channel=${LINE_OUT_CHANNEL:--1}" ! "${line_out[@]}" \
  downlink. ! queue ! ecallreport stop-after=1 location=call.html
