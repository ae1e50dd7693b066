#!/bin/sh
# Receive loudness rating at the driver's seat (8.3.3). Channels: downlink, left ear, right ear.
# Usage: loudnessrating.sh [RECORDING [EAR_SCALE_DB]]
exec gst-launch-1.0 -q ecallfilesrc location="${1:-receive.wav}" \
  ! loudnessrating test=receive position=driver measured-scale-db="${2:-0}" \
    ear-equalisation=none ! ecallreport
