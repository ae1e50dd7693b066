#!/usr/bin/env bash
# Reads the call in a capture of RTP with A-law. The ports are those that the two streams go to.
# Usage: modem-monitor-pcap.sh FILE.pcap PORT PORT [ECALLMODEM_PROPERTY=VALUE...]
# Writes monitor.html. Each stream's time counts from its first packet. Convert pcapng to pcap first.
set -euo pipefail
usage="usage: $0 FILE.pcap PORT PORT [PROPERTY=VALUE...]"
capture=${1:?$usage} ports=("${2:?$usage}" "${3:?$usage}")
shift 3

# audiorate fills pauses in a stream with silence, and leaves jitter alone.
streams=()
for channel in 0 1; do
  streams+=(filesrc "location=$capture" ! pcapparse "dst-port=${ports[channel]}"
    ! "application/x-rtp,media=audio,encoding-name=PCMA,clock-rate=8000,payload=8"
    ! rtppcmadepay ! alawdec ! audiorate tolerance=100000000 skip-to-first=true
    ! queue ! "both.sink_$channel")
done

exec gst-launch-1.0 -q "${streams[@]}" \
  interleave name=both ! ecallmodem role=monitor "$@" ! ecallreport location=monitor.html
