#!/bin/sh
# Activation level and build-up time (8.9.1). Channels of both recordings: MRP, uplink.
# Usage: p1140activation.sh [RAMP [MRP_SCALE_DB [SPEECH]]]
# Without a recording of speech, the pass is withheld.
speech=${3:-$([ -n "${1:-}" ] || echo speech.wav)}
exec gst-launch-1.0 -q ecallfilesrc location="${1:-ramp.wav}" \
  ! p1140activation reference-scale-db="${2:-0}" ${speech:+baseline-location="$speech"} ! ecallreport
