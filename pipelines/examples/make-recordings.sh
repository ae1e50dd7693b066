#!/bin/sh
# Writes recordings of the simulated car into this folder, for the other examples to measure.
# In each, channel 0 is the reference, and acoustic channels are in pascals (scale 0 dB).
set -eu
run=$(mktemp -d)
trap 'rm -r "$run"' EXIT

gst-ecall run --rig sim --out "$run" --only "send-loudness_driver,receive-loudness_driver,\
send-idle-noise,coupling-loss_nominal,activation,send-double-talk,silent-call" >/dev/null
while read -r recording name; do
  mv "$run/recordings/$recording.wav" "$name.wav"
done <<LIST
send-loudness_driver send
receive-loudness_driver receive
send-idle-noise idle
coupling-loss_nominal echo
activation ramp
activation_baseline speech
send-double-talk double
send-double-talk_baseline single
LIST
# The runner saves the uplink before the cabin's microphone, and then the MRP.
gst-launch-1.0 -q ecallfilesrc location="$run/recordings/silent-call.wav" \
  ! capssetter caps='audio/x-raw,channel-mask=(bitmask)0' \
  ! audioconvert mix-matrix='<<0.0,1.0,0.0>,<1.0,0.0,0.0>>' ! audio/x-raw,channels=2 \
  ! wavenc ! filesink location=traffic.wav
