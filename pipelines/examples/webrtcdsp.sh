#!/usr/bin/env bash
# Measures the echo and double talk of GStreamer's webrtcdsp, as the canceller of the simulated car.
# It shows how to test any device that works on files: export the stimuli, play them, analyse.
# Usage: webrtcdsp.sh FOLDER [narrow|wide]
set -euo pipefail
out=${1:?Name a folder for the results}
band=${2:-narrow}
[[ $band == wide ]] && clause=9 || clause=8
mkdir -p "$out"
sed -e 's/^rate=.*/rate=16000/' -e '/^volumes=/d' -e 's/^\(double-talk-offset-ms\)=.*/\1=15/' \
  "$(dirname "$0")/../rigs/sim.rig" >"$out/car.rig"
gst-ecall stimuli --rig "$out/car.rig" --band "$band" --only "$clause.8,$clause.10" --out "$out"
cd "$out"

# Short delays keep the echo within the canceller's reach, and a low gain keeps it within 16 bits.
car=(ivssim "band=$band" canceller=off send-delay-ms=15 receive-delay-ms=15 send-gain-db=-4
  moving-path-start-s=17.4)
for stimulus in stimuli/*.wav; do
  name=$(basename "$stimulus")
  [[ $name == moving-echo-path.wav ]] && moving=true || moving=false

  # No queues: the probe must see each buffer before the canceller does, in the same thread.
  split=() join=()
  for channel in 0 1 2 3 4 5 6; do
    case $channel in
      1) filter=(audioconvert dithering=none ! webrtcechoprobe ! audioconvert) ;;
      2) filter=(audioconvert dithering=none ! webrtcdsp ! audioconvert) ;;
      *) filter=(identity) ;;
    esac
    split+=("car.src_$channel" ! "${filter[@]}" ! "audio/x-raw,format=F32LE,layout=interleaved"
      ! filesink async=false "location=channel$channel.raw")
    join+=(filesrc "location=channel$channel.raw" ! rawaudioparse pcm-format=f32le sample-rate=16000
      num-channels=1 ! "bench.sink_$channel")
  done
  gst-launch-1.0 -q ecallfilesrc "location=$stimulus" ! "${car[@]}" "moving-path=$moving" \
    ! deinterleave name=car "${split[@]}"
  gst-launch-1.0 -q "${join[@]}" interleave name=bench ! wavenc ! filesink "location=captures/$name"
done
rm channel?.raw
gst-ecall analyse .
