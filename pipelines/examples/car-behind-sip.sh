#!/usr/bin/env bash
# Runs the simulated car as the caller of an eCall over SIP until it is stopped, with its mouth, ears
# and microphones behind two null sinks of PulseAudio or PipeWire. Start it while a run with
# pipelines/rigs/sip.rig waits for its call. It calls this computer, and no other.
# Usage: car-behind-sip.sh [IVSSIM_PROPERTY=VALUE...]
# PORT is the rig's port, and CODECS what the car offers; band=wide needs amr-wb.
# The script's buffers add 2 * BUFFER_MS + 140 ms to the round trip, nearly all in receive. Give the
# rig that as receive-system-delay-ms. On a busy computer, raise BUFFER_MS.
set -euo pipefail

buffer_ms=${BUFFER_MS:-100}
rate=8000 codecs=${CODECS:-pcma}
[[ " $* " != *" band=wide "* ]] || rate=16000 codecs=${CODECS:-amr-wb}

# shellcheck source=pipelines/examples/null-sinks.sh
source "$(dirname "$0")/null-sinks.sh"

# ivssim works in pascals, which pass full scale. These gains are in the rig's scales.
gains=mouth:30,noise:30,mrp:-30,ear-left:-30,ear-right:-30,cabin-mic:-30,speaker-mic:-30
floats=audio/x-raw,format=F32LE,rate=48000

# The loop takes the uplink back to the call. audiorate starts the mouth at the call's time 0. A null
# sink runs fast unless it gets whole microseconds of sound, which audiobuffersplit sees to.
exec gst-launch-1.0 -q \
  ecallpulsesrc device=ecall-played.monitor ! "$floats" ! audiorate ! deinterleave name=played \
  played.src_0 ! queue ! car.sink_0 \
  ecallloopsrc "rate=$rate" "delay-ms=$((buffer_ms + 120))" timeout-s=60 \
  ! ecallsip role=ivs listen=127.0.0.1:0 "peer=127.0.0.1:${PORT:-5060}" "codecs=$codecs" \
  "jitter-buffer-ms=$buffer_ms" \
  ! audioconvert ! audioresample quality=10 ! "$floats" ! queue ! car.sink_1 \
  played.src_2 ! queue ! car.sink_2 \
  interleave name=car channel-positions-from-input=false \
  ! ivssim "bench-gains=$gains" "$@" ! tee name=heard \
  heard. ! ecallinputs channel=2 ! "$floats" ! audioresample quality=10 \
  ! audioconvert dithering=none ! ecallloopsink \
  heard. ! queue ! audiobuffersplit output-buffer-duration=1/100 ! ecalloutputs channels=7 \
  ! ecallpulsesink device=ecall-heard "buffer-time=$((buffer_ms + 150))000"
