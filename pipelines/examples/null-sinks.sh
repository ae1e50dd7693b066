# shellcheck shell=bash
# Read by the car-behind-*.sh scripts: makes the two null sinks that stand for a sound card.

add_sink() {
  [[ $(pactl list short sinks) == *$'\t'"$1"$'\t'* ]] ||
    pactl load-module module-null-sink "sink_name=$1" format=float32le rate=48000 norewinds=1 \
      "channels=$2" "channel_map=$3" >/dev/null
}
front="front-left,front-right,front-center"
add_sink ecall-played 3 "$front"
add_sink ecall-heard 7 "$front,lfe,rear-left,rear-right,front-left-of-center"
