#!/usr/bin/env bash
# Runs the simulated car behind two null sinks of PulseAudio or PipeWire until it is stopped, so
# that a live run can be rehearsed with pipelines/rigs/pulseaudio.rig and no hardware.
# Usage: car-behind-pulseaudio.sh [IVSSIM_PROPERTY=VALUE...]
# On a busy computer, raise BUFFER_US, and the rig's max-latency-ms with it.
set -euo pipefail

# shellcheck source=pipelines/examples/null-sinks.sh
source "$(dirname "$0")/null-sinks.sh"

# ivssim works in pascals, which pass full scale. These gains are in the rig's scales.
gains=mouth:30,downlink:30,noise:30
for input in mrp downlink-loopback uplink ear-left ear-right cabin-mic speaker-mic; do
  gains+=,$input:-30
done

exec gst-launch-1.0 -q \
  pulsesrc device=ecall-played.monitor buffer-time=1000000 \
  ! 'audio/x-raw,format=F32LE,rate=48000,channels=3,channel-mask=(bitmask)0x7' \
  ! ivssim "bench-gains=$gains" "$@" \
  ! capssetter 'caps=audio/x-raw,channel-mask=(bitmask)0x7f' \
  ! pulsesink device=ecall-heard "buffer-time=${BUFFER_US:-700000}" slave-method=none
