#!/bin/sh
# Send attenuation in double talk (8.10.1). Channels of both recordings: MRP, uplink.
# Usage: doubletalk.sh [DOUBLE_TALK [SINGLE_TALK]]
exec gst-launch-1.0 -q ecallfilesrc location="${1:-double.wav}" \
  ! doubletalk test=send baseline-location="${2:-single.wav}" ! ecallreport
