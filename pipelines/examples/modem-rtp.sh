#!/usr/bin/env bash
# Is one end of one transfer over RTP with A-law. Run it twice, with the ports swapped, for a call.
# Usage: modem-rtp.sh psap|ivs OWN_PORT PEER_PORT [ECALLMODEM_PROPERTY=VALUE...]
# Writes psap.html or ivs.html. ADDRESS and PEER are the two hosts; both default to 127.0.0.1.
set -euo pipefail
usage="usage: $0 psap|ivs OWN_PORT PEER_PORT [PROPERTY=VALUE...]"
role=${1:?$usage} own_port=${2:?$usage} peer_port=${3:?$usage}
shift 3

# A modem answers a frame with a frame, so one end must send before it has received. The caller
# does: it mixes what arrives into live silence.
line=(identity) silence=()
if [[ $role == ivs ]]; then
  line=(audiomixer name=line latency=200000000 output-buffer-duration=20000000)
  silence=(audiotestsrc wave=silence is-live=true samplesperbuffer=160 ! line.)
fi

exec gst-launch-1.0 -q -e \
  udpsrc "address=${ADDRESS:-127.0.0.1}" "port=$own_port" \
  caps=application/x-rtp,media=audio,encoding-name=PCMA,clock-rate=8000,payload=8 \
  ! rtpjitterbuffer latency=100 do-lost=true ! rtppcmadepay ! alawdec ! "${line[@]}" \
  ! ecallmodem "role=$role" "$@" ! tee name=out \
  ! queue ! alawenc ! rtppcmapay \
  ! udpsink "host=${PEER:-127.0.0.1}" "port=$peer_port" sync=false async=false \
  out. ! queue ! ecallreport stop-after=1 "location=$role.html" \
  "${silence[@]}"
