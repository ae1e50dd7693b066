#!/usr/bin/env bash
# Reads the call in a recording of one or two channels, at any rate.
# "gst-ecall call" finds the two directions among more channels.
# Usage: modem-monitor-wav.sh FILE.wav [ECALLMODEM_PROPERTY=VALUE...]     Writes monitor.html.
set -euo pipefail
recording=${1:?usage: $0 FILE.wav [PROPERTY=VALUE...]}
shift

exec gst-launch-1.0 -q \
  ecallfilesrc "location=$recording" ! audioconvert dithering=none ! audioresample quality=10 \
  ! ecallmodem role=monitor "$@" ! ecallreport location=monitor.html
