#!/usr/bin/env bash
# Reads the RTP call in a pcap or pcapng. The ports, if given, are those that its two streams go to.
# Usage: modem-monitor-pcap.sh FILE [PORT PORT] [call=N] [ECALLMODEM_PROPERTY=VALUE...]
# Writes monitor.html. "gst-ecall call" does the same, and also weighs what the capture lacks.
set -euo pipefail
source=(ecallpcapsrc "location=${1:?usage: $0 FILE [PORT PORT] [call=N] [PROPERTY=VALUE...]}")
shift
if [[ ${1:-} =~ ^[0-9]+$ ]]; then
  source+=("ports=$1,${2:?give both ports, or none}")
  shift 2
fi
if [[ ${1:-} == call=* ]]; then
  source+=("$1")
  shift
fi

exec gst-launch-1.0 -q "${source[@]}" \
  ! ecallmodem role=monitor "$@" ! ecallreport location=monitor.html
